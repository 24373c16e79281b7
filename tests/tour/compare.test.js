import assert from "node:assert/strict";
import { test } from "node:test";

import { breaks } from "./compare.js";

const hash = (/** @type {string} */ digit) => `0x${digit.repeat(64)}`;
const RELEASED = { exit: 0, digest: hash("1"), root: hash("2"), timestamp: 5, sizes: [1, 2], attempt: null, error: "no record 1.1.9" };

test("added fields, and other random or timed values, are no break", () => {
  assert.deepEqual(breaks(RELEASED, { ...RELEASED, more: 1, root: hash("a"), timestamp: 77 }), []);
});

test("a lost, retyped or changed field is a break, and is named", () => {
  for (const [change, expected] of /** @type {[object, RegExp][]} */ ([
    [{ exit: 1 }, /^\/exit changed/],
    [{ digest: hash("a") }, /^\/digest changed/],
    [{ root: undefined }, /^\/root lost/],
    [{ root: "2".repeat(64) }, /^\/root changed/],
    [{ root: hash("2").slice(0, 42) }, /^\/root changed/],
    [{ timestamp: "5" }, /^\/timestamp retyped/],
    [{ sizes: [1, 2, 3] }, /^\/sizes changed/],
    [{ sizes: [2, 2] }, /^\/sizes\/0 changed/],
    [{ attempt: undefined }, /^\/attempt lost/],
    [{ attempt: {} }, /^\/attempt retyped/],
    [{ error: "no record" }, /^\/error changed/],
  ])) {
    const found = breaks(RELEASED, { ...RELEASED, ...change }).map(({ path, problem }) => `${path} ${problem}`);
    assert.equal(found.length, 1, String(expected));
    assert.match(found[0], expected);
  }
});

test("an exact comparison excuses no value", () => {
  const found = breaks(RELEASED, { ...RELEASED, root: hash("a"), timestamp: 6 }, { exact: true });
  assert.deepEqual(found.map(({ path }) => path), ["/root", "/timestamp"]);
});
