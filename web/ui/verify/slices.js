import { Pace } from "../../lib/pace.js";

/**
 * Visits each item, and lets the browser draw and take input in between.
 * @template T
 * @param {T[]} items
 * @param {AbortSignal | undefined} signal
 * @param {(item: T) => void} visit
 */
export async function eachInSlices(items, signal, visit) {
  const pace = new Pace("reading", { signal });
  for (const item of items) {
    visit(item);
    if (pace.isDue) await pace.rest();
  }
}
