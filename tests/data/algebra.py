"""Outputs with closed forms, for testing the analyses. It fails where x + y > cut."""

import creditsweep as cs


def solve(x, y, z, cut):
    if x + y > cut:
        raise cs.Unsolved("too_large")
    return {
        "total": x + 2 * y,
        "circle": x**2 + y**2,
        "product": x * z,
        "box": float(x > 0.6 and y < 0.3),
        "stripes": float(int(40 * x + 40 * y) % 2),
        "excess": max(x - 0.5, 0) - max(0.2 - x, 0),
        "each": [x, y, z],
    }


MODEL = cs.define_model(
    "algebra",
    solve,
    parameters=[
        cs.Parameter("x", "x", 1.0, "shock", percent=True),
        cs.Parameter("y", "y", 1.0, "elasticity"),
        cs.Parameter("z", "z", 1.0, "scale"),
        cs.Parameter("cut", "cut", 1e9, "cut"),
    ],
    presets=[cs.Preset("baseline", "Ones."), cs.Preset("steep", "A larger y.", {"y": 3})],
    dimensions=[cs.Dimension("input", "input", ["x", "y", "z"])],
    outputs=[
        cs.Output("total", "total loss", percent=True),
        *(cs.Output(name, name) for name in ("circle", "product", "box", "stripes", "excess")),
        cs.Output("each", "each input", ("input",)),
    ],
    failures=[cs.Status("too_large", "x + y is above the cut.")],
    seconds_per_point=1e-5,
)
