#!/usr/bin/env python3
"""Opens reports in headless Chromium and uses them as a reader would.

Usage: tests/external/check_report.py [FOLDER]

With a folder, the reports are kept there, with a screenshot of each section.
"""

import json
import os
import shutil
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from common import apt_install, check, exit_with_status, pip_install, run_coopcache

if find_spec("playwright") is None:
    # Restart this script with the interpreter that has Playwright.
    python = pip_install("playwright")
    os.execv(python, [str(python), *sys.argv])

from playwright.sync_api import (  # type: ignore[import-not-found, unused-ignore]
    Locator,
    Page,
    sync_playwright,
)

HTML_NAME = "</title><img src=x onerror=alert(1)> & 'co'"

# A scenario of 200 runs: 20 policies x 5 capacities x 2 schemes.
MANY_POLICIES = """
policy = [
    "lru", "lfu", "fifo", "gds", "gdsf", "size", "lfu-da", "random", "mru", "awrp", "sieve",
    "s3-fifo", "arc", "w-tinylfu", "lhd", "nb-lru", "j48-lru", "nb-gds", "j48-gds", "belady",
]
peers = 8
cooperation = ["none", "directory"]
capacity = "1MiB to 256MiB by x4"
target_hit_ratio = "45%"
[generate]
requests = 20_000
objects = 4_000
"""

# A scenario that gives data for all the charts that the other reports lack. The trace's name is
# HTML, which the report must show as text.
EVERY_CHART = f"""
policy = ["lru", "nb-lru"]
peers = [4, 16, 64]
cooperation = ["directory", "home"]
total_capacity = ["2%", "20%"]
seed = [1, 2, 3]
breakdown = true
target_byte_hit_ratio = "10%"
[generate]
name = "{HTML_NAME}"
requests = 10_000
objects = 2_000
duration = "6h"
[network]
[churn]
lifetime = "6h"
downtime = "20min"
[[churn.event]]
at = "60%"
action = "crash"
share = "50%"
"""

COMMON_CHARTS = ["split-requests", "load", "hit-ratio-over-time", "ring", "classifier-scores"]
COMMON_CHARTS += ["classifier-roc", "feature-importance", "trace-popularity", "gain-hit-ratio"]
COMMON_CHARTS += ["hit-ratio-by-capacity", "byte-hit-ratio-by-capacity", "messages"]
EXTRA_CHARTS = ["hit-ratio-by-peers", "latency-mean", "latency-percentiles", "live-peers"]

# JavaScript that lists the chart labels which reach outside their chart or overlap another label.
FIND_OBSCURED_LABELS = """() => [...document.querySelectorAll("figure svg")].flatMap((svg) => {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].filter((text) => text.textContent.trim());
    const boxes = texts.map((text) => text.getBoundingClientRect());
    const outside = (a) =>
        a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
    const overlap = (a, b) =>
        Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    return texts
        .filter((_, at) => outside(boxes[at]) || boxes.slice(at + 1).some((b) => overlap(boxes[at], b)))
        .map((text) => `${text.textContent.trim()} in ${svg.nextElementSibling.textContent}`);
})"""

# JavaScript that finds the screen position of a line's first point. It reads the drawn path, and so
# is independent of the hover data.
FIND_LINE_START = """(path) => {
    const { x, y } = path.getPointAtLength(0).matrixTransform(path.getScreenCTM());
    return [x, y];
}"""


def check_files(folder: Path, wanted: list[str]) -> None:
    """Checks that each wanted chart has a file, and that every file is well-formed SVG."""
    files = sorted((folder / "charts").iterdir())
    missing = set(wanted) - {file.stem.split("--")[0] for file in files}
    check(not missing, f"no chart is missing {sorted(missing) or ''}")
    roots = {ElementTree.parse(file).getroot().tag for file in files}
    largest = max(file.stat().st_size for file in files)
    check(
        roots == {"{http://www.w3.org/2000/svg}svg"},
        f"{len(files)} files are SVG; the largest has {largest:,} bytes",
    )


def check_hover_and_hide(page: Page, points: list[dict[str, Any]]) -> None:
    """Checks the tooltip and the legend on the first policy's line in the first visible chart."""
    chart = page.locator("#against-capacity figure:visible").first
    chart.scroll_into_view_if_needed()
    line = chart.locator("[data-points]").nth(1)
    name = line.get_attribute("data-series") or ""
    policy = name.split(",")[0]
    tip = page.locator("#tip")

    def hover() -> str:
        page.mouse.move(*start)
        return tip.inner_text() if tip.is_visible() else ""

    start = line.locator("path").first.evaluate(FIND_LINE_START)
    ratios = [point["hit_ratio"]["mean"] for point in points if point["policy"] == policy]
    texts = [f"{name}\nHit ratio: {100 * ratio:.2f}" for ratio in ratios]
    shown = hover()
    check(any(text in shown for text in texts), f"hover shows a result: {shown!r}")
    key = chart.locator(f'.key[data-series="{name}"]')
    key.click()
    check(line.is_hidden() and name not in hover().split("\n"), "a click hides the line")
    key.press("Enter")
    check(line.is_visible(), "the keyboard shows it again")
    key.dblclick()
    check(chart.locator("[data-points]:visible").count() == 1, "a double click shows it alone")
    key.dblclick()
    check(chart.locator(".off").count() == 0, "another shows all again")
    page.locator("#local-peer-and-origin rect[data-tip]:visible").first.hover()
    check("local hit: " in tip.inner_text(), "hover shows a bar's value")


def check_table(page: Page, points: list[dict[str, Any]]) -> None:
    """Checks that the results table sorts by hit ratio, and that a filter keeps matching rows."""
    table = page.locator("#all-results")
    column = table.locator("th").all_inner_texts().index("HR %")
    cells = table.locator(f"td:nth-child({column + 1})")
    rising = [
        f"{ratio:.2f}" for ratio in sorted(100 * point["hit_ratio"]["mean"] for point in points)
    ]
    for order, expected in [("falling", rising[::-1]), ("rising", rising)]:
        table.locator("th").nth(column).click()
        shown = [text.split()[0] for text in cells.all_inner_texts()]
        check(shown == expected, f"{len(shown)} rows sort by {order} hit ratio")
    table.locator("input").fill("nb-lru none")
    wanted = [
        point for point in points if (point["policy"], point["cooperation"]) == ("nb-lru", "none")
    ]
    rows = table.locator("tbody tr:visible").count()
    check(0 < rows == len(wanted), f"a filter leaves {rows} rows")


def check_cases(page: Page) -> None:
    """Checks the menus that show one case of a section or all, and that no label is obscured."""
    menus: list[Locator] = page.locator("select").all()
    shown = page.locator(".case:visible")
    check(shown.count() == page.locator("section:has(.case)").count(), "one case a section")
    for menu in menus:
        menu.select_option(index=menu.locator("option").count() - 1)
    check(shown.count() == page.locator(".case").count(), f"{len(menus)} menus show all cases")
    obscured = page.evaluate(FIND_OBSCURED_LABELS)
    check(not obscured, f"no text is cut off or covered {obscured[:5] or ''}")


def check_page(page: Page, folder: Path, screenshots: bool) -> None:
    """Uses every control of the page, and checks that no error and no network request occurs."""
    errors: list[str] = []
    requests: list[str] = []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error.message))
    page.on("request", lambda request: requests.append(request.url))
    # The report is copied into an empty folder, because it must not depend on any other file.
    with tempfile.TemporaryDirectory() as alone:
        address = Path(shutil.copy(folder / "report.html", alone)).as_uri()
        page.goto(address)
    if screenshots:
        for number, section in enumerate(page.locator("section").all()):
            section.screenshot(path=folder / f"{number:02}-{section.get_attribute('id')}.png")
    results = json.loads((folder / "results.json").read_text())
    check_hover_and_hide(page, results["points"])
    check_table(page, results["points"])
    check_cases(page)
    trace = results["traces"][0]["name"]
    check(
        trace in (page.locator("figure svg").first.text_content() or "")
        and trace in page.locator("#summary").inner_text()
        and page.locator("img").count() == 0,
        f"the name {trace!r} is text",
    )
    check(not errors, f"nothing on the console {errors or ''}")
    check(requests == [address], f"no request but the file's {requests[1:] or ''}")


def main() -> None:
    """Checks the quick start's report, one of 200 runs, and one with every chart."""
    apt_install("chromium", "fonts-liberation")
    keep_reports = len(sys.argv) > 1
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, scenario, charts in [
            ("quick-start", None, COMMON_CHARTS),
            ("200-runs", MANY_POLICIES, COMMON_CHARTS),
            ("every-chart", EVERY_CHART, COMMON_CHARTS + EXTRA_CHARTS),
        ]:
            print(f"{name}:")
            folder = Path(sys.argv[1] if keep_reports else scratch) / name
            file = Path(scratch) / f"{name}.toml"
            file.write_text(scenario or "")
            run_coopcache("run", *([file] if scenario else []), "--out", folder)
            check_files(folder, charts)
            page = browser.new_page(viewport={"width": 1440, "height": 900}, offline=True)
            check_page(page, folder, keep_reports)
            page.close()
    exit_with_status()


if __name__ == "__main__":
    main()
