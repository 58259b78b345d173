#!/usr/bin/env python3
"""Compares the hits of our policies with those of libCacheSim. Needs COOPCACHE_TRACES.

Both simulators read the same oracleGeneral files and count every request. Each line of output gives
our hit ratio minus libCacheSim's, in percentage points, at four capacities. A policy must either
have exactly the same hits, or reproduce its known difference. A change in either direction fails.
"""

import tempfile
from pathlib import Path

from common import (
    BU_TRACE,
    check,
    coopcache_json,
    exit_with_status,
    real_trace_path,
    run_coopcache,
)
from libcachesim_runner import run_libcachesim

CAPACITIES = [mebibytes << 20 for mebibytes in (4, 16, 64, 256)]

EQUAL_POLICIES = ["lru", "fifo", "lfu", "sieve", "s3-fifo", "gdsf-admit", "belady"]

# Our hit ratio minus libCacheSim's, in points, for each trace and capacity. The figures were
# measured with coopcache 0.1.0. Each comment names the likely cause.
KNOWN_DIFFERENCES = {
    # Objects of equal size may be evicted in a different order.
    "size": {
        "bu": [0.000, 0.001, 0.001, 0.000],
        "generated": [0.003, 0.001, -0.001, 0.000],
    },
    # Our ARC moves its target by the size of the ghost that was hit. With a step of one byte, most
    # of the difference at large capacities disappears.
    "arc": {
        "bu": [-0.266, 0.048, 0.357, 0.558],
        "generated": [-0.508, -0.320, -0.481, -0.185],
    },
    "arc:step=byte": {
        "bu": [-0.237, -0.076, -0.044, 0.004],
        "generated": [-0.293, -0.172, -0.252, -0.132],
    },
    # We compare all objects at an eviction, and libCacheSim compares a sample of 128.
    "belady-size": {
        "bu": [0.025, 0.026, 0.129, 0.000],
        "generated": [0.028, 0.023, 0.097, 0.247],
    },
    # Our W-TinyLFU compares a candidate with all the victims that it would displace.
    "w-tinylfu": {
        "bu": [0.899, 0.511, 0.839, 1.854],
        "generated": [1.615, 0.410, 0.536, 0.876],
    },
    # Our LHD departs from its paper so that it learns in small caches too.
    "lhd": {
        "bu": [2.130, 1.794, 1.283, 0.748],
        "generated": [2.988, 3.067, 2.878, 1.873],
    },
}
# Both simulators give the same hits every time, even where they sample, because each run starts a
# new process with the same seed. The tolerance only allows for the rounding of the figures above.
TOLERANCE = 0.001


def measure_differences(trace: Path, policy: str, capacities: list[int]) -> list[float]:
    """Our hit ratio minus libCacheSim's at each capacity, in points. Equal hits give exactly 0."""
    flags = ["--policy", policy, "--capacity", ",".join(map(str, capacities)), "--warmup", "0%"]
    runs = coopcache_json("run", "--trace", trace, *flags)["runs"]
    differences = []
    for run, capacity in zip(runs, capacities, strict=True):
        their_hits = round(run_libcachesim(trace, policy, capacity).hit_ratio * run["requests"])
        differences.append(100 * (run["hits"] - their_hits) / run["requests"])
    return differences


def format_points(differences: list[float]) -> str:
    return " ".join(f"{points:+7.3f}" if points else f"{'equal':>7}" for points in differences)


def check_equal_hits(trace: Path, policy: str, capacities: list[int]) -> None:
    differences = measure_differences(trace, policy, capacities)
    check(not any(differences), f"{trace.stem:10} {policy:14} {format_points(differences)}")


def check_known_difference(trace: Path, policy: str) -> None:
    differences = measure_differences(trace, policy, CAPACITIES)
    expected = KNOWN_DIFFERENCES[policy][trace.stem]
    pairs = zip(differences, expected, strict=True)
    passed = all(abs(measured - known) <= TOLERANCE for measured, known in pairs)
    remark = "as known" if passed else f"expected {expected}"
    check(passed, f"{trace.stem:10} {policy:14} {format_points(differences)}  {remark}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        bu, generated, one_byte = (
            Path(folder) / f"{name}.oracleGeneral" for name in ("bu", "generated", "one-byte")
        )
        run_coopcache("trace", "convert", real_trace_path(BU_TRACE), "--out", bu)
        run_coopcache("trace", "generate", "--out", generated)
        run_coopcache("trace", "generate", "--sizes=fixed", "--median-size=1", "--out", one_byte)
        for trace in (bu, generated):
            for policy in EQUAL_POLICIES:
                check_equal_hits(trace, policy, CAPACITIES)
            for policy in KNOWN_DIFFERENCES:
                check_known_difference(trace, policy)
        # When every object is one byte, both ARCs are the algorithm of the paper.
        check_equal_hits(one_byte, "arc", [100, 400, 1_600, 6_400])
    exit_with_status()


if __name__ == "__main__":
    main()
