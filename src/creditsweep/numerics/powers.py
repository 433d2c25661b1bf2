"""A power that is quick to take where its base is near one."""

from creditsweep.numerics.jit import kernel

_NEAR = 0.12


@kernel
def power_of_ratio(a: float, b: float, n: float) -> float:
    """(a / b)^n for positive a, b and n, to 1e-11.

    For close a and b it is Euler's continued fraction in r = (a - b) / (a + b),

        1 + 2 n r / (1 - n r + (n^2 - 1) r^2 / (3 + (n^2 - 4) r^2 / (5 + (n^2 - 9) r^2 / 7))).
    """
    r = (a - b) / (a + b)
    if not abs(r) * (n + 1.0) < _NEAR:
        return (a / b) ** n
    inner = 35.0 + (n * n - 9.0) * r * r
    middle = 3.0 * inner + 7.0 * (n * n - 4.0) * r * r
    even, odd = middle + (n * n - 1.0) * r * r * inner, n * r * middle
    return (even + odd) / (even - odd)
