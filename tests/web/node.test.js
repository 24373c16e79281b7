// The node client against providers' errors, limits and load balancers.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { ChainNode, NodeError, Refusal } from "../../web/lib/node.js";
import { ROOT, startHttp } from "./support.js";

/** A node that gives these answers in turn, and then the last one for ever. */
async function scripted(t, ...answers) {
  let requests = 0;
  const url = await startHttp(t, (_, response) => {
    const { status = 200, headers, ...body } = answers[requests++] ?? answers.at(-1);
    response.writeHead(status, headers).end(JSON.stringify(body));
  });
  return { node: new ChainNode(url), requests: () => requests };
}

test("each error is a refusal or an outage, and is retried where that can help", async (t) => {
  const { cases } = JSON.parse(readFileSync(join(ROOT, "tests/vectors/node-errors.json"), "utf8"));
  const check = async ({ status, code, message, about }) => {
    const { node, requests } = await scripted(t, { status, error: { code, message } });
    const error = await node.request("eth_call", {}, "0x9").catch((error) => error);
    assert.ok(error instanceof NodeError, message);
    assert.equal(error instanceof Refusal, !["slow_down", "provider"].includes(about), message);
    assert.equal(requests(), ["slow_down", "no_block"].includes(about) ? 4 : 1, message);
  };
  await Promise.all(cases.map(check));
});

test("a short pause is waited out, and a long one is not", async (t) => {
  const busy = (pause) => scripted(t, { status: 429, headers: { "retry-after": pause } }, { result: "0x5" });
  assert.equal(await (await busy("0")).node.chainId(), 5n);
  for (const pause of ["60", "Fri, 01 Jan 2100 00:00:00 GMT"]) {
    await assert.rejects((await busy(pause)).node.chainId(), /limits the rate/);
  }
});

test("a null is asked again only for a block that was named", async (t) => {
  const [block, none] = [{ result: { number: "0x9", timestamp: "0x1", hash: `0x${"b1".repeat(32)}` } }, { result: null }];
  const { node } = await scripted(t, block, none, none, block);
  const head = await node.block("latest");
  assert.equal(await node.block(10n), undefined);
  assert.deepEqual(await node.block(9n), head);
});

test("a chain that has finalized nothing is no outage", async (t) => {
  for (const error of [{ code: -39001, message: "Unknown block" }, { code: -32000, message: "finalized block not found" }]) {
    const { node } = await scripted(t, { error });
    assert.equal(await node.confirmedBlock({ number: 9n, timestamp: 1n }, "finalized"), undefined);
  }
});
