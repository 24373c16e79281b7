// Small pieces that the page's views share.

import { byId, el, fill } from "../dom.js";
import { number } from "../format.js";
import { visible } from "./text.js";

/** @import { Child } from "../dom.js" */
/** @import { NamedValue } from "./values.js" */

/** @type {(tone: string, lead: Child, ...text: (Child | Child[])[]) => HTMLElement} */
export const notice = (tone, lead, ...text) => el("p", { class: `notice ${tone}` }, el("strong", {}, lead), " ", ...text);

/** @type {(heading: string, ...body: (Child | Child[])[]) => HTMLElement} */
export const card = (heading, ...body) => el("section", { class: "card" }, el("h2", {}, heading), ...body);

/** @type {(name: string, ...value: (Child | Child[])[]) => HTMLElement} */
export const fact = (name, ...value) => el("div", {}, el("dt", {}, name), el("dd", {}, ...value));

/** @type {(...text: (Child | Child[])[]) => HTMLElement} */
export const aside = (...text) => el("div", { class: "small muted" }, ...text);

/** @param {string} text */
export const code = (text) => el("code", {}, text);

/** @type {(text: string, limit?: number) => HTMLElement} Someone else's text, which cannot reorder ours. */
export const quoted = (text, limit) => el("bdi", {}, visible(text, limit));

/** @param {NamedValue[]} values */
export const chips = (values) =>
  el("ul", { class: "chips" }, values.map(([name, value]) => el("li", {}, quoted(name, 40), " ", el("strong", {}, quoted(value, 60)))));

/**
 * The first few items with commas between, and how many more there are.
 * @template T
 * @param {T[]} items
 * @param {number} limit
 * @param {(item: T) => Child} view
 * @returns {Child[]}
 */
export function someOf(items, limit, view, unlisted = 0) {
  const more = Math.max(0, items.length - limit) + unlisted;
  return [...items.slice(0, limit).flatMap((item, at) => [at > 0 && ", ", view(item)]), more > 0 && ` and ${number(more)} more`];
}

/**
 * Leaves equal content alone, so that a repeated check is not read aloud again and keeps the selection.
 * @param {string} id
 * @param {...(Child | Child[])} children
 */
export function update(id, ...children) {
  const element = byId(id);
  const next = fill(/** @type {HTMLElement} */ (element.cloneNode()), ...children);
  if (!next.isEqualNode(element)) fill(element, [...next.childNodes]);
}
