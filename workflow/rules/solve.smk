# From a plan to a dataset. Inputs are ancient where a hash in the output's path covers them.


rule plan:
    input:
        calibrations,
    output:
        f"{PART}/plan.json",
    log:
        "results/logs/{slug}/{key}/plan.log",
    localrule: True
    params:
        step="plan",
        name=entry_name,
    message:
        "Planning {params.name}"
    shell:
        STEP


# Once for each model, before the fan-out, so that no two jobs compile into the cache at once.
rule compile:
    output:
        f"{WORK}/compiled/{{slug}}.{{key}}",
    log:
        "results/logs/{slug}/compile.{key}.log",
    benchmark:
        "results/benchmarks/{slug}/compile.{key}.tsv"
    priority: 2
    resources:
        mem_mb=memory_for("compile"),
        runtime=time_for("compile"),
    params:
        step="compile",
    message:
        "Compiling {wildcards.slug}"
    shell:
        STEP


rule solve:
    input:
        plan=ancient(f"{PART}/plan.json"),
        compiled=ancient(lambda wildcards: RUN.part(wildcards).compiled),
    output:
        f"{PART}/{{start}}-{{stop}}.shard",
    log:
        "results/logs/{slug}/{key}/solve.{start}-{stop}.log",
    benchmark:
        "results/benchmarks/{slug}/{key}/solve.{start}-{stop}.tsv"
    priority: 1
    threads: threads_for("solve")
    resources:
        mem_mb=memory_for("solve"),
        runtime=time_for("solve"),
    params:
        step="solve",
        name=entry_name,
    message:
        "Solving {params.name}, points {wildcards.start} to {wildcards.stop}"
    shell:
        STEP


# A large result of one job has no shards, and is solved here.
rule collect:
    input:
        plan=ancient(f"{PART}/plan.json"),
        shards=lambda wildcards: RUN.part(wildcards).shards or ancient(RUN.part(wildcards).compiled),
    output:
        f"{STAGED}/{{slug}}/{{key}}/collected.{RUN.writer}.nc",
    log:
        "results/logs/{slug}/{key}/collect.log",
    benchmark:
        "results/benchmarks/{slug}/{key}/collect.tsv"
    threads: threads_for("collect")
    resources:
        mem_mb=memory_for("collect"),
        runtime=time_for("collect"),
    params:
        step="collect",
        name=entry_name,
    message:
        "Writing the points of {params.name}"
    shell:
        STEP


# Snakemake deletes a job's outputs before it starts, so only this instant step owns the result.
for result in RUN.results.values():

    rule:
        name:
            f"publish_{result.slug}"
        input:
            RUN.finished(result),
        output:
            result.published,
            result.dataset,
        log:
            f"results/logs/{result.slug}/publish.log",
        localrule: True
        params:
            step="publish",
        message:
            "Writing {output[1]}"
        shell:
            STEP
