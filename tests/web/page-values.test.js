// The names under which the page shows a record's values.

import assert from "node:assert/strict";
import { test } from "node:test";

import { valueOfField, valuesOf } from "../../web/ui/verify/values.js";

test("no key is shown under the name of another value", () => {
  const text = '{"":1," ":2,"\\"\\"":3,"a":{"b":4},"a › b":5,"c":[6],"c[1]":7,"value":8}';
  const names = valuesOf({ text }, 20).values.map(([name]) => name);
  assert.equal(new Set(names).size, 8, names.join("|"));
  assert.deepEqual(valueOfField({ path: '[""]', value: "1" }), [names[0], "1"]);
});
