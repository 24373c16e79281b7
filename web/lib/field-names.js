// How users name fields: by a column or top-level key, or by a JSON Pointer if the name starts with "/".

import { JsonNumber, parseCanonical } from "./json.js";

/** @typedef {string | JsonNumber} Step A key, or a position in a list. */

/** @type {(path: string) => Step[] | undefined} Nothing, unless it is the canonical text of a list of keys and positions. */
export function stepsOf(path) {
  const steps = parseCanonical(path);
  /** @param {unknown} step */
  const isStep = (step) => typeof step === "string" || (step instanceof JsonNumber && /^\d+$/.test(step.text));
  return Array.isArray(steps) && steps.every(isStep) ? /** @type {Step[]} */ (steps) : undefined;
}

/** @param {string} key */
export const pointerStep = (key) => `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`;

/** @param {Step[]} steps */
const pointerOf = (steps) => steps.map((step) => pointerStep(typeof step === "string" ? step : step.text)).join("");

/** @param {string} path The JSON Pointer of a field. */
export const pointerOfPath = (path) => pointerOf(stepsOf(path) ?? []);

/** @param {string} path The shortest name of a field. */
export function nameOfPath(path) {
  const steps = stepsOf(path) ?? [];
  const [first] = steps;
  return steps.length === 1 && typeof first === "string" && first && !first.startsWith("/") ? first : pointerOf(steps);
}

/**
 * The JSON Pointer that each name stands for.
 * @param {unknown} names
 * @throws {TypeError} If they are not a list of names.
 */
export function pointersOf(names) {
  if (!Array.isArray(names) || !names.every((name) => name && typeof name === "string")) {
    throw new TypeError("names of fields must be a list of strings, none of them empty");
  }
  // As on the command line, a ~ that starts no escape stands for itself.
  return names.map((name) => (name.startsWith("/") ? name.replace(/~(?![01])/g, "~0") : pointerStep(name)));
}

/** @param {string} list Names joined by commas, as people type them. A comma in a name is written `\,`. */
export const splitNames = (list) => list.split(/(?<!\\),/).map((name) => name.trim().replaceAll("\\,", ",")).filter(Boolean);

/** @param {string[]} names */
export const joinNames = (names) => names.map((name) => name.replaceAll(",", "\\,")).join();

/** @type {(fields: { path: string }[], pointers: string[]) => boolean} Whether each pointer is exactly the path of one of the fields. */
export function showsAll(fields, pointers) {
  const shown = new Set(fields.map(({ path }) => pointerOfPath(path)));
  return pointers.every((pointer) => shown.has(pointer));
}
