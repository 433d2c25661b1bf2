"""Seeded properties of the mapping from shards to the grid, with and without reuse."""

import itertools
import math

import numpy as np
import xarray as xr

from creditsweep.analysis.in_memory import solve_plan
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve
from creditsweep.storage import arrays, collect, reuse
from creditsweep.storage.reuse import Earlier, solve_into
from creditsweep.storage.shards import Shard
from creditsweep.sweeps.design import slabs
from project import DATA

VALUES = {"x": [-1, 0, 1, 2.5, 3], "y": [0, 0.1, 0.5, 1], "count": [1, 2, 3], "flip": [0, 1]}


def test_slabs_cover_any_range_in_order():
    rng = np.random.default_rng(0)
    for _ in range(500):
        shape = rng.integers(1, 6, rng.integers(0, 5)).tolist()
        flat = np.arange(math.prod(shape)).reshape(shape)
        start, stop = sorted(rng.integers(0, flat.size + 1, 2).tolist())
        covered = [x for slab in slabs(shape, start, stop) for x in np.ravel(flat[slab])]
        assert covered == list(range(start, stop))


def random_plan(rng):
    entry = {"model": str(DATA / "toy.py"), "grid": {}, "fixed": {}}
    rows = [{} for _ in range(rng.integers(1, 5))]
    for name in rng.permutation(list(VALUES)).tolist():
        values = rng.permutation(VALUES[name]).tolist()
        if (where := rng.random()) < 0.6:
            entry["grid"][name] = values[: rng.integers(1, 6)]
        elif where < 0.8:
            entry["fixed"][name] = values[0]
        else:
            entry["cases"] = rows
            for row in rows:
                row[name] = float(rng.choice(values))
    return resolve(Entry.parse(entry), Context())


def every_point(plan):
    values = plan.problem.values(plan.columns(np.arange(plan.points)))
    return list(zip(*(np.broadcast_to(x, plan.points) for x in values.values()), strict=True))


def test_any_shards_of_any_design_collect_to_the_right_cells(tmp_path, monkeypatch):
    rng, earlier, known, reused = np.random.default_rng(1), [], set(), 0
    for trial in range(60):
        plan, folder = random_plan(rng), tmp_path / str(trial)
        cuts = sorted({0, plan.points, *rng.integers(0, plan.points, 3).tolist()})
        shards = [folder / f"{start}-{stop}.shard" for start, stop in itertools.pairwise(cuts)]
        monkeypatch.setattr(arrays, "_PIECE_BYTES", int(rng.integers(1, 200)))
        monkeypatch.setattr(reuse, "_COPY_BYTES", int(rng.integers(1, 5000)))
        solved, files = 0, [Shard(shard, plan.problem) for shard in shards]
        for file in files:
            with file.writing() as target:
                solved += solve_into(target, plan, 2, earlier)
        assert solved == sum(point not in known for point in every_point(plan))
        reused += plan.points - solved
        earlier, known = [*earlier[-2:], Earlier(plan, files)], set()
        known.update(*(every_point(source.plan) for source in earlier))

        collect.create(plan, folder / "result.nc")
        with collect.result_arrays(plan, folder / "result.nc", "r+b") as target:
            collect.copy_shards(target, shards, repair=None)
            counts = collect.count_statuses(target)
        result = xr.load_dataset(folder / "result.nc")
        xr.testing.assert_identical(result, solve_plan(plan, threads=1))
        x, y, count, flip = (result.get(name, plan.fixed.get(name)) for name in VALUES)
        ok = (xr.zeros_like(result.status) + x >= 0) & (y > 0)
        expected = xr.where(ok, 2.0 * x * y * count * (1 - 2 * flip), np.nan)
        np.testing.assert_array_equal(result["product"], expected.transpose(*ok.dims))
        assert counts.get("ok", 0) == ok.sum()
    assert reused > 50
