// How the verification page turns records into columns, chart points and CSV cells.

import assert from "node:assert/strict";
import test from "node:test";
import { cell } from "../../web/ui/verify/lot/csv.js";
import { thinned, ticksOf } from "../../web/ui/verify/lot/series.js";
import { readSheet, timeOf } from "../../web/ui/verify/lot/sheet.js";

const sheetOf = (...records) => readSheet(records.map((record) => ({ text: typeof record === "string" ? record : JSON.stringify(record) })));
const names = (columns) => columns.map(({ name }) => name);

test("no CSV cell can be a formula, and numbers stay numbers", () => {
  for (const text of ["-19.1", "-2", "-1e-7", "4.5", "1766208245123456789", "A-17", "2026-03-02T06:00:00Z"]) assert.equal(cell(text), text);
  const cases = {
    "=1+1": "'=1+1", "+1": "'+1", "-1+1": "'-1+1", "@SUM(A1)": "'@SUM(A1)", "＝1": "'＝1", "\u200b=1": "'\u200b=1",
    " =1": `"' =1"`, '"=1': `"'""=1"`, "a;=1": `"a;'=1"`, "-1\n": "'-1\\u000a", "a,b": '"a,b"',
  };
  for (const [text, expected] of Object.entries(cases)) assert.equal(cell(text), expected);
});

test("a CSV cell spells out control and bidi characters", () => {
  for (const code of ["0000", "0009", "000a", "000d", "001b", "007f", "009b", "061c", "200e", "200f", "2028", "2029", "202a", "202e", "2066", "2069"]) {
    assert.equal(cell(`${String.fromCharCode(parseInt(code, 16))}=é`), `\\u${code}=é`);
  }
});

test("columns are known by their values", async () => {
  const rows = ["4.5", "5", "ERR", "-1", "3"].map((temp, n) => ({
    best_before: "2026-04-01", humidity: 80 + n, lot: "L-0042", sensor: `00${n}`, taken: `2026-03-02 06:0${n}`, temp,
  }));
  const sheet = await sheetOf(...rows);
  assert.equal(sheet.time.name, "taken");
  assert.deepEqual(names(sheet.numeric), ["temp", "humidity"]);
  assert.deepEqual(sheet.constants, [["best_before", "2026-04-01"], ["lot", "L-0042"]]);
});

test("a value is not constant if a record lacks it, or has it twice", async () => {
  assert.deepEqual((await sheetOf({ lot: "A" }, {})).constants, []);
  const twice = await sheetOf({ lot: "A" }, '{"lot":"A","lot":"B"}');
  assert.deepEqual([twice.constants, twice.isCut], [[], true]);
});

test("times are read in their usual forms", () => {
  const at = Date.UTC(2026, 2, 2, 6);
  const forms = ["2026-03-02T06:00:00Z", "2026-03-02 06:00", "2026-03-02T07:00:00+01:00", "2026-03-02 01:00:00-0500", `${at / 1000}`, `${at}`, `${at}000`];
  for (const text of forms) assert.equal(timeOf(text, { name: "ts" }), at, text);
  for (const text of ["2026-13-40", "02/03/2026", "17", ""]) assert.equal(timeOf(text, { name: "ts" }), undefined, text);
  assert.equal(timeOf(`${at}`, { name: "serial" }), undefined);
});

test("thinning keeps both ends and every lone spike", () => {
  const spikes = new Map([[17, 90], [18, -90], [5000, 40], [9998, -3]]);
  const points = Array.from({ length: 10_000 }, (_, x) => ({ x, y: spikes.get(x) ?? Math.sin(x) }));
  const kept = thinned(points, 100);
  assert.ok(kept.length <= 400);
  for (const x of [0, 9999, ...spikes.keys()]) assert.ok(kept.includes(points[x]), `point ${x}`);
});

test("an axis has few ticks, which span any values", () => {
  assert.deepEqual(ticksOf(3.1, 7.7), [2, 4, 6, 8]);
  for (const [low, high] of [[0, 0], [-19, -19], [5e-324, 1e-323], [-1.7e308, 1.7e308], [1e15, 1e15 + 1]]) {
    const ticks = ticksOf(low, high);
    assert.ok(ticks.length <= 10 && ticks.every(Number.isFinite) && ticks[0] <= low && ticks.at(-1) >= high, `${low} to ${high}: ${ticks}`);
  }
});
