"""Runs libCacheSim, for the comparisons of hit ratios and of speed."""

from dataclasses import dataclass
from pathlib import Path

from common import pip_install, run_command

# The class in libCacheSim that corresponds to each of our policies.
POLICY_CLASSES = {
    "lru": "LRU",
    "fifo": "FIFO",
    "lfu": "LFU",
    "sieve": "Sieve",
    "s3-fifo": "S3FIFO",
    "gdsf-admit": "GDSF",
    "size": "Size",
    "arc": "ARC",
    "arc:step=byte": "ARC",
    "w-tinylfu": "WTinyLFU",
    "lhd": "LHD",
    "belady": "Belady",
    "belady-size": "BeladySize",
}

# libCacheSim writes to standard output too, so a marker precedes the result.
PROGRAM = """
import sys, time
import libcachesim
trace, policy_class, capacity = sys.argv[1:]
reader = libcachesim.TraceReader(trace, libcachesim.TraceType.ORACLE_GENERAL_TRACE)
cache = getattr(libcachesim, policy_class)(int(capacity))
start = time.perf_counter()
miss_ratio, _ = cache.process_trace(reader)
print("\\nresult", time.perf_counter() - start, 1 - miss_ratio)
"""


@dataclass(frozen=True)
class LibCacheSimRun:
    """The time that `process_trace` took, and the hit ratio over the whole trace."""

    seconds: float
    hit_ratio: float


def run_libcachesim(trace: Path, policy: str, capacity: int) -> LibCacheSimRun:
    """Replays an oracleGeneral trace with libCacheSim's counterpart of our `policy`.

    Each run has a process of its own, so that no run inherits memory or the state of the random
    generator from an earlier one.
    """
    python = pip_install("libcachesim==0.3.5")
    printed = run_command(python, "-c", PROGRAM, trace, POLICY_CLASSES[policy], capacity)
    seconds, hit_ratio = printed.rsplit("\nresult", 1)[1].split()[:2]
    return LibCacheSimRun(float(seconds), float(hit_ratio))
