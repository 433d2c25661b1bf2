# Answers that are more than a sweep. An optimal policy is a sweep, and needs no rule here.


# Sensitivities and comparisons.
rule analyse:
    input:
        lambda wildcards: [RUN.collected(part) for part in entry(wildcards).parts],
    output:
        f"{WORK}/entries/{{slug}}/analysed.{{key}}.nc",
    log:
        "results/logs/{slug}/analyse.{key}.log",
    benchmark:
        "results/benchmarks/{slug}/analyse.{key}.tsv"
    resources:
        mem_mb=memory_for(analysing),
        runtime=time_for(analysing),
    params:
        step="analyse",
        name=entry_name,
    message:
        "Analysing {params.name}"
    shell:
        STEP


rule calibrate:
    input:
        plan=ancient(lambda wildcards: f"{entry(wildcards).parts[0].folder}/plan.json"),
        compiled=ancient(lambda wildcards: entry(wildcards).parts[0].compiled),
    output:
        f"{WORK}/entries/{{slug}}/calibrated.{{key}}.nc",
    log:
        "results/logs/{slug}/calibrate.{key}.log",
    benchmark:
        "results/benchmarks/{slug}/calibrate.{key}.tsv"
    priority: 1
    threads: threads_for(calibrating)
    resources:
        mem_mb=memory_for(calibrating),
        runtime=time_for(calibrating),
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
        mem_mb=memory_for(replicating),
        runtime=time_for(replicating),
    params:
        step="score",
    message:
        "Replicating {wildcards.slug}"
    shell:
        STEP


rule write_scorecard:
    input:
        [paper.scores for paper in RUN.papers.values() if paper.scores_key],
        if_stale(SCORECARD, RUN.scorecard),
    output:
        RUN.scorecard,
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
