"""Helpers for all of the project's scripts: the checks here, benches/speed.py and results/.

Two environment variables configure the scripts:

COOPCACHE_BIN     The coopcache binary to run. By default the scripts make a release build.
COOPCACHE_TRACES  The folder that holds the real traces.
"""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / "target"

BU_TRACE = "bu-1995.tar.xz"
NASA_TRACE = "nasa-1995-08-01.log.gz"

_failed_checks: list[str] = []


def run_command(*command: object, cwd: Path | None = None) -> str:
    """Runs a command and returns its standard output. Ends the script if the command fails."""
    words = [str(word) for word in command]
    process = subprocess.run(words, cwd=cwd, capture_output=True, text=True, check=False)
    if process.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{process.stdout}{process.stderr}")
    return process.stdout


@cache
def coopcache_binary() -> Path:
    """The binary that COOPCACHE_BIN names, or else a fresh release build."""
    if name := os.environ.get("COOPCACHE_BIN"):
        if not Path(name).is_file():
            sys.exit(f"COOPCACHE_BIN is {name}, which is not a file: correct it or unset it")
        return Path(name).resolve()
    run_command("cargo", "build", "--release", "--locked", "--target-dir", TARGET, cwd=ROOT)
    return TARGET / "release" / "coopcache"


def run_coopcache(*arguments: object) -> str:
    """Runs a coopcache command and returns its standard output."""
    return run_command(coopcache_binary(), *arguments)


def coopcache_json(*arguments: object) -> Any:
    """Runs a coopcache command with `--format json` and returns the parsed output."""
    return json.loads(run_coopcache(*arguments, "--format", "json"))


def real_trace_path(name: str) -> Path:
    """The path of a file in the folder that COOPCACHE_TRACES names."""
    path = Path(os.environ.get("COOPCACHE_TRACES", ".")) / name
    if not path.exists():
        sys.exit(f"{path} is missing: set COOPCACHE_TRACES to the folder of {name}")
    return path.resolve()


def as_root(*command: str) -> list[str]:
    """The command, with `sudo` before it unless this script already runs as root."""
    return list(command) if os.geteuid() == 0 else ["sudo", *command]


@contextlib.contextmanager
def services_forbidden() -> Iterator[None]:
    """Keeps Debian packages from starting their services, by a `policy-rc.d` that forbids all."""
    policy = Path("/usr/sbin/policy-rc.d")
    forbidden = 101
    if policy.exists():
        if subprocess.run([policy, "nginx", "start"], check=False).returncode != forbidden:
            sys.exit(f"{policy} lets packages start services: install the packages yourself")
        yield
        return
    with tempfile.NamedTemporaryFile("w") as script:
        print(f"#!/bin/sh\nexit {forbidden}", file=script, flush=True)
        run_command(*as_root("install", "--mode=755", script.name, str(policy)))
    try:
        yield
    finally:
        run_command(*as_root("rm", str(policy)))


def apt_install(*packages: str) -> None:
    """Installs those of the Debian packages that are missing, and starts none of their services."""

    def is_installed(package: str) -> bool:
        query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
        return subprocess.run(query, capture_output=True, check=False).stdout == b"installed"

    if missing := [package for package in packages if not is_installed(package)]:
        apt = as_root("env", "DEBIAN_FRONTEND=noninteractive", "apt-get")
        run_command(*apt, "update")
        with services_forbidden():
            run_command(*apt, "install", "--yes", "--no-install-recommends", *missing)


@cache
def pip_install(*packages: str) -> Path:
    """Installs PyPI packages into a virtual environment, and returns its Python interpreter."""
    python = TARGET / "venv" / "bin" / "python"
    if not python.exists():
        run_command(sys.executable, "-m", "venv", TARGET / "venv")
    run_command(python, "-m", "pip", "install", "--quiet", *packages)
    return python


def check(passed: bool, description: str) -> None:
    """Prints the outcome of one check, and records it if it failed."""
    print(f"{'ok  ' if passed else 'FAIL'} {description}", flush=True)
    if not passed:
        _failed_checks.append(description)


def exit_with_status() -> NoReturn:
    """Ends the script, with status 1 if any check failed."""
    sys.exit(f"failed checks: {len(_failed_checks)}" if _failed_checks else 0)
