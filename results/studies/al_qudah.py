"""Al-Qudah et al.: NB-AWRP-DA and J48-AWRP-DA, with particle-swarm selection."""

from operator import itemgetter
from statistics import fmean

from studies.figures import (
    BHR,
    HR,
    RATIOS,
    Sweep,
    differences,
    summarize_gains,
    two_decimals,
    verdict,
)
from studies.page import Study

NB, J48 = "nb-awrp-da", "j48-awrp-da"
# The paper's average improvement ratios in percent, for HR and BHR.
PAPER = {
    (NB, "lru"): (4.008, 0.9911),
    (NB, "lfu"): (4.087, 1.008),
    (NB, "fifo"): (14.022, 11.5842),
    (J48, "lru"): (0.483, 0.0204),
    (J48, "lfu"): (0.563, 0.0379),
    (J48, "fifo"): (10.497, 10.6136),
    (NB, J48): (3.5244, 0.9706),
}


def gain_and_verdict(sweep: Sweep, measure: str, policy: str, other: str) -> list[str]:
    """The mean relative gain of `policy` over `other`, and the verdict on that gain."""
    curve, other_curve = sweep.curve(measure, policy), sweep.curve(measure, other)
    gains = differences(curve, other_curve)
    ratio = fmean(100 * gain / base for gain, base in zip(gains, other_curve, strict=True))
    return [f"{ratio:+.2f}% ({summarize_gains(gains)})", verdict(gains)]


def write(study: Study) -> None:
    """Runs the study and builds its page."""
    sweep = study.run("capacities")
    sizes, seeds = sweep.values("capacity"), sweep.values("seed")
    study.add_text(f"""
        # Al-Qudah et al.: AWRP with dynamic ageing and a classifier

        The paper's IRCache logs are not to be had. The BU trace stands in, in one cache of {sizes[0]}
        doubling to {sizes[-1]}, which holds all of it. A particle swarm selects among the paper's eleven
        features, on the warm-up alone; figures are means over {len(seeds)} seeds. As in the paper, a gain in
        percent is relative to the other policy, and averaged over the capacities.
        [Policies](../../docs/policies.md) says how we read its ageing.
    """)
    study.add_claims(
        [
            f"`{policy}` beats `{other}` in {name}",
            f"+{figures[index]:.2f}%",
            *gain_and_verdict(sweep, measure, policy, other),
        ]
        for index, (name, measure) in enumerate(RATIOS.items())
        for (policy, other), figures in PAPER.items()
    )
    study.add_text("""
        ## What the classifiers add

        The paper has no row for AWRP without a classifier. Against that row:
    """)
    study.add_table(
        ["", *RATIOS],
        (
            [
                f"`{policy}`",
                *(gain_and_verdict(sweep, ratio, policy, "awrp")[0] for ratio in (HR, BHR)),
            ]
            for policy in (NB, J48)
        ),
    )
    study.add_text("HR in percent:")
    study.add_table(
        ["", *sizes[::2]],
        (
            [f"`{policy}`", *two_decimals(sweep.curve(HR, policy)[::2])]
            for policy in sweep.values("policy")
        ),
    )
    study.add_chart(sweep, "hit-ratio-by-capacity", "HR against capacity")
    study.add_chart(sweep, "byte-hit-ratio-by-capacity", "BHR against capacity")
    study.add_text("## What the swarm selects")
    study.add_table(
        ["Classifier", "Seed", "Features", "Accuracy after the warm-up"],
        (
            [model["name"], model["seed"], ", ".join(model["features"]), f"{model['accuracy']:.2%}"]
            for model in sorted(sweep.results["classifiers"], key=itemgetter("name", "seed"))
        ),
    )
