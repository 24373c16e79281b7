// Draws a proof: the record at the bottom, the root at the top, and each sibling on its own side.

import { svg } from "../dom.js";

const WIDTH = 320;
const MIDDLE = WIDTH / 2;
const BRANCH = 58;
const STEP = 24;
const LOG_LEVELS = [["Segment", "record"], ["Stream", "segment"], ["Log", "stream"]];

/** @param {string} hash */
const short = (hash) => `${hash.slice(0, 6)}…${hash.slice(-4)}`;

/** @type {(y: number, label: string, isEnd?: boolean) => SVGElement} */
function pill(y, label, isEnd = false) {
  const width = Math.min(WIDTH - 4, Math.max(180, 7 * label.length + 20));
  return svg(
    "g",
    { class: isEnd && "end" },
    svg("rect", { x: MIDDLE - width / 2, y: y - 12, width, height: 24, rx: isEnd ? 12 : 5 }),
    svg("text", { x: MIDDLE, y, "text-anchor": "middle" }, label),
  );
}

/** @type {(y: number, step: import("../../lib/proof.js").Step) => SVGElement} */
function branch(y, { sibling, side }) {
  const sign = side === "left" ? -1 : 1;
  const [x, below] = [MIDDLE + sign * BRANCH, y + 11];
  return svg(
    "g",
    { class: `sibling ${side}` },
    svg("line", { x1: MIDDLE, y1: y, x2: x, y2: below }),
    svg("circle", { cx: x, cy: below, r: 4 }),
    svg("circle", { cx: MIDDLE, cy: y, r: 4.5, class: "joint" }),
    svg("text", { x: x + sign * 10, y: below, class: "hash", "text-anchor": sign < 0 ? "end" : "start" }, short(sibling)),
  );
}

/**
 * @param {import("../../lib/index.js").Path} path
 * @param {import("./wording.js").Tone} tone
 */
export function pathView({ levels, root }, tone) {
  let y = 0;
  const parts = [pill(y, "This record", true)];
  for (const [tier, { position, size, steps }] of levels.entries()) {
    y -= 12;
    for (const step of steps) parts.push(branch((y -= STEP), step));
    const [whole, part] = levels.length === LOG_LEVELS.length ? LOG_LEVELS[tier] : [`Tier ${tier}`, "leaf"];
    parts.push(pill((y -= STEP), `${whole}: ${part} ${position + 1} of ${size}`));
  }
  parts.push(pill((y -= STEP + 12), `Root ${short(root)}`, true));
  const count = levels.reduce((sum, level) => sum + level.steps.length, 0);
  const label = `The path from the record to the root ${short(root)}. Levels: ${levels.length}. Siblings: ${count}.`;
  return svg(
    "svg",
    { class: `path ${tone}`, viewBox: `0 ${y - 14} ${WIDTH} ${28 - y}`, role: "img", "aria-label": label },
    svg("line", { class: "spine", x1: MIDDLE, y1: 0, x2: MIDDLE, y2: y }),
    parts,
  );
}
