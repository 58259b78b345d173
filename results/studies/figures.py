"""Reads figures from results, and turns them into verdicts by the rule in results/README.md."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

Row = dict[str, Any]

HR = "hit_ratio"
BHR = "byte_hit_ratio"
RATIOS = {"HR": HR, "BHR": BHR}
# Differences below this many percentage points are ties: they print as 0.00.
TIE = 0.005


@dataclass
class Sweep:
    """The JSON output of `coopcache run`, and the results folder that it wrote."""

    results: Row
    folder: Path

    def values(self, key: str) -> list[Any]:
        """The distinct values of a key, in the order of the runs."""
        return list(dict.fromkeys(run[key] for run in self.results["runs"]))

    def mean(self, measure: str, policy: str, **where: object) -> float:
        """The mean of a measure over seeds. The matching runs must differ only in their seed."""
        wanted = {"policy": policy, **where}
        runs = [run for run in self.results["runs"] if wanted.items() <= run.items()]
        if not runs or len({run["seed"] for run in runs}) < len(runs):
            raise LookupError(f"{len(runs)} runs have {wanted}")
        return fmean(run[measure] for run in runs)

    def percent(self, measure: str, policy: str, **where: object) -> float:
        """The mean of a ratio over seeds, in percent."""
        return 100 * self.mean(measure, policy, **where)

    def curve(self, measure: str, policy: str, **where: object) -> list[float]:
        """A ratio in percent at each capacity."""
        sizes = self.values("capacity")
        return [self.percent(measure, policy, capacity=size, **where) for size in sizes]


def differences(these: Sequence[float], those: Sequence[float]) -> list[float]:
    """Subtracts each of `those` from the corresponding one of `these`."""
    return [this - that for this, that in zip(these, those, strict=True)]


def two_decimals(values: Iterable[float]) -> list[str]:
    """Formats numbers for a table."""
    return [f"{value:.2f}" for value in values]


def summarize_gains(gains: Sequence[float]) -> str:
    """Describes gains in percentage points: their range, mean, wins and losses."""
    wins, losses = sum(gain >= TIE for gain in gains), sum(gain <= -TIE for gain in gains)
    return (
        f"{min(gains):+z.2f} to {max(gains):+z.2f} points, mean {fmean(gains):+z.2f}; "
        f"ahead in {wins} and behind in {losses} of {len(gains)}"
    )


def verdict(gains: Sequence[float]) -> str:
    """The verdict on a claim that these gains are positive."""
    if fmean(gains) < TIE:
        return "**fails**"
    return "**holds**" if min(gains) > -TIE else "**holds on average** only"


def claim_row(claim: str, figure: str, gains: Sequence[float]) -> list[str]:
    """A row for `Study.add_claims`. `figure` is the paper's own figure."""
    return [claim, figure, summarize_gains(gains), verdict(gains)]


def boolean_verdict(holds: bool) -> str:
    """The verdict on a claim that is either true or false."""
    return "**holds**" if holds else "**fails**"
