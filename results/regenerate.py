#!/usr/bin/env python3
"""Reruns the studies of the papers, and rewrites each study's folder under results/.

Usage: results/regenerate.py [STUDY...]

Without arguments, all studies are rerun. COOPCACHE_TRACES must name the folder of the two traces.
COOPCACHE_BIN names the binary to use; the default is a release build.
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "external"))

from studies import abdalla, al_qudah, ibrahim, kumar, sulaiman
from studies.page import Study

STUDIES = {
    "ibrahim-2016": ibrahim.write,
    "al-qudah": al_qudah.write,
    "kumar-2014": kumar.write,
    "abdalla-2015": abdalla.write,
    "sulaiman-2011": sulaiman.write,
}


def main() -> None:
    """Writes each study that was asked for."""
    names = sys.argv[1:] or list(STUDIES)
    if unknown := [name for name in names if name not in STUDIES]:
        sys.exit(f"no such study: {', '.join(unknown)}; choose from {', '.join(STUDIES)}")
    for name in names:
        with tempfile.TemporaryDirectory() as scratch:
            study = Study(name, Path(scratch))
            STUDIES[name](study)
            print(f"wrote {study.publish()}", flush=True)


if __name__ == "__main__":
    main()
