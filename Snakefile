# config.yaml -> plan -> solve -> collect -> results/<name>.nc -> figures and pages.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


# Everything that the config asks for.
rule all:
    default_target: True
    input:
        DATASETS,
        [result.page for result in RUN.results.values()],
        [SCORECARD] if RUN.replicates else [],
        INDEX,
    message:
        "All is up to date"


# The NetCDF files, without figures and pages.
rule datasets:
    input:
        DATASETS,


# The scorecard of the config's `replicate` models, or else of all.
rule replicate:
    input:
        SCORECARD,


include: "workflow/rules/solve.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/present.smk"


report: "workflow/report/overview.rst"
