"""Kumar and Reddy (2014): NB-SIZE and C4.5-Hybrid."""

from statistics import fmean

from common import NASA_TRACE, real_trace_path

from studies.figures import Sweep, claim_row, differences, two_decimals
from studies.page import Study

MEASURES = {
    "HR": "relative_hit_ratio",
    "BHR": "relative_byte_hit_ratio",
    "reduced latency": "reduced_latency",
}
# The paper's Table 5 in percent, at 0.05%, 0.5%, 5%, 10% and 20%, in the order of MEASURES.
PAPER = {
    "size": (
        [3.31, 11.59, 34.70, 49.10, 64.94],
        [0.20, 2.22, 16.30, 29.16, 47.19],
        [1.54, 6.53, 20.52, 33.57, 49.21],
    ),
    "nb-size": (
        [6.21, 19.12, 58.20, 78.25, 94.54],
        [0.68, 5.84, 39.22, 64.98, 90.21],
        [3.84, 10.10, 41.45, 65.05, 89.10],
    ),
    "hybrid": (
        [3.38, 15.54, 39.00, 50.98, 67.43],
        [1.25, 14.41, 32.02, 43.48, 60.68],
        [10.02, 71.48, 84.38, 88.39, 93.32],
    ),
    "j48-hybrid": (
        [9.17, 28.91, 70.74, 86.59, 96.54],
        [8.30, 24.71, 65.28, 84.00, 96.06],
        [45.36, 80.48, 95.06, 98.55, 99.76],
    ),
}


def has_measure(sweep: Sweep, policy: str, measure: str) -> bool:
    """False for Hybrid and for the latency on the NASA trace, which has no retrieval times."""
    return policy in sweep.values("policy") and sweep.values(measure) != [None]


def write(study: Study) -> None:
    """Runs the study and builds its page."""
    nasa = study.run(
        "nasa", "--policy", "size,nb-size,oracle-size", trace=real_trace_path(NASA_TRACE)
    )
    bu = study.run("bu", "--policy", "size,nb-size,oracle-size,hybrid,j48-hybrid,oracle-hybrid")
    sweeps = {"NASA": nasa, "BU": bu}
    study.add_text(f"""
        # Kumar and Reddy (2014): NB-SIZE and C4.5-Hybrid

        The paper uses two months of the NASA-HTTP log. We have its first {nasa.results["traces"][0]["records"]:,} lines of August,
        so ours is a far smaller case. That log holds no retrieval times, which Hybrid and the reduced
        latency need, and the paper does not say where it got them: the BU trace stands in for those.
        Capacities are 0.05% to 20% of the distinct bytes. HR and BHR are relative to an infinite
        cache's, which is how we read the paper's "pure" rates. The reduced latency is the share of all
        retrieval time that falls on hits; the paper's may be relative too.
    """)
    rows = []
    for learned, base in [("nb-size", "size"), ("j48-hybrid", "hybrid")]:
        for index, (name, measure) in enumerate(MEASURES.items()):
            claimed = differences(PAPER[learned][index], PAPER[base][index])
            figure = f"{min(claimed):+.2f} to {max(claimed):+.2f} points"
            for trace, sweep in sweeps.items():
                if has_measure(sweep, learned, measure):
                    gains = differences(sweep.curve(measure, learned), sweep.curve(measure, base))
                    claim = f"`{learned}` beats `{base}` in {name} ({trace})"
                    row = claim_row(claim, figure, gains)
                    if 0 < fmean(gains) < fmean(claimed) / 2:
                        row[-1] += f", at {fmean(gains) / fmean(claimed):.0%} of the claimed size"
                    rows.append(row)
    study.add_claims(rows)
    study.add_text("""
        The `oracle-` rows below read the future: they show what a classifier that never errs adds under
        the same rule. That is no upper bound, since a wrong "revisit" can keep an object that is
        wanted after the window.
    """)
    for index, (name, measure) in enumerate(MEASURES.items()):
        study.add_text(f"## {name[0].upper()}{name[1:]} in percent")
        rows = [
            ["Paper", f"`{policy}`", *two_decimals(figures[index])]
            for policy, figures in PAPER.items()
        ]
        rows += [
            [trace, f"`{policy}`", *two_decimals(sweep.curve(measure, policy))]
            for trace, sweep in sweeps.items()
            for policy in sweep.values("policy")
            if has_measure(sweep, policy, measure)
        ]
        study.add_table(["", "Policy", *bu.values("capacity")], rows)
    for trace, sweep in sweeps.items():
        study.add_chart(sweep, "hit-ratio-by-capacity", f"Absolute HR against capacity on {trace}")
