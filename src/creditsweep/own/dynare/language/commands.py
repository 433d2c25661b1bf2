"""Dynare's commands, by what is done with them. Any other is taken for MATLAB, and so refused."""

DECLARATIONS = {
    "var": "variable",
    "varexo": "shock",
    "parameters": "parameter",
    "trend_var": "trend",
}
_READ = "check predetermined_variables resid steady stoch_simul verbatim"
_READ_BLOCKS = "initval model shocks steady_state_model"
_PASSED = """
    model_diagnostics model_info model_local_variable osr_params periods
    save_params_and_steady_state set_dynare_seed unit_root_vars varexobs varobs
    write_latex_definitions write_latex_dynamic_model write_latex_original_model
    write_latex_parameter_table write_latex_prior_table write_latex_static_model
    write_latex_steady_state_model
"""
_PASSED_BLOCKS = """
    estimated_params estimated_params_bounds estimated_params_init histval irf_calibration
    moment_calibration observation_trends optim_weights osr_params_bounds shock_groups
"""
_CURES = {
    "changes the parameters. Remove it, and write its results into the file.": """
        estimation method_of_moments osr homotopy_setup load_params_and_steady_state
        calib_smoother identification dynare_sensitivity initval_file
    """,
    "asks for the optimal policy, which is not derived. Write its conditions, or a rule.": """
        ramsey_model ramsey_policy discretionary_policy planner_objective ramsey_constraints
    """,
    "belongs to a deterministic path, which is not solved. Remove it, and use stoch_simul.": """
        simul perfect_foresight_setup perfect_foresight_solver endval mshocks varexo_det
        extended_path occbin_constraints occbin_setup occbin_solver
    """,
    "calls MATLAB, which is never run. Write the function out in the equations.": """
        external_function
    """,
    "could change the numbers, and is not read. Write out what it does.": """
        change_type log_trend_var model_replace model_remove var_remove model_options
    """,
}

BLOCKS = {*_READ_BLOCKS.split(), *_PASSED_BLOCKS.split()}
REFUSED = {name: cure for cure, names in _CURES.items() for name in names.split()}
ALL = {*DECLARATIONS, *BLOCKS, *REFUSED, *_READ.split(), *_PASSED.split()}
