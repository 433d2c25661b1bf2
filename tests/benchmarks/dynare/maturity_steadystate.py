"""Takes the place of maturity.mod's steady_state_model, which calls MATLAB."""

import creditsweep
from creditsweep.models.loan_maturity.declaration import MODEL
from creditsweep.models.loan_maturity.variables import VARIABLES


def steady_state(parameters):
    values = {p.name: parameters[p.symbol] for p in MODEL.parameters if p.symbol in parameters}
    solved = creditsweep.solve("loan_maturity", outputs=["steady_state"], **values)
    ours = solved.steady_state.to_series()
    y = {variable.symbol: ours[variable.name] for variable in VARIABLES}
    return y | {
        "spread": 100 * y["spread"],
        "chargeoff": 100 * y["chargeoff"],
        "rbar": 1 / parameters["beta"] - 1,
        "xiu": parameters["xi"] / y["C"],
        "fnbar": y["F"] / y["N"],
        "piFbar": y["piF"],
    }
