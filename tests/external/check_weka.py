#!/usr/bin/env python3
"""Compares the output of `j48` and `nb` with that of Weka's J48 and NaiveBayes -D.

Needs COOPCACHE_TRACES. Weka's output is cached under target/outside by a hash of its inputs.
`--fresh` runs Weka again, which is needed for a fair comparison of training times.
"""

import csv
import random
import re
import statistics
from pathlib import Path

from common import apt_install, check, coopcache_json, exit_with_status
from learning import WORK, export_bu_tables, run_cached

EXAMPLES = Path("/usr/share/doc/weka/examples")
# All of Weka's examples that have two classes and no string attribute.
TWO_CLASS_EXAMPLES = [
    "breast-cancer",
    "credit-g",
    "diabetes",
    "ionosphere",
    "labor",
    "supermarket",
    "unbalanced",
    "vote",
    "weather.nominal",
    "weather.numeric",
]
WEKA_CLASSIFIERS = {
    "j48": ["weka.classifiers.trees.J48"],
    "nb": ["weka.classifiers.bayes.NaiveBayes", "-D"],
}
J48_SETTINGS = {
    "j48.prune=false": ["-U"],
    "j48.confidence=0.05": ["-C", "0.05"],
    "j48.min_leaf=10": ["-M", "10"],
}


def run_weka(name: str, *options: object) -> str:
    """Runs Weka's counterpart of our classifier `name`, and returns its output."""
    return run_cached(
        "java", "-Xmx2g", "-cp", "/usr/share/java/weka.jar", *WEKA_CLASSIFIERS[name], *options
    )


def number_after(label: str, text: str) -> float:
    """The first number after a label in Weka's output."""
    match = re.search(label + r"[\s:]+([\d.]+)", text)
    if not match:
        raise SystemExit(f"no `{label}` in Weka's output:\n{text}")
    return float(match[1])


def check_table(path: Path, name: str, setting: str = "") -> None:
    """Trains and tests on the whole file, and compares correct predictions and leaves."""
    options = ["--classifier", name, *(["--set", setting] if setting else [])]
    results = coopcache_json("learn", "evaluate", "--train", path, "--test", path, *options)
    ours = results["classifiers"][0]
    theirs = run_weka(name, "-t", path, "-no-cv", *J48_SETTINGS.get(setting, []))
    figures = {"Correctly Classified Instances": round(ours["accuracy"] * ours["test_rows"])}
    if name == "j48":
        figures["Number of Leaves"] = ours["leaves"]
    for label, value in figures.items():
        expected = number_after(label, theirs)
        what = f"{path.stem} {setting or name}"
        check(value == expected, f"{what}: {label.lower()} {value}, Weka {expected:.0f}")


def generate_table(seed: int) -> Path:
    """Writes a noisy table of numeric and nominal features. An odd seed adds missing values."""
    rng = random.Random(seed)
    lines = ["@relation generated"]
    lines += [f"@attribute x{index} numeric" for index in range(3)]
    lines += [f"@attribute n{index} {{0,1,2,3}}" for index in range(3)]
    lines += ["@attribute class {0,1}", "@data"]
    for _ in range(500 * seed):
        row = [rng.randrange(values) for values in (10, 100, 1000, 4, 4, 4)]
        rule = (row[0] * 10 + row[1] > 90) != (row[3] == 1 and row[2] > 300)
        cells = ["?" if seed % 2 and rng.random() < 0.1 else cell for cell in row]
        lines.append(",".join(map(str, [*cells, int(rule != (rng.random() < 0.2))])))
    WORK.mkdir(parents=True, exist_ok=True)
    path = WORK / f"generated-{seed}.arff"
    path.write_text("\n".join(lines) + "\n")
    return path


def check_tables() -> None:
    """Checks Weka's examples and generated tables. The latter also get other J48 settings."""
    generated_tables = [generate_table(seed) for seed in range(1, 5)]
    for path in [EXAMPLES / f"{name}.arff" for name in TWO_CLASS_EXAMPLES] + generated_tables:
        for name in WEKA_CLASSIFIERS:
            check_table(path, name)
    for path in generated_tables:
        for setting in J48_SETTINGS:
            check_table(path, "j48", setting)


def check_predictions(name: str, train: Path, test: Path) -> None:
    """Compares the class of every test row."""
    file = WORK / "predictions.csv"
    options = ["--classifier", name, "--predictions", file]
    results = coopcache_json("learn", "evaluate", "--train", train, "--test", test, *options)
    with file.open() as rows:
        ours = [row["class"] for row in csv.DictReader(rows)]
    listing = run_weka(name, "-t", train, "-T", test, "-p", 0)
    theirs = re.findall(r"^\s*\d+\s+\d:\d\s+\d:(\d)", listing, re.MULTILINE)
    same = sum(a == b for a, b in zip(ours, theirs, strict=True))
    accuracy = results["classifiers"][0]["accuracy"]
    check(
        same >= 0.99 * len(ours),
        f"BU {name}: {same} of {len(ours)} predictions agree; accuracy {accuracy:.2%}",
    )


def check_speed(train: Path) -> None:
    """Compares the time to build J48, without reading, on one thread."""
    theirs = run_weka("j48", "-t", train, "-no-cv")
    options = ["--split", "none", "--classifier", "j48", "--timings", "--jobs", 1]
    runs = [
        coopcache_json("learn", "evaluate", train, *options)["classifiers"][0] for _ in range(5)
    ]
    ours = statistics.median(run["training_seconds"] for run in runs)
    seconds = number_after("Time taken to build model", theirs)
    their_leaves = number_after("Number of Leaves", theirs)
    print(f"     BU j48: {runs[0]['leaves']} leaves, Weka {their_leaves:.0f}")
    check(
        seconds >= 5 * ours,
        f"BU j48 trains in {ours:.3f} s, Weka in {seconds} s: {seconds / ours:.1f} times as fast",
    )


def main() -> None:
    apt_install("weka")
    check_tables()
    train, test = export_bu_tables("arff")
    for name in WEKA_CLASSIFIERS:
        check_predictions(name, train, test)
    check_speed(train)
    exit_with_status()


if __name__ == "__main__":
    main()
