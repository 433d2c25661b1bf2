# Figures. The receipt, which is the first output, has a hash of their settings and code.

for result in (result for result in RUN.results.values() if result.figures):

    rule:
        name:
            f"draw_{result.slug}"
        input:
            result.dataset,
            result.published,
            if_stale(result.gallery, result.drawn),
        output:
            result.drawn,
            gallery(result, result.section.capitalize()),
        log:
            f"results/logs/{result.slug}/draw.log",
        benchmark:
            f"results/benchmarks/{result.slug}/draw.tsv"
        localrule: True
        params:
            step="draw",
        message:
            "Drawing {output[1]}"
        shell:
            STEP


for paper in (paper for paper in RUN.papers.values() if paper.figures):

    rule:
        name:
            f"paper_{paper.slug}"
        input:
            ancient(paper.compiled),
            if_stale(paper.gallery, paper.drawn),
        output:
            paper.drawn,
            gallery(paper, "The papers' figures"),
        log:
            f"results/logs/{paper.slug}/paper.log",
        benchmark:
            f"results/benchmarks/{paper.slug}/paper.tsv"
        resources:
            mem_mb=memory_for(replicating),
            runtime=time_for(replicating),
        params:
            step="draw_paper",
        message:
            "Drawing {output[1]}"
        shell:
            STEP
