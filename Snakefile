# config.yaml -> plan -> solve -> collect -> results/<name>.nc -> figures.

from snakemake.utils import min_version

min_version("9.0")


include: "workflow/rules/common.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/present.smk"


report: "workflow/report/overview.rst"


onstart:
    RUN.freeze()


onsuccess:
    finish(RUN)


# Everything that the config asks for.
rule all:
    default_target: True
    input:
        DATASETS,
        [item.gallery for item in RUN.galleries],
        [SCORECARD] if RUN.replicates else [],
    message:
        "All is up to date"


# The NetCDF files, without figures.
rule datasets:
    input:
        DATASETS,


# The scorecard of the config's `replicate` models, or else of all.
rule replicate:
    input:
        SCORECARD,
