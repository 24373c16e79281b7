// A chart of one numeric column over time. Its lines stretch with the page, and its text keeps its size.

import { byId, el, fill, svg } from "../../dom.js";
import { count, number } from "../../format.js";
import { notice, quoted, update } from "../parts.js";
import { provedStream } from "../standing.js";
import { visible } from "../text.js";
import { wordingOf } from "../wording.js";
import { extremesOf, seriesOf, thinned, ticksOf } from "./series.js";
import { isUnshown, lacksZone } from "./sheet.js";

/** @import { Line } from "../standing.js" */
/** @import { Axis, Point } from "./series.js" */
/** @import { Column, Sheet } from "./sheet.js" */

const SPANS = 300;
/** More dots than this would hide the line. */
const MAX_DOTS = 60;
/** More streams than this are drawn as one line. */
const MAX_LINES = 5;

const choice = byId("chart-column", HTMLSelectElement);
/** @type {{ lines: Line[], sheet: Sheet } | undefined} */
let shown;

/** @type {(axis: Axis, span: number) => (x: number) => string} */
function axisText(axis, span) {
  if (axis === "order") return (x) => `record ${number(Math.round(x))}`;
  const clock = /** @type {const} */ ({ hour: "2-digit", minute: "2-digit", second: span < 600_000 ? "2-digit" : undefined });
  const detail = span < 60 * 86_400_000 ? clock : /** @type {const} */ ({ year: "numeric" });
  return new Intl.DateTimeFormat(undefined, { day: "numeric", month: "short", ...detail, timeZone: "UTC" }).format;
}

/** @param {number} value */
function tickText(value) {
  const size = Math.abs(value);
  const notation = size >= 1e15 || (size > 0 && size < 1e-3) ? "scientific" : size >= 1e5 ? "compact" : "standard";
  return value.toLocaleString("en", { notation, maximumSignificantDigits: notation === "standard" ? 6 : 4 });
}

/** @param {Point[]} points */
function byStream(points) {
  /** @type {Map<string, Point[]>} */
  const streams = new Map();
  for (const point of points) {
    const name = provedStream(point.line) ?? "";
    if (!streams.get(name)?.push(point)) streams.set(name, [point]);
    if (streams.size > MAX_LINES) return new Map([["", points]]);
  }
  return streams;
}

/** @type {(points: Point[], streams: Point[][], xText: (x: number) => string, label: string) => SVGElement} */
function drawing(points, streams, xText, label) {
  const { lowest, highest } = extremesOf(points);
  const ticks = ticksOf(lowest.y, highest.y);
  /** @type {(value: number, from: number, to: number) => number} Halved, so that no difference overflows. */
  const percent = (value, from, to) => (to / 2 > from / 2 ? Number((((value / 2 - from / 2) / (to / 2 - from / 2)) * 100).toFixed(2)) : 50);
  const [start, end] = [points[0].x, points[points.length - 1].x];
  /** @param {number} x */
  const left = (x) => percent(x, start, end);
  /** @param {number} y */
  const top = (y) => percent(-y, -ticks[ticks.length - 1], -ticks[0]);
  /** @type {(point: Point, r: number) => SVGElement} */
  const dot = ({ x, y }, r) => svg("circle", { cx: `${left(x)}%`, cy: `${top(y)}%`, r });
  /** @param {Point[]} stream */
  const curve = (stream) => svg("polyline", { points: thinned(stream, SPANS).map(({ x, y }) => `${left(x)},${top(y)}`).join(" ") });
  const marks = /** @type {const} */ ([["start", start], ["middle", (start + end) / 2], ["end", end]]);
  return svg(
    "svg",
    { class: "plot", role: "img", "aria-label": label },
    ticks.flatMap((tick) => [
      svg("line", { class: "rule", x1: 0, x2: "100%", y1: `${top(tick)}%`, y2: `${top(tick)}%` }),
      svg("text", { class: "tick", x: -8, y: `${top(tick)}%`, "text-anchor": "end" }, tickText(tick)),
    ]),
    marks.map(([anchor, x]) => (end > start || anchor === "start") && svg("text", { class: anchor, x: `${left(x)}%`, y: "100%", dy: 22, "text-anchor": anchor }, xText(x))),
    streams.map((stream, at) =>
      svg(
        "g",
        { class: `series series-${at}` },
        svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, curve(stream)),
        (points.length <= MAX_DOTS || stream.length === 1) && stream.map((point) => dot(point, 2.5)),
      ),
    ),
    svg("g", { class: "extremes" }, dot(lowest, 5), dot(highest, 5)),
  );
}

/** @type {(lines: Line[], sheet: Sheet, column: Column) => HTMLElement} */
function figure(lines, sheet, column) {
  const { points, axis, standing } = seriesOf(lines, sheet, column);
  if (!points.length || !standing) return el("p", { class: "muted" }, "No record that can be relied on has a number in this column.");
  const xText = axisText(axis, points[points.length - 1].x - points[0].x);
  const { lowest, highest } = extremesOf(points);
  /** @param {Point} point As the record has it, with every digit. */
  const valueOf = ({ line }) => sheet.rows[line.at]?.cells[column.at]?.trim() ?? "";
  /** @type {(name: string, point: Point) => HTMLElement} */
  const extreme = (name, point) => el("li", {}, `${name} `, el("strong", {}, valueOf(point)), ` at ${xText(point.x)}`);
  const streams = byStream(points);
  const label = `${visible(column.name, 60)}: ${count(points.length, "value")}, from ${valueOf(lowest)} to ${valueOf(highest)}. The table has them all.`;
  const source = {
    own: ["By the records' own ", quoted(sheet.time?.name ?? "", 60), ` column, ${sheet.time && lacksZone(sheet.time) ? "as written" : "in UTC"}.`],
    anchor: ["By the time of each record's anchor, in UTC, as the records have no time column."],
    order: ["In the order of the records, as they have no time column and no anchor times that differ."],
  };
  const leftOut = lines.length - points.length;
  const unshown = lines.filter(({ at }) => [column, sheet.time].some((each) => each && isUnshown(sheet.rows[at], each))).length;
  return el(
    "figure",
    { class: standing === "valid" ? "stack" : "stack uncertified" },
    standing !== "valid" && notice("unsure", "This page does not vouch for these values.", `Their standing: ${wordingOf(standing).label.toLowerCase()}.`),
    unshown > 0 && notice("warn", `${count(unshown, "record")} with hidden fields cannot be drawn.`, "What is not shown may be lower or higher than these."),
    el("ul", { class: "chips" }, extreme("Lowest", lowest), extreme("Highest", highest)),
    el("div", { class: "frame" }, drawing(points, [...streams.values()], xText, label)),
    streams.size > 1 &&
      el("ul", { class: "legend small" }, [...streams.keys()].map((name, at) =>
        el("li", {}, svg("svg", { class: `series series-${at}`, "aria-hidden": "true" }, svg("polyline", { points: "0,6 28,6" })), quoted(name, 60)),
      )),
    el("figcaption", { class: "small muted" }, source[axis], leftOut > 0 && ` ${count(leftOut, "record")} not drawn, for want of a usable value.`),
  );
}

function draw() {
  const column = shown?.sheet.numeric[choice.selectedIndex];
  if (!shown || !column) return;
  update("chart-title", quoted(column.name, 60), " over time");
  update("chart-body", figure(shown.lines, shown.sheet, column));
}

/** @type {(lines: Line[], sheet: Sheet) => void} */
export function showChart(lines, sheet) {
  if (sheet !== shown?.sheet) fill(choice, sheet.numeric.map(({ name }) => el("option", {}, visible(name, 60))));
  shown = { lines, sheet };
  byId("chart").hidden = !sheet.numeric.length;
  byId("chart-choice").hidden = sheet.numeric.length < 2;
  draw();
}

choice.addEventListener("change", draw);
