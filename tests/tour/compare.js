// The rule of compatibility: today's answer may add fields, but may not lose, retype or change one.

/** Fields that hold or quote a value which follows from a salt, a secret or the clock. The rest of their text must stay. */
const RANDOM = new Set([
  ...["root", "salt", "siblings", "leaf", "id", "transaction", "hash", "slot", "token", "displayKey", "pass"],
  ...["error", "detail", "message", "cause", "name", "drawing", "lines", "location", "url", "record", "waitingFor", "endsAt", "after"],
]);
/** Calls to the registry. Only their hashes may differ. */
const CALLDATA = new Set(["data", "calldata"]);
/** Fields of which only the type must stay. */
const VARYING = new Set([
  // These follow from the clock.
  ...["timestamp", "oldestWaiting"],
  // Gas depends on how many bytes of a random root are zero.
  ...["gasUsed", "feeWei", "wei", "balanceWei", "maxFeeWei"],
  // The shape of a state trie depends on its random keys.
  ...["header", "accountProof", "storageProof"],
]);

const typeOf = (/** @type {unknown} */ value) => (value === null ? "null" : Array.isArray(value) ? "array" : typeof value);
const show = (/** @type {unknown} */ value) => JSON.stringify(value).slice(0, 300);

/**
 * What must stay the same of a string, number or boolean.
 * @param {string} field
 * @param {unknown} value
 */
function stablePart(field, value) {
  if (typeof value !== "string") return value;
  if (CALLDATA.has(field)) return value.slice(0, 10) + value.slice(10).replace(/.{64}/g, (word) => (word.startsWith("0".repeat(24)) ? word : "<hash>"));
  if (!RANDOM.has(field)) return value;
  return value
    .replace(/[0-9a-f]{16,}|[0-9a-f]{8}…/gi, (digits) => `<${digits.length} hex digits>`)
    .replace(/\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d|\b\d{10}(\d{3})?\b/g, "<time>");
}

/**
 * Every way in which `today` breaks with `released`.
 * @param {any} released
 * @param {any} today
 * @param {{ exact?: boolean, path?: string, field?: string }} [options] With `exact`, no value counts as random or timed.
 * @returns {{ path: string, problem: string }[]}
 */
export function breaks(released, today, { exact = false, path = "", field = "" } = {}) {
  const broken = (/** @type {string} */ problem) => [{ path, problem }];
  if (today === undefined) return broken(`lost; it was ${show(released)}`);
  if (typeOf(released) !== typeOf(today)) return broken(`retyped from ${show(released)} to ${show(today)}`);
  if (VARYING.has(field) && !exact) return [];
  if (Array.isArray(released)) {
    if (released.length !== today.length) return broken(`changed from ${released.length} items to ${today.length}: ${show(today)}`);
    return released.flatMap((item, at) => breaks(item, today[at], { exact, path: `${path}/${at}`, field }));
  }
  if (typeOf(released) === "object") {
    return Object.keys(released).flatMap((key) => breaks(released[key], today[key], { exact, path: `${path}/${key}`, field: key }));
  }
  const same = exact ? released === today : stablePart(field, released) === stablePart(field, today);
  return same ? [] : broken(`changed from ${show(released)} to ${show(today)}`);
}

/**
 * Names as the keys of an object, so that `breaks` lets today have more of them, in any order.
 * @param {Iterable<string>} names
 */
export const setOf = (names) => Object.fromEntries([...names].map((name) => [name, true]));
