# Figures and pages. The receipt, which is the first output, has a hash of their settings and code.
# A folder of figures is no output, since Snakemake would delete the user's own files with it.

for result in RUN.results.values():

    rule:
        name:
            f"draw_{result.slug}"
        input:
            result.dataset,
            result.published,
        output:
            previews(result, result.section.capitalize()),
            result.page,
        log:
            f"results/logs/{result.slug}/draw.log",
        localrule: True
        threads: threads_for("present")
        params:
            step="present",
            name=result.name,
        message:
            "Drawing {params.name}"
        shell:
            STEP


for paper in (paper for paper in RUN.papers.values() if paper.figures):

    rule:
        name:
            f"paper_{paper.slug}"
        input:
            ancient(paper.compiled),
        output:
            previews(paper, "The papers' figures"),
        log:
            f"results/logs/{paper.slug}/paper.log",
        benchmark:
            f"results/benchmarks/{paper.slug}/paper.tsv"
        resources:
            mem_mb=memory_for("draw_paper"),
            runtime=time_for("draw_paper"),
        params:
            step="draw_paper",
            name=paper.name,
        message:
            "Drawing the paper's figures of {params.name}"
        shell:
            STEP


rule write_index:
    input:
        RUN.listed,
    output:
        RUN.indexed,
        INDEX,
    log:
        "results/logs/index.log",
    localrule: True
    params:
        step="write_index",
    message:
        "Writing {output[1]}"
    shell:
        STEP
