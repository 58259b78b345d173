// Hovering, hiding, choosing a case and sorting. Without this script the page shows everything.
"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const tip = document.getElementById("tip");
const spot = document.getElementById("spot");

// The greatest distance from the pointer, in pixels, at which a point's value is shown.
const HOVER_RADIUS = 30;
const parsedPoints = new WeakMap();

function nearestPoint(svg, event) {
  let nearest = null;
  for (const series of all("[data-points]:not(.off)", svg)) {
    if (!parsedPoints.has(series)) parsedPoints.set(series, JSON.parse(series.dataset.points));
    const [xTitle, yTitle, points] = parsedPoints.get(series);
    const toScreen = series.getScreenCTM();
    for (const [left, top, x, y] of points) {
      const place = new DOMPoint(left, top).matrixTransform(toScreen);
      const distance = Math.hypot(place.x - event.clientX, place.y - event.clientY);
      if (distance > (nearest?.distance ?? HOVER_RADIUS)) continue;
      const lines = [series.dataset.series, `${yTitle}: ${y}`, `${xTitle}: ${x}`].filter(Boolean);
      // The tooltip lists all points that are drawn at the same place.
      const covered = nearest?.distance === distance ? `${nearest.text}\n\n` : "";
      nearest = { distance, place, text: covered + lines.join("\n") };
    }
  }
  return nearest;
}

function showValue(svg, event) {
  const marked = event.target.closest("[data-tip]")?.dataset.tip;
  const point = marked || event.target.closest(".key") ? null : nearestPoint(svg, event);
  const text = marked ?? point?.text;
  tip.hidden = !text;
  spot.hidden = !point;
  if (point) Object.assign(spot.style, { left: `${point.place.x}px`, top: `${point.place.y}px` });
  if (!text) return;
  tip.textContent = text;
  const inside = (wanted, size, room) => `${Math.max(0, Math.min(wanted, room - size - 4))}px`;
  const { clientWidth, clientHeight } = document.documentElement;
  tip.style.left = inside(event.clientX + 14, tip.offsetWidth, clientWidth);
  tip.style.top = inside(event.clientY + 14, tip.offsetHeight, clientHeight);
}

function hideValue() {
  tip.hidden = spot.hidden = true;
}

// A series is hidden in all charts of its section, so that they stay comparable.
function setHidden(section, isHidden) {
  for (const series of all("[data-series]", section)) {
    const hidden = isHidden(series.dataset.series, series.classList.contains("off"));
    series.classList.toggle("off", hidden);
    if (series.matches(".key")) series.setAttribute("aria-pressed", !hidden);
  }
}

function addLegendListeners(key) {
  const [svg, section, name] = [key.closest("svg"), key.closest("section"), key.dataset.series];
  const highlight = (on) => {
    for (const series of all("[data-series]", svg)) {
      series.classList.toggle("dim", on && series.dataset.series !== name);
    }
  };
  const toggle = () => {
    setHidden(section, (other, hidden) => (other === name ? !hidden : hidden));
    highlight(false);
  };
  const isolate = () => {
    const others = all(".key", svg).filter((other) => other !== key);
    const names = new Set(others.map((other) => other.dataset.series));
    const wasAlone = others.every((other) => other.matches(".off"));
    setHidden(section, (other, hidden) => (names.has(other) ? !wasAlone : hidden && other !== name));
  };
  key.setAttribute("tabindex", 0);
  key.setAttribute("role", "button");
  key.setAttribute("aria-pressed", true);
  key.addEventListener("click", toggle);
  key.addEventListener("dblclick", isolate);
  key.addEventListener("pointerenter", () => highlight(!key.matches(".off")));
  key.addEventListener("pointerleave", () => highlight(false));
  key.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    toggle();
  });
}

// The last option shows all cases.
function showCase(select) {
  const cases = all(".case", select.closest("section"));
  cases.forEach((shown, at) => {
    shown.hidden = ![at, cases.length].includes(select.selectedIndex);
  });
}

// The first click sorts numbers descending and text ascending. Empty cells always come last.
function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const last = heading.getAttribute("aria-sort");
  const rising = last ? last === "descending" : heading.matches(".words");
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const words = new Intl.Collator("en", { numeric: true });
  const rows = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, text: cell.textContent, order: cell.dataset.order };
  });
  const compare = (a, b) => (a.order && b.order ? a.order - b.order : words.compare(a.text, b.text));
  rows.sort((a, b) => !a.text - !b.text || (rising ? compare(a, b) : compare(b, a)));
  for (const { row } of rows) body.append(row);
}

function filterRows(input) {
  const wanted = input.value.toLowerCase().split(/\s+/);
  for (const row of all("tbody tr", input.closest("section"))) {
    const text = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
    row.hidden = !wanted.every((word) => text.includes(word));
  }
}

for (const svg of all("figure svg")) {
  svg.addEventListener("pointermove", (event) => showValue(svg, event));
  svg.addEventListener("pointerleave", hideValue);
}
for (const select of all("select")) {
  select.addEventListener("change", () => showCase(select));
  showCase(select);
}
for (const heading of all("th")) heading.addEventListener("click", () => sortBy(heading));
for (const input of all("input")) input.addEventListener("input", () => filterRows(input));
for (const control of all(".control")) control.hidden = false;
all(".key").forEach(addLegendListeners);
addEventListener("scroll", hideValue);
