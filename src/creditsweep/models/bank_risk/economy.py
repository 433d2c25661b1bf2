"""The record that kernels read: one regime's parameters, and constants that follow from them."""

from typing import Any

import numpy as np
from numpy.lib.recfunctions import require_fields

from creditsweep.modelling.model import Array
from creditsweep.models.bank_risk.contracts import moral_hazard_binds, project_size
from creditsweep.models.bank_risk.declaration import MODEL
from creditsweep.models.bank_risk.shock import tail
from creditsweep.numerics.jit import kernel

_CONSTANTS = (
    "above_one",  # Pr(P > 1) before the shock is cut off at 1
    "rescale",  # 1 / (1 - above_one)
    "weight_1",  # rescale alpha / (alpha - 1)
    "weight_2",  # rescale alpha / (alpha - 2)
    "Pbar",  # E[P]
    "mean_PP",  # E[P^2]
    "u_scale",  # how far the best return lies above the lowest that could break even
    "all_can_borrow",  # 1 if even the smallest firm's project is larger than its assets
    "hazard_binds",  # 1 under Assumption 1
    "mean_k",  # E[k]
    "mean_I",  # E[project size under a line]
    # Liquidity costs lie in [0, l_top]. Firms with a cost below l are a share (l / l_top)^power of
    "l_top",
    "firms_power",  # all firms,
    "k_power",  # of their assets,
    "I_power",  # and of their projects.
)
ECONOMY = np.dtype(MODEL.record_type().descr + [(name, "f8") for name in _CONSTANTS])


def economies(points: Array) -> Array:
    """The market, the planner and the welfare baseline of each point, along a second axis."""
    records = np.repeat(require_fields(points, ECONOMY)[:, None], 3, axis=1)
    planner, baseline = records[:, 1], records[:, 2]
    for unregulated in planner, baseline:
        unregulated["rw"] = 0.0
        unregulated["phi_lr"] = unregulated["phi_cc"] = unregulated["most_exposure"] = np.inf
    planner["phi"], planner["binds"], planner["theta"], planner["keep"] = 0.0, 0.0, 1.0, 1.0
    baseline["phi"], baseline["lines"] = points["phi_baseline"], points["lines_baseline"]
    baseline["theta"] = 0.0
    _add_constants(records.reshape(-1))
    return records


@kernel
def _add_constants(records: Array) -> None:
    for i in range(len(records)):
        p = records[i]
        p.above_one = p.Plo**p.alpha
        p.rescale = 1.0 / (1.0 - p.above_one)
        p.weight_1 = p.rescale * p.alpha / (p.alpha - 1.0)
        p.weight_2 = p.rescale * p.alpha / (p.alpha - 2.0)
        _, p.Pbar, p.mean_PP = tail(p, p.Plo)
        p.u_scale = p.Rbar - min(1.0, p.Rf) / p.pH
        p.all_can_borrow = project_size(p, p.xm, 1.0) > p.xm
        p.hazard_binds = moral_hazard_binds(p)
        # k is Pareto(xm, sigma), and l = l0 (k / k_ref)^l1 falls with k.
        p.mean_k = p.xm * p.sigma / (p.sigma - 1.0)
        p.mean_I = project_size(p, p.xm, 1.0) * p.sigma / (p.sigma - 1.0 + p.B1)
        p.l_top = p.l0 * (p.xm / p.k_ref) ** p.l1
        p.firms_power = -p.sigma / p.l1
        p.k_power = -(p.sigma - 1.0) / p.l1
        p.I_power = -(p.sigma - 1.0 + p.B1) / p.l1


@kernel
def shorten_to_two_periods(p: Any) -> None:
    """Section 3.4: one firm size, the private benefit B0, uniform l and no discounting."""
    p.B1 = 0.0
    p.mean_k, p.mean_I = p.k, project_size(p, p.k, 1.0)
    p.l_top = p.lbar
    p.firms_power = p.k_power = p.I_power = 1.0
    p.beta = 1.0
    p.binds = 0.0  # the bank's equity is given
