"""Builds a study's folder: its Markdown page, its CSV tables and its charts."""

import csv
import inspect
import shutil
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from common import BU_TRACE, ROOT, coopcache_json, real_trace_path

from studies.figures import Row, Sweep

RUN_COLUMNS = [
    *("policy", "cooperation", "peers", "capacity", "capacity_bytes", "seed", "requests", "bytes"),
    *("hits", "hit_bytes", "hit_ratio", "byte_hit_ratio", "relative_hit_ratio"),
    *("relative_byte_hit_ratio", "reduced_latency", "mean_hops", "changed_evictions"),
]


class Study:
    """A draft of one study's folder. Nothing under results/ changes until `publish` is called."""

    def __init__(self, name: str, scratch: Path) -> None:
        self.name = name
        self.scratch = scratch
        self.scenario = ROOT / "scenarios" / "papers" / f"{name}.toml"
        self._draft = scratch / "draft"
        self._draft.mkdir()
        self._blocks: list[str] = []

    def settings(self) -> dict[str, Any]:
        """The parsed scenario file, without any defaults filled in."""
        return tomllib.loads(self.scenario.read_text())

    def run(self, name: str, *flags: object, trace: Path | None = None) -> Sweep:
        """Runs the scenario, by default on the BU trace, and saves its runs as NAME.csv."""
        out = self.scratch / name
        path = trace or real_trace_path(BU_TRACE)
        results = coopcache_json("run", self.scenario, "--trace", path, *flags, "--out", out)
        runs = results["runs"]
        self.add_csv(
            name, [{key: run[key] for key in RUN_COLUMNS} | run["settings"] for run in runs]
        )
        return Sweep(results, out)

    def add_csv(self, name: str, rows: Sequence[Row]) -> None:
        """Saves a table as NAME.csv."""
        with (self._draft / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            for row in rows:
                rounded = {k: round(v, 6) if isinstance(v, float) else v for k, v in row.items()}
                writer.writerow(rounded)

    def add_text(self, text: str) -> None:
        """Adds paragraphs."""
        self._blocks.append(inspect.cleandoc(text))

    def add_table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Adds a table."""
        lines = [header, ["---"] * len(header), *rows]
        self._blocks.append("\n".join(f"| {' | '.join(map(str, line))} |" for line in lines))

    def add_claims(self, rows: Iterable[Sequence[str]]) -> None:
        """Adds the table that compares the paper's claims with our figures."""
        self.add_table(["The paper's claim", "Its figure", "Ours", "Verdict"], rows)

    def add_chart(self, sweep: Sweep, chart: str, caption: str) -> None:
        """Adds one of the charts of a sweep's report."""
        name = f"{sweep.folder.name}-{chart}.svg"
        shutil.copy(sweep.folder / "charts" / f"{chart}.svg", self._draft / name)
        self._blocks.append(f"![{caption}]({name})")

    def publish(self) -> Path:
        """Replaces the study's folder with the draft, and returns the folder."""
        tables = [f"[{path.name}]({path.name})" for path in sorted(self._draft.glob("*.csv"))]
        scenario = f"../../{self.scenario.relative_to(ROOT)}"
        self.add_text(f"""
            ## Data

            {", ".join(tables)}. Written by `results/regenerate.py {self.name}` from
            [its scenario]({scenario}). [How verdicts are reached](../README.md#method).
        """)
        (self._draft / "README.md").write_text("\n\n".join(self._blocks) + "\n")
        folder = ROOT / "results" / self.name
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(self._draft, folder)
        return folder
