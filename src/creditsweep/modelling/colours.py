"""What colours and dashes mean, in every figure."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LogNorm, Normalize, SymLogNorm, to_rgb

from creditsweep.modelling import wording
from creditsweep.modelling.model import Array

# seaborn's palette "colorblind"
_CODES = "0173b2 de8f05 029e73 d55e00 cc78bc ca9161 fbafe4 949494 ece133 56b4e9"
PALETTE = [to_rgb(f"#{code}") for code in _CODES.split()]
UNSOLVED = "0.82"
DASHES = ("-", "--", "-.", ":")
REGIMES: dict[str, dict[str, Any]] = {
    "market": {"color": PALETTE[0], "label": "Market"},
    "planner": {"color": PALETTE[1], "label": "Planner", "ls": "--"},
    "regulated": {"color": PALETTE[2], "label": "Regulated", "ls": "-."},
}
_STRONG = [PALETTE[k] for k in (0, 1, 2, 3, 4, 9, 5, 7, 6)]
_CROWDED = 0.15  # of the scale, if most values lie within which a map is all but one colour


def style(i: int) -> dict[str, Any]:
    """The look of the i-th of some named series. The first 36 all differ."""
    return {"color": _STRONG[i % len(_STRONG)], "ls": DASHES[i % len(DASHES)]}


def ramp(count: int) -> list[Any]:
    """Colours for series that are in order, from dark to light."""
    return list(map(tuple, mpl.colormaps["viridis"](np.linspace(0.05, 0.85, count))))


def colour_scale(values: Array) -> dict[str, Any]:
    """The `cmap` and `norm` of a map.

    Values of both signs are white at zero, in two hues that say neither good nor bad. Rounding
    noise is one colour, and values that span orders of magnitude get a log scale.
    """
    finite = values[np.isfinite(values)]
    if not finite.size:
        return {"cmap": "viridis", "norm": Normalize(0, 1)}
    low, high, size = finite.min(), finite.max(), np.abs(finite).max()
    if is_noise(low, high):
        return {"cmap": "viridis", "norm": Normalize(*around(low))}
    signed = min(-low, high) > 0.02 * size
    cmap, (low, high) = ("PuOr", (-size, size)) if signed else ("viridis", (low, high))
    sizes = np.abs(finite[np.abs(finite) > wording.noise(finite)])
    if finite.size < 16 or not sizes.size or np.quantile(sizes, 0.8) > _CROWDED * size:
        return {"cmap": cmap, "norm": Normalize(low, high)}
    if low > size / 1e4:
        return {"cmap": cmap, "norm": LogNorm(low, high)}
    linear = 10 ** np.ceil(np.log10(max(np.quantile(sizes, 0.1), size / 1e4)))
    return {"cmap": cmap, "norm": SymLogNorm(linear, vmin=low, vmax=high)}


def is_noise(low: float, high: float) -> bool:
    """Whether the ends of a scale, which may be in percent, differ by no more than rounding."""
    return bool(abs(high - low) <= 100 * wording.noise(low, high))


def around(constant: float) -> tuple[float, float]:
    """The ends of a scale on which to show a constant."""
    if is_noise(0, constant):
        return -1, 1
    return constant - 0.1 * abs(constant), constant + 0.1 * abs(constant)
