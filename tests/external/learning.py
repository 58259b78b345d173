"""Helpers for the checks against Weka and R: the BU data set, and a cache of the tools' output."""

import hashlib
import sys
from pathlib import Path

from common import BU_TRACE, TARGET, real_trace_path, run_command, run_coopcache

WORK = TARGET / "outside"


def export_bu_tables(extension: str) -> tuple[Path, Path]:
    """Writes the BU trace's features: the first 30% for training, and the rest for testing."""
    WORK.mkdir(parents=True, exist_ok=True)
    train, test = WORK / f"bu-train.{extension}", WORK / f"bu-test.{extension}"
    trace = real_trace_path(BU_TRACE)
    run_coopcache("learn", "dataset", trace, "--out", train, "--test-out", test)
    return train, test


def run_cached(*command: object) -> str:
    """Returns a command's standard output, from the cache if possible.

    The command runs again if its arguments or their files have changed, or with `--fresh`.
    """
    digest = hashlib.sha256()
    for word in command:
        digest.update(word.read_bytes() if isinstance(word, Path) else f"{word}\n".encode())
    cached = WORK / f"{digest.hexdigest()[:16]}.txt"
    if "--fresh" in sys.argv or not cached.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        cached.write_text(run_command(*command))
    return cached.read_text()
