// The numbers behind a chart.

import { leadingStanding } from "../standing.js";
import { numberOf, timeOf } from "./sheet.js";

/** @import { Line } from "../standing.js" */
/** @import { Column, Sheet } from "./sheet.js" */
/** @typedef {{ x: number, y: number, line: Line }} Point */
/** @typedef {"own" | "anchor" | "order"} Axis */

/**
 * A column's values in order of time: the records' own, else their anchors'. Where those are all one, in the given order.
 * @param {Line[]} lines
 * @param {Sheet} sheet
 * @param {Column} column
 */
export function seriesOf(lines, { rows, time }, column) {
  const standing = leadingStanding(lines);
  const usable = lines.filter((line) => line.standing === standing);
  const first = usable[0]?.row.anchor?.timestamp;
  /** @type {Axis} */
  const axis = time ? "own" : usable.some(({ row }) => row.anchor?.timestamp !== first) ? "anchor" : "order";
  /** @type {Point[]} */
  const points = [];
  for (const [place, line] of lines.entries()) {
    if (line.standing !== standing) continue;
    const cells = rows[line.at]?.cells ?? [];
    const x = time ? timeOf(cells[time.at], time) : axis === "anchor" ? Number(line.row.anchor?.timestamp) * 1000 : place + 1;
    const y = numberOf(cells[column.at]);
    if (x !== undefined && y !== undefined && !Number.isNaN(new Date(x).getTime())) points.push({ x, y, line });
  }
  return { points: points.sort((a, b) => a.x - b.x), axis, standing };
}

/**
 * @template {{ y: number }} P
 * @param {P[]} points At least one.
 */
export const extremesOf = (points) => ({
  lowest: points.reduce((best, point) => (point.y < best.y ? point : best)),
  highest: points.reduce((best, point) => (point.y > best.y ? point : best)),
});

/**
 * Keeps the first, lowest, highest and last point of each of `spans` equal spans of time, so that no spike is lost.
 * @template {{ x: number, y: number }} P
 * @param {P[]} points In order of x.
 * @param {number} spans
 */
export function thinned(points, spans) {
  if (points.length <= 4 * spans) return points;
  const width = (points[points.length - 1].x - points[0].x) / spans || 1;
  /** @type {P[][]} */
  const groups = [];
  for (const point of points) (groups[Math.min(spans - 1, Math.floor((point.x - points[0].x) / width))] ??= []).push(point);
  return groups.flatMap((group) => {
    const { lowest, highest } = extremesOf(group);
    return group.filter((point, at) => at === 0 || at === group.length - 1 || point === lowest || point === highest);
  });
}

/**
 * Round values from at or below `low` to at or above `high`.
 * @type {(low: number, high: number) => number[]}
 */
export function ticksOf(low, high) {
  const rough = high / 4 - low / 4 || Math.abs(high) / 4 || 1;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((factor) => unit * factor >= rough) ?? 10);
  const margin = low === high ? 1 : 0;
  const [first, last] = [Math.floor(low / step) - margin, Math.ceil(high / step) + margin];
  const ticks = last - first < 10 ? Array.from({ length: last - first + 1 }, (_, at) => Number(((first + at) * step).toPrecision(15))) : [];
  // Near the limits of a double there are no round values.
  return ticks.every(Number.isFinite) && ticks[0] < ticks[ticks.length - 1] ? ticks : [low, high];
}
