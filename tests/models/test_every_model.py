"""What the rest of the package takes for granted of every built-in model."""

import importlib
import math
import re
from collections import Counter
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import xarray as xr
from matplotlib.text import Text
from xarray.core import indexing

import creditsweep
from creditsweep.analysis.in_memory import Remembered
from creditsweep.analysis.replication import score
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import resolve
from creditsweep.models import NAMES
from creditsweep.models.bank_risk.solver import solve_problem
from creditsweep.models.loan_pricing.parameters import KINDS
from creditsweep.presentation.figures.theme import theme
from creditsweep.sweeps.registry import load_model

DOCS = Path(__file__).parents[2] / "docs"


class Trial(NamedTuple):
    """How to try one model."""

    grid: dict  # two axes, solved throughout
    failing: float  # a value of the first axis that has no result
    figures: set  # the model's own figures of that grid
    wide: dict  # ranges that reach solved and unsolved points
    points: int  # drawn from those
    fixed: dict = {}  # noqa: RUF012
    gaps: tuple = ()  # default outputs that the model's page says can be NaN at a solved point
    endless: tuple = ()  # outputs that can be infinite there
    variants: tuple = ({},) * 3  # entries for the widest samples


def kind(name, **ranges):
    """A market of one kind of borrower, over every parameter of its risk."""
    ranges |= {
        "lowest_income": [0.1, 1],
        "highest_income": [1, 10],
        "retained_income": [0, 0.5],
        "consumption_floor": [0, 0.8],
        "intertemporal_elasticity": [0.1, 3],
        "returns_to_scale": [0.3, 0.97],
        "house_price_move": [0, 0.5],
        "collateral_recovery": [0, 1],
        "income_tail_index": [0, 4],
        "default_cost": [0, 1],
        "current_income": [0, 1.2],
        "capacity_shock": [-0.2, 0.6],
    }
    return {"borrowers": {"only": {"kind": name}}, "ranges": ranges}


TRIALS = {
    "pass_through": Trial(
        {"funding_cost_shock": [0, 0.01], "capacity_shock": [0.02, 0.05]},
        -2,
        {"crisis", "incidence"},
        {
            "capacity_shock": [-0.2, 0.6],
            "funding_cost_shock": [-0.2, 0.2],
            "capacity_rebuild_rate": [0, 3],
            "elastic_demand_elasticity": [0.1, 20],
            "repayment_elasticity": [0, 0.9],
            "elastic_risk_weight": [0, 4],
        },
        256,
        gaps=("first_order_loan",),
    ),
    "loan_pricing": Trial(
        {"current_income": [0, 0.1], "capacity_shock": [0.02, 0.05]},
        5,
        {"crisis", "incidence"},
        {
            "capacity_shock": [-0.2, 0.6],
            "current_income": [0, 1.5],
            "income_tail_index": [0, 3],
            "default_cost": [0, 1],
            "elastic_intertemporal_elasticity": [0.1, 6],
            "covenant_cost": [0.05, 5],
            "cash_relief": [0, 0.05],
        },
        256,
        gaps=("first_order_loan",),
        variants=(
            {},
            *map(kind, KINDS),
            *(kind(name, covenant_cost=[0.05, 30]) for name in KINDS if name != "tfp_firm"),
        ),
    ),
    "liquidity_regulation": Trial(
        {"funding_floor": [0.03, 0.04], "fire_sale_slope": [1, 2.5]},
        0.5,
        {"regimes"},
        {
            "funding_floor": [0, 0.06],
            "liquidation_value": [0, 0.95],
            "diversion_return": [0.3, 0.96],
            "fire_sale_slope": [0, 8],
            "liquidity_tail_index": [0.8, 12],
            "stable_funding_cost": [1.01, 1.5],
        },
        256,
    ),
    "credit_line_runs": Trial(
        {"deposit_cost": [0.00778, 0.008], "commitment_tax": [0, 0.004]},
        0.006,
        {"equilibria", "bad_spell"},
        {
            "commitment_tax": [0, 0.005],
            "leverage_requirement": [0, 0.25],
            "deposit_cost": [0.007, 0.01],
            "bad_failure_probability": [0.003, 0.007],
            "credit_adjustment_cost": [0.08, 0.2],
        },
        16,
        gaps=("lowest_deposit_cost",),
        variants=({}, {}, {"ranges": {"deposit_cost": [0.007, 0.03]}}),
    ),
    "bank_risk": Trial(
        {"discount_factor": [0.96, 0.97], "capital_requirement": [0.08, 0.12]},
        0.995,
        {"requirement"},
        {
            "capital_requirement": [0, 0.4],
            "discount_factor": [0.9, 0.999],
            "highest_project_return": [1.03, 1.2],
            "issuance_cost_scale": [0.5, 30],
            "shock_tail_index": [0.5, 2],
            "commitment_limit": [0.1, 3],
        },
        16,
        {"policy_points": 5},
        (
            *("term_loan_rate", "term_loan_default_threshold", "crisis_loss"),
            *("credit_line_rate", "credit_line_default_threshold"),
            *("default_threshold", "term_loan_loss_share"),
        ),
        variants=({}, {"preset": "binding"}, {"preset": "term_loan_economy"}),
    ),
    "loan_maturity": Trial(
        {"capital_requirement": [0.08, 0.12], "repayment_rate": [0.05, 1]},
        0.01,
        {"bank_default_map"},
        {
            "capital_requirement": [0.02, 0.2],
            "repayment_rate": [0.02, 1],
            "risk_volatility": [0, 0.02],
            "dividend_adjustment_cost": [0, 20],
        },
        8,
        {"simulation_length": 2000},
        variants=tuple(
            {"preset": preset, "fixed": {"simulation_length": 2000, "transition_under_risk": 1}}
            for preset in ("baseline", "short_term_macroprudential", "free_equity")
        ),
    ),
}


@pytest.fixture(params=[pytest.param(n, marks=pytest.mark.xdist_group(n)) for n in NAMES])
def model(request):
    return load_model(request.param)


@cache
def sweeper(name):
    return Remembered(name, threads=1)


def solved(model, **entry):
    return sweeper(model.name)(fixed=TRIALS[model.name].fixed, **entry)


def sample(model):
    trial = TRIALS[model.name]
    return {"n": trial.points, "seed": 1, "ranges": trial.wide}


def page(model):
    return (DOCS / "models" / f"{model.name}.md").read_text(encoding="utf-8")


def exhibits(model):
    return importlib.import_module(model.figures)


def check_figure(figure, model):
    """A title, something drawn, and words in the place of parameters' names."""
    assert figure.get_suptitle()
    assert any(ax.has_data() for ax in figure.axes)
    words = set(re.findall(r"\w+_\w+", " ".join(t.get_text() for t in figure.findobj(Text))))
    assert not words & {p.name for p in model.parameters}


def test_names_and_symbols_are_unique(model):
    names = [x.name for x in (*model.parameters, *model.outputs, *model.dimensions)]
    names += ["status", "residual", "sample", "case", "borrower"]
    figures = (*exhibits(model).PAPER_FIGURES, *exhibits(model).SWEEP_FIGURES)
    others = [[x.name for x in group] for group in (model.statuses, model.presets, figures)]
    for group in (names, *others):
        assert len(set(group)) == len(group)
        assert all(re.fullmatch("[a-z][a-z0-9_]*", name) for name in group)
    assert len({p.symbol for p in model.parameters}) == len(model.parameters)


def test_defaults_and_presets_are_within_bounds(model):
    settings = [{p.name: p.default for p in model.parameters}]
    settings += [own for p in model.presets for own in (p.values, *p.borrowers.values())]
    for name, value in (item for setting in settings for item in setting.items()):
        p = model.parameter(name)
        assert value in p.choices if p.type == "choice" else p.admits(value), name
    assert not model.default_preset.values


def test_every_preset_is_solved_and_has_the_headline(model):
    assert 2 <= len(model.headline) <= 4
    for preset in model.presets:
        result = solved(model, preset=preset.name)
        assert result.status == 0, preset.name
        for quantity in model.headline:
            assert math.isfinite(result[quantity.output].sel(quantity.at).item())


def test_a_point_does_not_depend_on_its_block(model):
    entry = {"fixed": TRIALS[model.name].fixed, "sample": sample(model), "outputs": ["all"]}
    plan = resolve(Entry.parse({"model": model.name, **entry}), Context())

    def solve(positions):
        solve_problem.cache_clear()
        return plan.problem.solve(plan.columns(positions), len(positions))

    together = solve(np.arange(plan.points))
    apart = [solve(np.array([i])) for i in range(plan.points)]
    assert 0 < np.count_nonzero(together["status"]) < plan.points
    for name, values in together.items():
        np.testing.assert_array_equal(np.concatenate([p[name] for p in apart]), values, name)


def test_a_point_has_numbers_exactly_if_it_is_ok(model):
    result, gaps = solved(model, sample=sample(model)), TRIALS[model.name].gaps
    ok = result.status.values == 0
    assert ok.sum() >= len(ok) / 4 and not ok.all()
    for name, values in result.drop_vars("status").items():
        assert np.isnan(values.values[~ok]).all(), name
        assert name in gaps or not np.isnan(values.values[ok]).any(), name
    for name in gaps:
        assert re.search(f"`{name}`.*NaN", page(model)), name


def widest_samples(model):
    """The trial's ranges, and each time three more parameters far around their defaults."""
    trial, rng = TRIALS[model.name], np.random.default_rng(0)
    for seed, variant in enumerate(trial.variants):
        entry = {"fixed": trial.fixed, "ranges": trial.wide} | variant
        ranges = entry.pop("ranges")
        others = {
            p.name: sorted([0.7 * p.default, 1.4 * p.default]) if p.default else [0, 0.1]
            for p in model.parameters
            if p.type == "real" and p.sweepable and math.isfinite(p.default)
        }
        names = [n for n, ends in others.items() if all(map(model.parameter(n).admits, ends))]
        ranges = {str(name): others[name] for name in rng.choice(names, 3, replace=False)} | ranges
        yield entry | {"sample": {"n": trial.points, "seed": seed, "ranges": ranges}}


def test_every_output_is_in_its_admissible_range_or_nan(model):
    assert sum(output.at_least is not None for output in model.outputs) > len(model.outputs) / 3
    seen, faults = Counter(), {}
    for entry in widest_samples(model):
        result = sweeper(model.name)(**entry, outputs=["all"])
        for output in model.outputs:
            values = result[output.name].values
            values = values[~np.isnan(values)]
            seen[output.name] += values.size
            low = -math.inf if output.at_least is None else output.at_least
            high = math.inf if output.at_most is None else output.at_most
            wrong = (values < low) | (values > high)
            if output.name not in TRIALS[model.name].endless:
                wrong |= np.isinf(values)
            if wrong.any():
                faults[output.name] = values[wrong][0]
    assert not faults
    assert [output.name for output in model.outputs if not seen[output.name]] == []


def test_the_papers_figures_draw(model):
    with theme():
        for offered in exhibits(model).PAPER_FIGURES:
            check_figure(offered.draw(sweeper(model.name)), model)


@pytest.mark.parametrize("design", ["grid", "grid with failures", "sample", "cases"])
def test_a_sweep_gets_the_figures_that_suit_it(model, design):
    trial = TRIALS[model.name]
    first, values = next(iter(trial.grid.items()))
    values = [*values, trial.failing]
    entry, general = {
        "grid": ({"grid": trial.grid}, {"lines", "maps"}),
        "grid with failures": ({"grid": trial.grid | {first: values}}, {"lines", "maps", "status"}),
        "sample": ({"sample": sample(model)}, {"scatter", "distribution", "status"}),
        "cases": ({"cases": [{first: x} for x in values]}, {"cases", "status"}),
    }[design]
    figures = creditsweep.plot(solved(model, **entry))
    own = set(figures) & {offered.name for offered in exhibits(model).SWEEP_FIGURES}
    assert set(figures) - own == general
    if "grid" in entry:
        assert own == trial.figures
    else:
        assert own <= ({"funding_shortfall"} if design == "sample" else {"crisis", "bad_spell"})
    for figure in figures.values():
        check_figure(figure, model)


def test_no_figure_of_its_own_is_empty(model):
    trial = TRIALS[model.name]
    grid = trial.grid | {next(iter(trial.grid)): [trial.failing, 1.001 * trial.failing]}
    result = solved(model, grid=grid, outputs=["all"])
    assert result.status.all()
    drawn = {f.name for f in exhibits(model).SWEEP_FIGURES if f.draw(result)}
    assert drawn <= {"equilibria"}  # which maps the reasons


class Repeated(xr.backends.BackendArray):
    """One point's values at every point of a sweep, read lazily as from a file."""

    def __init__(self, values, sizes, reads):
        self.values, self.reads = np.broadcast_to(values, (*sizes, *values.shape)), reads
        self.shape, self.dtype = self.values.shape, values.dtype

    def __getitem__(self, key):
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key):
        part = self.values[key]
        self.reads.append(part.size)
        return part


def test_its_figures_read_little_of_ten_million_points(model):
    grid = TRIALS[model.name].grid
    small = solved(model, grid=grid, outputs=["all"])
    point, reads = small.isel(dict.fromkeys(grid, 0), drop=True), []
    axes = {dim: (dim, np.linspace(*ends, 100), small[dim].attrs) for dim, ends in grid.items()}
    axes |= {f"other{n}": (f"other{n}", np.arange(n), {"long_name": "other"}) for n in (25, 40)}
    sizes = [len(values) for _, values, _ in axes.values()]
    lazy = {
        name: xr.Variable(
            (*axes, *v.dims), indexing.LazilyIndexedArray(Repeated(v.values, sizes, reads)), v.attrs
        )
        for name, v in point.items()
    }
    large = xr.Dataset(lazy, {**point.coords, **axes}, point.attrs)
    drawn = {f.name for f in exhibits(model).SWEEP_FIGURES if f.draw(large)}
    assert drawn >= TRIALS[model.name].figures
    assert 0 < sum(reads) < large.status.size / 20


@cache
def scorecard(name):
    return list(score(load_model(name), sweeper(name)))


def test_the_scorecard_page_has_todays_verdicts(model):
    section = (DOCS / "scorecard.md").read_text(encoding="utf-8").split(f"\n## {model.name}\n")[1]
    lines = section.split("\n## ")[0].strip().splitlines()[2:]
    cells = [[c.strip().replace(r"\|", "|") for c in re.split(r"(?<!\\)\|", x)] for x in lines]
    listed = [(where, item, verdict) for _, where, item, *_, verdict, _, _ in cells]
    assert listed
    assert [(row["where"], row["item"], row["verdict"]) for row in scorecard(model.name)] == listed


def test_every_miss_has_a_cause_and_the_paper_is_blamed_only_with_numbers(model):
    for row in scorecard(model.name):
        assert bool(row["cause"]) == (row["verdict"] == "miss"), row
        if row["cause"] == "inconsistent_source":
            assert len(re.findall(r"\d[\d.]*", row["evidence"])) >= 2, row


def test_no_result_counts_twice(model):
    counted = [row for row in scorecard(model.name) if row["independent"]]
    assert not any(row["fitted"] for row in counted)
    places = [(row["where"], row["item"]) for row in counted]
    numbers = [
        (float(r["published"].replace(",", "")), f"{r['ours']:.9g}")
        for r in counted
        if r["published"]
    ]
    for keys in (places, numbers):
        assert [key for key, count in Counter(keys).items() if count > 1] == []


def test_the_limitations_are_sentences(model):
    assert model.limitations
    assert all(re.fullmatch(r"[A-Z].*\.", text) for text in model.limitations)


def test_the_page_has_the_common_headings_in_order(model):
    assert re.findall("^## (.*)", page(model), re.MULTILINE) == [
        "Using it",
        "Equations",
        "Method",
        "Reference",
        "Departures from the paper",
        "What reproduces",
        "Figures",
        "Limits",
    ]
