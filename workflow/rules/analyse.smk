# Answers that are more than a sweep. An optimal policy is a sweep, and needs no rule here.


# Sensitivities and comparisons.
rule analyse:
    input:
        lambda wildcards: [RUN.collected(part) for part in entry(wildcards).parts],
    output:
        f"{STAGED}/{{slug}}/analysed.{{key}}.nc",
    log:
        "results/logs/{slug}/analyse.{key}.log",
    benchmark:
        "results/benchmarks/{slug}/analyse.{key}.tsv"
    resources:
        mem_mb=memory_for("analyse"),
        runtime=time_for("analyse"),
    params:
        step="analyse",
        name=entry_name,
    message:
        "Analysing {params.name}"
    shell:
        STEP


rule calibrate:
    input:
        plan=ancient(lambda wildcards: entry(wildcards).parts[0].plan),
        compiled=ancient(lambda wildcards: entry(wildcards).parts[0].compiled),
    output:
        f"{STAGED}/{{slug}}/calibrated.{{key}}.nc",
    log:
        "results/logs/{slug}/calibrate.{key}.log",
    benchmark:
        "results/benchmarks/{slug}/calibrate.{key}.tsv"
    priority: 1
    threads: threads_for("calibrate")
    resources:
        mem_mb=memory_for("calibrate"),
        runtime=time_for("calibrate"),
    params:
        step="calibrate",
        name=entry_name,
    message:
        "Calibrating {params.name}"
    shell:
        STEP


rule score:
    input:
        ancient(lambda wildcards: RUN.papers[wildcards.slug].compiled),
    output:
        f"{WORK}/papers/{{slug}}/{{key}}.json",
    log:
        "results/logs/{slug}/score.{key}.log",
    benchmark:
        "results/benchmarks/{slug}/score.{key}.tsv"
    priority: 1
    resources:
        mem_mb=memory_for("score"),
        runtime=time_for("score"),
    params:
        step="score",
    message:
        "Replicating {wildcards.slug}"
    shell:
        STEP


rule write_scorecard:
    input:
        RUN.scores,
    output:
        RUN.scored,
        report(SCORECARD, caption="../report/scorecard.rst", category="Replication"),
    log:
        "results/logs/scorecard.log",
    localrule: True
    params:
        step="write_scorecard",
    message:
        "Writing {output[1]}"
    shell:
        STEP
