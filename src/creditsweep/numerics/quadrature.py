"""Quadrature rules as plain arrays, which a kernel takes as arguments or reads as globals."""

from numpy.polynomial.legendre import leggauss

from creditsweep.modelling.model import Array


def gauss_legendre(nodes: int, lower: float = 0.0, upper: float = 1.0) -> tuple[Array, Array]:
    """Ascending nodes and their weights for an integral over [lower, upper].

    The rule is exact for polynomials of degree below twice the number of nodes.
    """
    x, w = leggauss(nodes)
    half = 0.5 * (upper - lower)
    return lower + half * (x + 1.0), half * w
