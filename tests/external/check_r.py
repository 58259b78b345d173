#!/usr/bin/env python3
"""Compares `cart`, `mars`, `rf` and `treenet` with rpart, earth, randomForest and gbm.

Needs COOPCACHE_TRACES. Each side trains on the first 30% of the BU trace and scores the rest. This
script computes accuracy and AUC from both sets of probabilities with the same code. R's output is
cached under target/outside by a hash of its inputs, and `--fresh` runs R again.
"""

import csv
from itertools import groupby

from common import apt_install, check, coopcache_json, exit_with_status
from learning import WORK, export_bu_tables, run_cached

READ_DATA = """
files <- commandArgs(TRUE)
train <- read.csv(files[1], stringsAsFactors = TRUE)
test <- read.csv(files[2])
test$type <- factor(test$type, levels(train$type))
set.seed(1)
"""
# The R code for each learner, with our default settings. It leaves the probabilities in `p`.
MODELS = {
    "cart": """
        library(rpart)
        full <- rpart(factor(revisit) ~ ., train, cp = 0, minsplit = 10, minbucket = 3,
                      xval = 10, maxsurrogate = 0, maxcompete = 0)
        sizes <- full$cptable
        best <- which.min(sizes[, "xerror"])
        chosen <- which(sizes[, "xerror"] <= sizes[best, "xerror"] + sizes[best, "xstd"])[1]
        p <- predict(prune(full, cp = sizes[chosen, "CP"]), test)[, "1"]
    """,
    "mars": """
        library(earth)
        model <- earth(revisit ~ ., train, degree = 1, nk = 21, penalty = 2, thresh = 0.001)
        p <- pmin(1, pmax(0, predict(model, test)))
    """,
    "rf": """
        library(randomForest)
        model <- randomForest(factor(revisit) ~ ., train, ntree = 100, mtry = 2, nodesize = 1)
        p <- predict(model, test, type = "prob")[, "1"]
    """,
    "treenet": """
        library(gbm)
        model <- gbm(revisit ~ ., "bernoulli", train, n.trees = 200, interaction.depth = 5,
                     shrinkage = 0.1, bag.fraction = 0.5, n.minobsinnode = 10)
        p <- predict(model, test, n.trees = 200, type = "response")
    """,
}
# On this data set, earth skips a knot if the earlier terms explain over 99% of its hinge function.
# This setting makes our MARS do the same.
MATCHING_SETTINGS = ["--set", "mars.tolerance=0.01"]
PRINT_PROBABILITIES = 'writeLines(sprintf("%.17g", p))'


def accuracy_and_auc(probabilities: list[float], labels: list[bool]) -> tuple[float, float]:
    """The AUC is the probability that a positive row outranks a negative one; a tie counts half."""
    rows = sorted(zip(probabilities, labels, strict=True))
    accuracy = sum((probability > 0.5) == label for probability, label in rows) / len(rows)
    wins, negatives = 0.0, 0
    for _, tied in groupby(rows, key=lambda row: row[0]):
        classes = [label for _, label in tied]
        wins += classes.count(True) * (negatives + classes.count(False) / 2)
        negatives += classes.count(False)
    return accuracy, wins / (negatives * (len(rows) - negatives))


def main() -> None:
    apt_install("r-cran-rpart", "r-cran-earth", "r-cran-randomforest", "r-cran-gbm")
    train, test = export_bu_tables("csv")
    file = WORK / "predictions.csv"
    for name, model in MODELS.items():
        options = ["--classifier", name, "--predictions", file, *MATCHING_SETTINGS]
        results = coopcache_json("learn", "evaluate", "--train", train, "--test", test, *options)
        with file.open() as opened:
            rows = list(csv.DictReader(opened))
        labels = [row["label"] == "1" for row in rows]
        accuracy, auc = accuracy_and_auc([float(row["probability"]) for row in rows], labels)
        reported = results["classifiers"][0]
        check(
            abs(reported["accuracy"] - accuracy) + abs(reported["auc"] - auc) < 1e-9,
            f"{name}: the printed accuracy and AUC are those of its predictions",
        )
        script = WORK / f"{name}.R"
        script.write_text(READ_DATA + model + PRINT_PROBABILITIES + "\n")
        r_output = run_cached("Rscript", script, train, test)
        r_accuracy, r_auc = accuracy_and_auc([float(line) for line in r_output.split()], labels)
        check(
            abs(accuracy - r_accuracy) <= 0.005 and abs(auc - r_auc) <= 0.01,
            f"{name}: accuracy {accuracy:.2%}, R {r_accuracy:.2%}; AUC {auc:.4f}, R {r_auc:.4f}",
        )
    exit_with_status()


if __name__ == "__main__":
    main()
