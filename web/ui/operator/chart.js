// A running total over time, drawn as steps.

import { el, svg } from "../dom.js";
import { time } from "../format.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [400, 150, 4, 394, 20, 128];
/** More dots than this would hide the line. */
const MAX_DOTS = 40;

/**
 * @param {string} title
 * @param {{ at: number, total: number }[]} points At least one, oldest first; `at` is in Unix milliseconds.
 * @param {number} before The total before the first.
 * @param {(total: number) => string} show
 */
export function stepChart(title, points, before, show) {
  const [first, last] = [points[0], points[points.length - 1]];
  const [start, end] = [LEFT + 24, RIGHT - 24];
  const dots = points.map(({ at, total }) => ({
    x: last.at > first.at ? start + ((at - first.at) / (last.at - first.at)) * (end - start) : WIDTH / 2,
    y: height(total),
  }));
  const line = `M${LEFT} ${height(before)}${dots.map(({ x, y }) => `H${x}V${y}`).join("")}H${RIGHT}`;

  /** @param {number} total */
  function height(total) {
    return BOTTOM - (total / (last.total || 1)) * (BOTTOM - TOP);
  }

  const drawing = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${title}: ${show(last.total)} by ${time(last.at)}` },
    [TOP, (TOP + BOTTOM) / 2, BOTTOM].map((y) => svg("path", { class: "rule", d: `M${LEFT} ${y}H${RIGHT}` })),
    svg("path", { class: "area", d: `${line}V${BOTTOM}H${LEFT}Z` }),
    svg("path", { class: "line", d: line }),
    dots.length <= MAX_DOTS && dots.map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 3.5 })),
    svg("text", { x: LEFT, y: TOP - 7 }, show(last.total)),
    last.at > first.at
      ? [
          svg("text", { x: LEFT, y: HEIGHT - 4 }, time(first.at)),
          svg("text", { x: RIGHT, y: HEIGHT - 4, "text-anchor": "end" }, time(last.at)),
        ]
      : svg("text", { x: WIDTH / 2, y: HEIGHT - 4, "text-anchor": "middle" }, time(last.at)),
  );
  return el("figure", { class: "chart" }, el("figcaption", { class: "small" }, el("strong", {}, title)), drawing);
}
