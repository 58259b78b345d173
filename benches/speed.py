#!/usr/bin/env python3
"""Times whole runs of coopcache against libCacheSim, or against another coopcache binary.

The programs that are compared run in turn on the same file, so that they meet the same load on the
machine. coopcache is timed as a whole process, including reading and training. For libCacheSim only
`process_trace` is timed. COOPCACHE_BIN names the binary to time; the default is a release build.

parts:
  single    one cache with each policy, against libCacheSim
  ring      1,000 peers, against one LRU cache in libCacheSim
  sweep     6 policies at 8 capacities, against libCacheSim and on two cores
  scale     ten times the requests, and 100,000 peers
  release   all of the above and `adaptive`, against the binary that --baseline names
"""

import argparse
import json
import math
import os
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "external"))

from common import TARGET, check, coopcache_binary, exit_with_status, run_coopcache
from libcachesim_runner import run_libcachesim

GIB = 1 << 30
DEFAULT_REQUESTS = 10_000_000
SWEEP_POLICIES = ["lru", "fifo", "lfu", "sieve", "s3-fifo", "arc"]
# For each policy, how many times as fast as libCacheSim we aim to be.
SINGLE_TARGETS = {"lru": 5, "fifo": 5, "lfu": 5, "sieve": 5, "s3-fifo": 5, "gdsf-admit": 10}
RING_TARGETS = {"lru": 1, "ic-j48-gds": 0.5, "ic-nb-lru": 0.5}
# The 97.5th percentile of Student's t distribution, by degrees of freedom.
T_QUANTILES = {1: 12.71, 2: 4.30, 3: 3.18, 4: 2.78, 5: 2.57, 7: 2.36, 9: 2.26, 15: 2.13, 29: 2.05}


@dataclass(frozen=True)
class Workload:
    """Zipf 0.8 over a tenth as many objects as requests, with log-normal sizes."""

    requests: int
    trace_format: str = "oracle-general"
    # Whether the ids are spread over 64 bits, as they are in many published traces.
    hashed_ids: bool = False

    def path(self) -> Path:
        """The trace file, which is generated on first use and then kept under target/speed."""
        suffix = "-hashed" if self.hashed_ids else ""
        path = TARGET / "speed" / f"zipf-{self.requests}{suffix}.{self.trace_format}"
        if path.exists():
            return path
        path.parent.mkdir(parents=True, exist_ok=True)
        if self.hashed_ids:
            write_with_hashed_ids(Workload(self.requests).path(), path)
        else:
            run_coopcache(
                *("trace", "generate", "--plain", "--zipf", 0.8, "--clients", 0),
                *("--requests", self.requests, "--objects", self.requests // 10),
                *("--to", self.trace_format, "--out", path),
            )
        return path


def write_with_hashed_ids(source: Path, destination: Path) -> None:
    """Copies an oracleGeneral trace, and replaces each id by its Fibonacci hash.

    The copy is streamed, because Linux counts this script's peak memory in that of its children.
    """
    record = struct.Struct("<IQIq")
    unfinished = destination.with_suffix(".partial")
    with source.open("rb") as reader, unfinished.open("wb") as writer:
        while block := reader.read(record.size << 16):
            for seconds, object_id, size, next_request in record.iter_unpack(block):
                hashed_id = object_id * 0x9E3779B97F4A7C15 % 2**64
                writer.write(record.pack(seconds, hashed_id, size, next_request))
    unfinished.rename(destination)


@dataclass(frozen=True)
class Measurement:
    """The time, the peak memory and the results of one coopcache process."""

    seconds: float
    peak_bytes: int
    runs: list[dict[str, Any]]


@dataclass(frozen=True)
class Row:
    """One `coopcache run` command of the benchmark."""

    name: str
    workload: Workload
    flags: list[object]
    jobs: int = 1

    def measure(self, binary: Path | None = None) -> Measurement:
        """Runs the command once, by default with the binary that is being timed."""
        command = [binary or coopcache_binary(), "run", "--trace", self.workload.path()]
        words = [
            str(word) for word in [*command, *self.flags, "--jobs", self.jobs, "--format=json"]
        ]
        with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
            start = time.perf_counter()
            process = subprocess.Popen(words, stdout=stdout, stderr=stderr)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            stdout.seek(0)
            stderr.seek(0)
            if process.returncode != 0:
                sys.exit(f"{' '.join(words)} failed:\n{stderr.read().decode()}")
            return Measurement(seconds, usage.ru_maxrss * 1024, json.load(stdout)["runs"])

    def seconds(self) -> float:
        return self.measure().seconds


class Benchmark:
    """Defines the rows. The capacity is 1 GiB for 10 M requests, and in proportion otherwise."""

    def __init__(self, requests: int) -> None:
        self.workload = Workload(requests)
        self.capacity = GIB * requests // DEFAULT_REQUESTS
        self.sweep_capacities = [(self.capacity << step) // 32 for step in range(8)]

    def one_cache(self, policy: str, *, hashed_ids: bool = False) -> Row:
        name = f"one cache, {policy}{', hashed ids' if hashed_ids else ''}"
        workload = Workload(self.workload.requests, hashed_ids=hashed_ids)
        return Row(name, workload, ["--policy", policy, "--capacity", self.capacity, "--warmup", 0])

    def ring(self, policy: str, *, peers: int = 1000, delays: bool = False) -> Row:
        name = f"{peers:,} peers, {policy}{', delays' if delays else ''}"
        flags: list[object] = ["--policy", policy, "--peers", peers, "--cooperation", "directory"]
        flags += ["--total-capacity", self.capacity, *(["--set", "network={}"] if delays else [])]
        return Row(name, self.workload, flags)

    def large_ring(self) -> Row:
        return self.ring("lru", peers=100_000)

    def large_ring_setup(self) -> Row:
        return Row("100,000 peers, 1,000 requests", Workload(1000), self.large_ring().flags)

    def sweep(self, jobs: int) -> Row:
        capacities = ",".join(map(str, self.sweep_capacities))
        flags = ["--policy", ",".join(SWEEP_POLICIES), "--capacity", capacities, "--warmup", 0]
        return Row(f"sweep of 6 policies x 8 sizes, --jobs {jobs}", self.workload, flags, jobs)

    def binary_trace(self, factor: int) -> Row:
        """One LRU cache, with `factor` times the requests and the capacity."""
        workload = Workload(self.workload.requests * factor, "binary")
        flags = ["--policy", "lru", "--capacity", self.capacity * factor]
        return Row(f"binary trace of {workload.requests:,} requests", workload, flags)

    def all_rows(self) -> list[Row]:
        return [
            *(self.one_cache(policy) for policy in SINGLE_TARGETS),
            self.one_cache("lru", hashed_ids=True),
            self.one_cache("adaptive"),
            *(self.ring(policy) for policy in RING_TARGETS),
            self.ring("lru", delays=True),
            self.ring("adaptive"),
            self.sweep(jobs=1),
            self.sweep(jobs=2),
            self.binary_trace(1),
            self.binary_trace(10),
            self.large_ring(),
            self.large_ring_setup(),
        ]

    def libcachesim_seconds(self, policy: str, capacity: int) -> float:
        return run_libcachesim(self.workload.path(), policy, capacity).seconds


def medians_in_turn(rounds: int, *timers: Callable[[], float]) -> list[float]:
    """Calls all the timers once in each round, and returns the median time of each."""
    times = [[timer() for timer in timers] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def check_speedup(name: str, seconds: float, other_seconds: float, target: float) -> None:
    speedup = other_seconds / seconds
    times = f"{seconds:.2f} s against {other_seconds:.2f} s"
    check(speedup >= target, f"{name}: {times}, {speedup:.2f}x (target {target}x)")


def time_single(benchmark: Benchmark, rounds: int) -> None:
    cases = [(policy, benchmark.one_cache(policy)) for policy in SINGLE_TARGETS]
    for policy, row in [*cases, ("lru", benchmark.one_cache("lru", hashed_ids=True))]:
        ours, theirs = [], []
        for _ in range(rounds):
            ours.append(row.measure())
            theirs.append(run_libcachesim(row.workload.path(), policy, benchmark.capacity))
        # The hit ratios show that both simulators did the same work.
        check_speedup(
            f"{row.name} (HR {ours[0].runs[0]['hit_ratio']:.4f} and {theirs[0].hit_ratio:.4f})",
            statistics.median(run.seconds for run in ours),
            statistics.median(run.seconds for run in theirs),
            SINGLE_TARGETS[policy],
        )


def time_ring(benchmark: Benchmark, rounds: int) -> None:
    rows = [benchmark.ring(policy) for policy in RING_TARGETS]
    delayed = benchmark.ring("lru", delays=True)
    their_lru = partial(benchmark.libcachesim_seconds, "lru", benchmark.capacity)
    their_seconds, delayed_seconds, *our_seconds = medians_in_turn(
        rounds, their_lru, delayed.seconds, *(row.seconds for row in rows)
    )
    for row, seconds, target in zip(rows, our_seconds, RING_TARGETS.values(), strict=True):
        check_speedup(row.name, seconds, their_seconds, target)
    rate = benchmark.workload.requests / delayed_seconds / 1e6
    figures = f"{delayed_seconds:.2f} s, {rate:.2f} M requests/s"
    check(rate >= 0.5, f"{delayed.name}: {figures} (target 0.5)")


def time_sweep(benchmark: Benchmark, rounds: int) -> None:
    """libCacheSim's time is the sum of 48 runs, each of which is timed once."""
    serial, parallel = benchmark.sweep(jobs=1), benchmark.sweep(jobs=2)
    serial_seconds, parallel_seconds = medians_in_turn(rounds, serial.seconds, parallel.seconds)
    their_seconds = sum(
        benchmark.libcachesim_seconds(policy, capacity)
        for policy in SWEEP_POLICIES
        for capacity in benchmark.sweep_capacities
    )
    check_speedup(serial.name, serial_seconds, their_seconds, 10)
    check_speedup(f"{parallel.name} against 1", parallel_seconds, serial_seconds, 1.8)


def time_scale(benchmark: Benchmark, rounds: int) -> None:
    def nanoseconds_per_request_and_peak_gib(row: Row) -> tuple[float, float]:
        runs = [row.measure() for _ in range(rounds)]
        seconds = statistics.median(run.seconds for run in runs)
        return 1e9 * seconds / row.workload.requests, max(run.peak_bytes for run in runs) / GIB

    long_trace = benchmark.binary_trace(10)
    short_ns, _ = nanoseconds_per_request_and_peak_gib(benchmark.binary_trace(1))
    long_ns, peak_gib = nanoseconds_per_request_and_peak_gib(long_trace)
    check(peak_gib < 4, f"{long_trace.name}: {peak_gib:.2f} GiB (target 4)")
    figures = f"{long_ns:.1f} ns a request, against {short_ns:.1f} for a tenth of the requests"
    check(long_ns <= 2 * short_ns, f"{long_trace.name}: {figures} (target: at most twice)")

    large_ring, setup = benchmark.large_ring(), benchmark.large_ring_setup()
    run = large_ring.measure()
    peak_gib = run.peak_bytes / GIB
    check(peak_gib < 2, f"{large_ring.name}: {run.seconds:.1f} s, {peak_gib:.2f} GiB (target 2)")
    seconds = setup.seconds()
    check(seconds < 10, f"{setup.name}: {seconds:.2f} s (target 10)")


def geometric_mean_with_interval(ratios: list[float]) -> tuple[float, float, float]:
    """The geometric mean of two or more ratios, and the two ends of its 95% confidence interval."""
    logs = [math.log(ratio) for ratio in ratios]
    quantile = T_QUANTILES[max(degrees for degrees in T_QUANTILES if degrees < len(logs))]
    mean, margin = statistics.fmean(logs), quantile * statistics.stdev(logs) / math.sqrt(len(logs))
    return math.exp(mean), math.exp(mean - margin), math.exp(mean + margin)


def compare_with_baseline(row: Row, baseline: Path, rounds: int) -> None:
    """Fails if the counts differ, or if the whole interval of the time ratio lies above 1."""
    ours: list[Measurement] = []
    theirs: list[Measurement] = []
    order = [(coopcache_binary(), ours), (baseline, theirs)]
    for _ in range(rounds):
        for binary, measurements in order:
            measurements.append(row.measure(binary))
        # The binaries take turns at going first, because the second finds the machine warmed up.
        order.reverse()

    def counts(measurement: Measurement) -> list[list[int]]:
        keys = ["requests", "local_hits", "peer_hits", "hit_bytes", "evictions", "messages"]
        return [[run[key] for key in keys] for run in measurement.runs]

    def summary(measurements: list[Measurement]) -> str:
        seconds = statistics.median(run.seconds for run in measurements)
        return f"{seconds:6.2f} s {max(run.peak_bytes for run in measurements) >> 20:5} MiB"

    ratios = [our.seconds / their.seconds for our, their in zip(ours, theirs, strict=True)]
    ratio, low, high = geometric_mean_with_interval(ratios)
    same_counts = counts(ours[0]) == counts(theirs[0])
    line = (
        f"{row.name:40} {summary(ours)} | {summary(theirs)} | {ratio:.3f} ({low:.3f} to {high:.3f})"
    )
    check(same_counts and low <= 1, line + ("" if same_counts else "; the counts differ"))


def time_release(rows: list[Row], baseline: Path, rounds: int) -> None:
    print(f"Each row is {coopcache_binary()} | {baseline} | the ratio of their times.")
    print(f"A ratio above 1 is slower. Its 95% confidence interval is from {rounds} pairs of runs.")
    print("Chance alone fails one row in 40, so repeat a failed row with --only and more --rounds.")
    for row in rows:
        compare_with_baseline(row, baseline, rounds)


def main() -> None:
    parts = {"single": time_single, "ring": time_ring, "sweep": time_sweep, "scale": time_scale}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("parts", nargs="*", help="default: release if --baseline is given, and else the others")
    add("--rounds", type=int, help="how often each row is timed (default: 3, or 6 for release)")
    add("--requests", type=int, default=DEFAULT_REQUESTS, help="the length of the trace")
    add("--baseline", type=Path, metavar="BINARY", help="the coopcache binary for release")
    add("--only", default="", metavar="TEXT", help="in release, only the rows named with TEXT")
    arguments = parser.parse_args()
    names = arguments.parts or (["release"] if arguments.baseline else list(parts))
    if unknown := set(names) - {*parts, "release"}:
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if arguments.requests < 10_000:
        parser.error("--requests must be at least 10000")
    min_rounds = 2 if "release" in names else 1
    if arguments.rounds is not None and arguments.rounds < min_rounds:
        parser.error(f"--rounds must be at least {min_rounds}")
    if "release" in names and not (arguments.baseline and arguments.baseline.is_file()):
        parser.error("the part `release` needs --baseline with the path of a coopcache binary")
    benchmark = Benchmark(arguments.requests)
    release_rows = [row for row in benchmark.all_rows() if arguments.only in row.name]
    if not release_rows:
        parser.error(f"no row has `{arguments.only}` in its name")

    for name in names:
        if name == "release":
            time_release(release_rows, arguments.baseline.resolve(), arguments.rounds or 6)
        else:
            parts[name](benchmark, arguments.rounds or 3)
    exit_with_status()


if __name__ == "__main__":
    main()
