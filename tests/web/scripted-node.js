// A node that behaves as a case of tests/vectors/nodes.json says.

import { keccak } from "../../web/lib/keccak.js";
import { startHttp } from "./support.js";

const SIGNATURES = ["check(address,bytes32,(uint32[],uint32[],bytes32[]))", "anchorCount(address)"];
const FUNCTIONS = new Map(SIGNATURES.map((signature) => [keccak(Buffer.from(signature)).slice(0, 10), signature.split("(")[0]]));

export function startScriptedNode(t, answers) {
  const turns = new Map();
  function answerTo({ id, method, params = [] }) {
    const [name, block] = method === "eth_call" ? [FUNCTIONS.get((params[0].data ?? params[0].input).slice(0, 10)), params[1]] : [method, params[0]];
    const key = `${name} ${block}` in answers ? `${name} ${block}` : name;
    const list = [answers[key] ?? { error: { code: -32601, message: "method not found" } }].flat();
    const turn = turns.get(key) ?? 0;
    turns.set(key, turn + 1);
    const answer = list[turn] ?? list.at(-1);
    return { jsonrpc: "2.0", id: answer.quotesId ? String(id) : id, ...answer };
  }
  return startHttp(t, async (request, response) => {
    response.setHeader("access-control-allow-origin", "*").setHeader("access-control-allow-headers", "content-type");
    if (request.method === "OPTIONS") return void response.end();
    const asked = JSON.parse(Buffer.concat(await request.toArray()));
    const answer = Array.isArray(asked) ? (answers.batch ?? asked.map(answerTo)) : answerTo(asked);
    const raw = [answer].flat().find((each) => each.close || "body" in each);
    if (raw?.close) response.destroy();
    else response.writeHead(raw?.http ?? 200).end(raw?.body ?? JSON.stringify(answer));
  });
}
