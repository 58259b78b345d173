"""Abdalla et al. (2015): NB and C4.5 with and without wrapper selection."""

from statistics import fmean

from common import BU_TRACE, coopcache_json, real_trace_path

from studies.figures import HR, Row, boolean_verdict, two_decimals, verdict
from studies.page import Study

SPLITS = {"folds": "10 random folds", "random": "random 70/30", "time": "by time, 30/70"}
HAND, ALL, WRAPPER = "six by hand", "all ten", "wrapper"
# The paper's accuracy in percent without and with the wrapper, and then its two training times.
PAPER = {"nb": (94.43, 95.22, 0.5975, 0.01), "j48": (94.55, 95.77, 1.315, 1.46)}


def evaluate(study: Study) -> list[Row]:
    """Evaluates the classifiers, and returns a row for each feature set, split and classifier."""
    command = [
        "learn",
        "evaluate",
        real_trace_path(BU_TRACE),
        "--split",
        ",".join(SPLITS),
        "--timings",
    ]
    all_features = ["--features", ",".join(study.settings()["learn"]["features"])]
    return [
        {
            "split": classifier["split"],
            "classifier": classifier["name"],
            "choice": choice,
            "accuracy": classifier["accuracy"],
            "auc": classifier["auc"],
            "majority_baseline": classifier["majority_baseline"],
            "feature_count": fmean(
                len((fold["selection"] or classifier)["features"]) for fold in classifier["folds"]
            ),
            "training_seconds": classifier["training_seconds"],
            "selection_seconds": classifier["selection_seconds"] or 0.0,
            "features": " ".join(classifier["features"]),
        }
        for choice, flags in {
            HAND: [],
            ALL: all_features,
            WRAPPER: [*all_features, "--select", "forward"],
        }.items()
        for classifier in coopcache_json(*command, *flags, "--jobs", 1)["classifiers"]
    ]


def write(study: Study) -> None:
    """Runs the study and builds its page."""
    rows = evaluate(study)
    study.add_csv("classifiers", rows)
    row_by_case = {(row["split"], row["classifier"], row["choice"]): row for row in rows}
    study.add_text("""
        # Abdalla et al. (2015): wrapper feature selection

        The paper's IRCache logs are not to be had; the BU trace stands in. The paper sets features that a
        best-first wrapper selects from ten against six that earlier work chose by hand, under random
        splits. We add a split by time, which is what a cache meets. Our search sees only each fold's
        training rows, and "time spent" only earlier visits. Times are of one thread and vary by machine.
    """)
    claims = []
    for name, (hand, wrapper, hand_seconds, wrapper_seconds) in PAPER.items():
        for split, split_name in SPLITS.items():
            before, after = (
                100 * row_by_case[split, name, choice]["accuracy"] for choice in (HAND, WRAPPER)
            )
            claim = f"Selection makes `{name}` more accurate ({split_name})"
            figure = "not tried" if split == "time" else f"{hand}% to {wrapper}%"
            ours = f"{before:.2f}% to {after:.2f}% ({after - before:+z.2f})"
            claims.append([claim, figure, ours, verdict([after - before])])
        plain, selected = row_by_case["folds", name, HAND], row_by_case["folds", name, WRAPPER]
        before, after = plain["training_seconds"], selected["training_seconds"]
        ours = f"{before:.2f} s to {after:.2f} s, after a search of {selected['selection_seconds']:.1f} s"
        claim = f"Selection makes `{name}` quicker to train, the search aside"
        claims.append(
            [
                claim,
                f"{hand_seconds} s to {wrapper_seconds} s",
                ours,
                boolean_verdict(after < before),
            ]
        )
    study.add_claims(claims)
    study.add_text("## Accuracy and time")
    study.add_table(
        [
            "Split",
            "Classifier",
            "Features",
            "How many",
            "Accuracy",
            "AUC",
            "Training s",
            "Search s",
        ],
        (
            [
                SPLITS[row["split"]],
                row["classifier"],
                row["choice"],
                f"{row['feature_count']:g}",
                f"{row['accuracy']:.2%}",
                f"{row['auc']:.3f}",
                *two_decimals([row["training_seconds"], row["selection_seconds"]]),
            ]
            for _, row in sorted(row_by_case.items(), key=lambda item: item[0][:2])
        ),
    )
    chosen = "; ".join(
        f"`{name}` {row_by_case['time', name, WRAPPER]['features']}" for name in PAPER
    )
    study.add_text(f"""
        Always saying "no revisit" is right in {row_by_case["time", "nb", HAND]["majority_baseline"]:.2%} of the rows tested by time.
        Under that split the wrapper selects: {chosen}.

        ## In a cache

        The paper stops at accuracy. HR in percent of one cache, with classifiers on the ten features:
    """)
    sweep = study.run("cache")
    setups = [
        ("lru", "none"),
        *((f"{name}-lru", search) for name in PAPER for search in ("none", "forward")),
    ]
    study.add_table(
        ["Policy", "Selection", *sweep.values("capacity")],
        (
            [
                f"`{policy}`",
                search,
                *two_decimals(sweep.curve(HR, policy, settings={"learn.select.search": search})),
            ]
            for policy, search in setups
        ),
    )
    study.add_chart(
        sweep,
        "hit-ratio-by-capacity--learn.select.search-forward",
        "HR against capacity, with selection",
    )
