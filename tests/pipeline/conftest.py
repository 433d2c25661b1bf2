import pytest

from project import Project, toy


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The bytes of the toy sweep's result after a run without faults."""
    project = Project(tmp_path_factory.mktemp("undisturbed") / "run")
    project.configure(sweeps={"a": toy()})
    project.solve()
    return project.read("a")
