"""Dynare's options. One that is in none of these lists could change the numbers, and is refused."""

import math

from creditsweep.base.errors import quoted
from creditsweep.own.dynare.language.matlab_values import ValueParser
from creditsweep.own.dynare.language.scanner import Token, Tokens, spelled, split
from creditsweep.own.dynare.language.source import Source

_RANGES = {
    "order": (1, 3),
    "irf": (0, math.inf),
    "periods": (0, math.inf),
    "hp_filter": (0, 10**7),
    "loglinear": (0, 1),
    "qz_criterium": (0.5, 2),
}
_DISPLAY = """
    ar conditional_variance_decomposition console_mode contemporaneous_correlation debug
    dr_display_tol graph graph_format irf_plot_threshold irf_shocks nocorr nodecomposition
    nodisplay nofunctions nograph nomoments noprint plot_priors print spectral_density tex
    verbosity nomodelsummary nowarn
"""
_METHODS = """
    aim_solver block bytecode cutoff dr dr_algo dr_cycle_reduction_tol
    dr_logarithmic_reduction_maxiter dr_logarithmic_reduction_tol drop dynatol
    filtered_theoretical_moments_grid homotopy_mode homotopy_steps hp_ngrid k_order_solver linear
    lyapunov lyapunov_doubling_tol lyapunov_fixed_point_tol markowitz maxit maxit_
    maxnumberofbytes mfs no_static nocheck non_zero parallel_local_files pruning
    qz_zero_threshold replic schur_vec_tol simul_replic simul_seed solve_algo solve_maxit
    solve_tolf solve_tolx steady sylvester sylvester_fixed_point_tol threads tolf tolx use_dll
    differentiate_forward_vars balanced_growth_test_tol
"""
_HARMLESS = {*_DISPLAY.split(), *_METHODS.split()}


def read_options(source: Source, tokens: Tokens, workspace: dict[str, object]) -> None:
    """The options between the brackets of a command."""
    for option in split(tokens, ","):
        read_option(source, option, workspace)


def read_option(source: Source, option: Tokens, workspace: dict[str, object]) -> None:
    """`name`, or `name = value`."""
    name, place = option[0].text.lower(), option[0].place
    if name in _HARMLESS:
        source.passed.append((f"the option {name}", place))
        return
    if name not in _RANGES:
        raise place.refusal(
            f"the option {quoted(spelled(option))} could change the numbers, and is not read. "
            "Remove it."
        )
    given = option[1:] or [Token("sign", "=", place), Token("number", "1", place)]
    parser = ValueParser(given, 0, workspace)
    parser.expect("=")
    value, (least, most) = parser.whole(), _RANGES[name]
    whole = value.value.is_integer() or name in ("hp_filter", "qz_criterium")
    if value.kind != "number" or not whole or not least <= value.value <= most:
        span = f"from {least:g} to {most:g}" if most < math.inf else f"of at least {least}"
        raise place.refusal(f"'{name}' must be a constant {span}. Change it.")
    setattr(source.settings, name, value.value)
