#!/usr/bin/env python3
"""Runs one sweep under GNU parallel and on a real one-node Slurm, and compares with a plain run.

Slurm's daemons listen on every interface, so they run in a network namespace of their own that
has only a loopback device. Creating the namespace needs root.
"""

import os
import secrets
import shlex
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from common import (
    ROOT,
    apt_install,
    as_root,
    check,
    coopcache_binary,
    exit_with_status,
    run_command,
    run_coopcache,
)

SWEEP = [ROOT / "scenarios" / "quick-start.toml", "--set", "generate.requests=20000"]
SHARDS = 3
INSIDE_NAMESPACE_FLAG = "--inside-namespace"


def wait_for(what: str, done: Callable[[], bool], seconds: float = 120) -> None:
    """Polls until `done` returns true. Ends the script if that takes more than `seconds`."""
    deadline = time.monotonic() + seconds
    while not done():
        if time.monotonic() > deadline:
            sys.exit(f"gave up waiting for {what}")
        time.sleep(0.5)


@contextmanager
def daemon(log: Path, *command: object) -> Iterator[None]:
    """Runs a process for the duration of the `with` block."""
    with log.open("a") as sink:
        process = subprocess.Popen([str(word) for word in command], stdout=sink, stderr=sink)
        try:
            yield
        finally:
            process.terminate()
            process.wait(timeout=60)


@contextmanager
def slurm_cluster(home: Path) -> Iterator[None]:
    """Runs a Slurm controller and one node, which keep all their state under `home`."""
    host = socket.gethostname().split(".")[0]
    key, munge, log = home / "munge.key", home / "munge.socket", home / "daemons.log"
    key.touch(mode=0o600)
    key.write_bytes(secrets.token_bytes(128))
    (home / "slurm.conf").write_text(f"""
ClusterName=check
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={munge}
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
""")
    os.environ["SLURM_CONF"] = str(home / "slurm.conf")
    files = [f"--{name}-file={home}/munge.{name}" for name in ("key", "pid", "seed")]
    with ExitStack() as stack:
        try:
            stack.enter_context(daemon(log, "munged", "-F", "-f", f"--socket={munge}", *files))
            wait_for("munged", munge.exists, 20)
            stack.enter_context(daemon(log, "slurmctld", "-D"))
            stack.enter_context(daemon(log, "slurmd", "-D"))
            wait_for(
                "an idle node", lambda: run_command("sinfo", "-h", "-o", "%t").strip() == "idle"
            )
            yield
        except SystemExit:
            print(log.read_text(), file=sys.stderr)
            raise


def check_gnu_parallel(work: Path, expected: str) -> None:
    """Runs the shards with the command that docs/experiments.md gives, and merges them."""
    run = shlex.join(str(word) for word in [coopcache_binary(), "run", *SWEEP, "--jobs", 1])
    numbers = range(1, SHARDS + 1)
    run_command(
        "parallel", f"{run} --shard {{}}/{SHARDS} --out shard-{{}}", ":::", *numbers, cwd=work
    )
    shards = sorted(work.glob("shard-*"))
    merged = run_coopcache("merge", *shards, "--out", work / "merged", "--format", "json")
    check(merged == expected, f"GNU parallel: {len(shards)} merged shards equal the single run")


def check_slurm(work: Path, expected: str) -> None:
    """Runs a job array and its merge job, in a folder whose name contains shell syntax."""
    out = work / "it's $(touch oops) 100%a"
    run_coopcache("slurm", *SWEEP, "--shards", SHARDS, "--out", out, "--sbatch=--time=5")
    with slurm_cluster(work):
        print(run_command("sh", out / "slurm" / "submit.sh"), end="")
        wait_for("the jobs", lambda: not run_command("squeue", "-h"))
        version = run_command("sinfo", "--version").strip()
    results = out / "results.json"
    same = results.exists() and results.read_text() == expected
    check(same, f"{version}: the job array's merged results equal the single run")
    check((out / "report.html").exists(), "the merge job wrote the report")
    check(not list(work.rglob("oops")), "no shell interpreted the folder's name")


def main() -> None:
    """Installs the tools, restarts this script in a network namespace, and runs the checks."""
    if INSIDE_NAMESPACE_FLAG not in sys.argv:
        apt_install("parallel", "slurm-wlm", "munge", "iproute2")
        inside = [
            "env",
            f"COOPCACHE_BIN={coopcache_binary()}",
            sys.executable,
            __file__,
            INSIDE_NAMESPACE_FLAG,
        ]
        sys.exit(subprocess.run(as_root("unshare", "--net", *inside), check=False).returncode)
    run_command("ip", "link", "set", "lo", "up")
    # Slurm resolves addresses with AI_ADDRCONFIG, for which 127.0.0.1 alone does not count.
    run_command("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
    expected = run_coopcache("run", *SWEEP, "--format", "json")
    with tempfile.TemporaryDirectory() as folder:
        check_gnu_parallel(Path(folder), expected)
        check_slurm(Path(folder), expected)
    exit_with_status()


if __name__ == "__main__":
    main()
