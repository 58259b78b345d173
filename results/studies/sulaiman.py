"""Sulaiman et al. (2011): CART, MARS, random forest and TreeNet on a table with a row for each URL."""

import tarfile
from pathlib import Path

from common import BU_TRACE, coopcache_json, real_trace_path

from studies.figures import (
    BHR,
    HR,
    Row,
    boolean_verdict,
    differences,
    summarize_gains,
    two_decimals,
)
from studies.page import Study

# The paper's mean test accuracy in percent (Table VII) and its p against CART (Table XII).
PAPER = {"cart": 99.28, "mars": 70.87, "rf": 98.75, "treenet": 99.07}
PAPER_P = {"mars": "0.000", "rf": "0.240", "treenet": "0.315"}
ROOM = "condensed/272"


def unpack_room(study: Study) -> Path:
    """Unpacks the part of the BU trace that the paper used, and returns its folder."""
    folder = study.scratch / "272"
    folder.mkdir()
    with tarfile.open(real_trace_path(BU_TRACE)) as archive:
        for member in archive:
            if f"{ROOM}/" in member.name and (file := archive.extractfile(member)):
                (folder / Path(member.name).name).write_bytes(file.read())
    return folder


def evaluate(study: Study, room: Path) -> Row:
    """Cross-validates the learners over ten folds, with the scenario's settings."""
    tables = study.settings()["learn"]
    settings = [f"{name}.{key}={value}" for name in PAPER for key, value in tables[name].items()]
    results: Row = coopcache_json(
        *("learn", "evaluate", room, "--label", "weighted-sum", "--split", "folds"),
        *("--keep-zero-size", "--keep-queries"),
        *("--classifier", ",".join(PAPER), "--set", ",".join(settings)),
    )
    return results


def add_claims(study: Study, results: Row) -> None:
    """Adds the table that compares the paper's claims with our figures."""
    by_name = {classifier["name"]: classifier for classifier in results["classifiers"]}
    accuracy = {name: 100 * by_name[name]["over_folds"]["accuracy"]["mean"] for name in PAPER}
    trees = [name for name in PAPER if name != "mars"]
    best = max(accuracy, key=accuracy.__getitem__)
    rows = [
        [
            "The tree learners are about 99% accurate (98.5% or more)",
            ", ".join(f"{PAPER[name]}%" for name in trees),
            ", ".join(f"{accuracy[name]:.2f}%" for name in trees),
            boolean_verdict(all(accuracy[name] >= 98.5 for name in trees)),
        ],
        [
            "CART is the most accurate",
            f"{PAPER['cart']}%",
            f"{accuracy['cart']:.2f}%; the best is `{best}` at {accuracy[best]:.2f}%",
            boolean_verdict(best == "cart"),
        ],
    ]
    for test in (test for test in results["comparisons"] if test["first"] == "cart"):
        other, lead = test["second"], 100 * test["difference"]["mean"]
        significant = test["p"] < 0.05
        worse = other == "mars"
        rows.append(
            [
                f"`{other}` is {'worse than' if worse else 'level with'} CART by a paired t-test",
                f"{PAPER[other] - PAPER['cart']:+.2f} points, p = {PAPER_P[other]}",
                f"{-lead:+.2f} points, p = {test['p']:.3f}",
                boolean_verdict(significant and lead > 0 if worse else not significant),
            ]
        )
    top_feature = {
        name: max(by_name[name]["importance"], key=lambda entry: entry["share"])["feature"]
        for name in PAPER
    }
    rows.append(
        [
            "Size is CART's most important variable",
            "size, then hits, then retrieval time",
            ", ".join(f"`{name}` {feature}" for name, feature in top_feature.items()),
            boolean_verdict(top_feature["cart"] == "size"),
        ]
    )
    study.add_claims(rows)


def write(study: Study) -> None:
    """Runs the study and builds its page."""
    room = unpack_room(study)
    results = evaluate(study, room)
    classifiers = results["classifiers"]
    keys = ["training_accuracy", "accuracy", "tpr", "tnr", "auc"]
    study.add_csv(
        "folds",
        [
            {"classifier": classifier["name"], "fold": number} | {key: fold[key] for key in keys}
            for classifier in classifiers
            for number, fold in enumerate(classifier["folds"], 1)
        ],
    )
    study.add_text(f"""
        # Sulaiman et al. (2011): four learners decide "cache or not"

        This is the paper's own data, `{ROOM}` of the BU trace, in 10 random folds with its settings.
        Our table has {classifiers[0]["test_rows"]:,} URLs to the paper's 17,224: it leaves out those that were never
        logged with a size. The label is a weighted sum of a URL's size, hits and retrieval time
        against a threshold, which the paper does not give; we take the mean.
        **That label is a function of the three inputs**, so high accuracy shows that a learner can
        trace a plane, and nothing about caching. The commoner class is {classifiers[0]["majority_baseline"]:.2%} of the rows.
    """)
    add_claims(study, results)
    study.add_table(
        ["Learner", "Test accuracy", "Deviation", "The paper's", "TPR", "TNR", "AUC"],
        (
            [
                classifier["name"],
                *two_decimals(
                    100 * classifier["over_folds"]["accuracy"][key] for key in ("mean", "deviation")
                ),
                PAPER[classifier["name"]],
                *two_decimals(100 * classifier[key] for key in ("tpr", "tnr")),
                f"{classifier['auc']:.4f}",
            ]
            for classifier in classifiers
        ),
    )
    study.add_text("""
        ## In a cache

        The paper simulates no cache, and its label needs the hits of the whole log. Here the same learners
        predict a revisit within 30 minutes from the same three variables, as known at each request, and one
        LRU cache stores only what they admit. Against plain LRU, from 1 to 64 MiB:
    """)
    sweep = study.run("admission", trace=room)
    study.add_table(
        ["Policy", "HR", "BHR"],
        (
            [
                f"`{policy}`",
                *(
                    summarize_gains(
                        differences(sweep.curve(ratio, policy), sweep.curve(ratio, "lru"))
                    )
                    for ratio in (HR, BHR)
                ),
            ]
            for policy in sweep.values("policy")[1:]
        ),
    )
    study.add_chart(sweep, "hit-ratio-by-capacity", "HR with and without admission by a classifier")
