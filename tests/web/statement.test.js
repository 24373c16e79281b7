// Who vouches: a site's statement, fetched from an HTTPS server on loopback.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import * as chains from "viem/chains";
import { chainOf, parseReceipt, parseStatement, verify, vouchesFor } from "../../web/lib/index.js";
import { hostOf } from "../../web/lib/statement.js";
import { run } from "./dapp-support.js";
import { TestLog, startChain } from "./dossier-support.js";
import { ROOT } from "./support.js";

const ADDRESS = `0x${"ab".repeat(20)}`;
const statement = (fields) => JSON.stringify({ version: 1, name: "Alpine Dairy", publishers: [{ chainId: 1, address: ADDRESS }], ...fields });

// Node.js reads extra certificates only as it starts, so the checks run in a process of their own.
const CHECK = `
import { parseReceipt, readProofFile, verify, verifyAll } from "${pathToFileURL(join(ROOT, "web/lib/index.js"))}";
const [receipt, dossier, rpc, publisher] = process.argv.slice(1);
const both = [await verify(parseReceipt(receipt), { rpc, publisher }), await verifyAll(await readProofFile(dossier), { rpc, publisher })];
console.log(JSON.stringify(both.map(({ status, cause, voucher }) => ({ status, cause, name: voucher?.name, domain: voucher?.domain }))));
`;

async function startSite(t, handler) {
  const dir = mkdtempSync(join(tmpdir(), "rootseal-site-"));
  t.after(() => rmSync(dir, { recursive: true }));
  const [key, cert] = [join(dir, "key.pem"), join(dir, "cert.pem")];
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost";
  await run("openssl", [...request.split(" "), "-keyout", key, "-out", cert]);
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, handler).listen(0, "localhost");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  return { domain: `localhost:${server.address().port}`, cert };
}

test("a domain stands for the publishers that its site states", async (t) => {
  const chain = await startChain(t);
  const log = new TestLog(chain);
  await log.append("lot", [1, 2]).publish();
  const ours = { chainId: chain.chainId, address: chain.publisher };
  const paths = new Set();
  let reply;
  const { domain, cert } = await startSite(t, (request, response) => {
    paths.add(request.url);
    response.writeHead(reply.status ?? 200, reply.headers).end(reply.body);
  });
  const check = async (next, env = { NODE_EXTRA_CA_CERTS: cert }) => {
    reply = next;
    const args = ["--input-type=module", "--eval", CHECK, log.receipt("1.1.1"), log.dossier(), chain.url, domain];
    const [one, all] = JSON.parse(await run(process.execPath, args, { env }));
    assert.deepEqual(all, one);
    return one;
  };
  const body = statement({ publishers: [{ chainId: 1, address: ADDRESS }, ours] });
  assert.deepEqual(await check({ body }), { status: "valid", name: "Alpine Dairy", domain });
  const elsewhere = statement({ publishers: [{ ...ours, chainId: 1 }, { ...ours, address: ADDRESS }] });
  assert.equal((await check({ body: elsewhere })).status, "wrong_publisher");
  const faults = [
    [/redirects/, { status: 302, headers: { location: "/moved" }, body }],
    [/HTTP status 404/, { status: 404, body }],
    [/64 KiB/, { body: body.padEnd(65_537) }],
    [/cannot be read/, { body: "<html>" }],
    [/did not answer/, { body }, {}],
  ];
  for (const [expected, ...site] of faults) {
    const { status, cause } = await check(...site);
    assert.equal(status, "unreachable");
    assert.match(cause, expected);
  }
  assert.deepEqual([...paths], ["/.well-known/rootseal.json"]);
  await assert.rejects(verify(parseReceipt(log.receipt("1.1.1")), { publisher: `http://${domain}` }), TypeError);
});

test("only a bare domain is taken for one", () => {
  assert.deepEqual(["Example.COM", "a.example:8443", "käse.example"].map(hostOf), ["example.com", "a.example:8443", "xn--kse-qla.example"]);
  for (const text of ["", "dairy", "0x12", "127.0.0.1", "[::1]", "https://example.com", "example.com/x", "a@example.com", "a b.example", 7]) {
    assert.equal(hostOf(text), undefined, `${text}`);
  }
});

test("a statement is read strictly", () => {
  const read = parseStatement(statement({ later: 1 }));
  assert.deepEqual(read, { name: "Alpine Dairy", publishers: [{ chainId: 1n, address: ADDRESS }] });
  assert.equal(vouchesFor(read, { chainId: 1n, publisher: `0x${"AB".repeat(20)}` }), true);
  assert.equal(vouchesFor(read, { chainId: 2n, publisher: ADDRESS }), false);
  assert.equal(parseStatement(statement({ name: null })).name, undefined);
  assert.equal(parseStatement(statement({ name: "🧀".repeat(100) })).name.length, 200);
  const names = ["x".repeat(101), "a\nb", "a\u202eb", "a\u2028b", " ", 7].map((name) => ({ name }));
  for (const fields of [...names, { version: 2 }, { publishers: null }, { publishers: [{ chainId: 1 }] }, { later: "é".repeat(40_000) }]) {
    assert.throws(() => parseStatement(statement(fields)), /statement cannot be read/);
  }
});

test("a chain has a name, and links only to a known explorer", () => {
  assert.equal(chainOf(1n).addressUrl(ADDRESS), `https://etherscan.io/address/${ADDRESS}`);
  assert.equal(chainOf(8453n).transactionUrl(`0x${"ab".repeat(32)}`), `https://basescan.org/tx/0x${"ab".repeat(32)}`);
  assert.equal(chainOf(1n).addressUrl("../elsewhere"), undefined);
  assert.deepEqual([chainOf(987n).name, chainOf(987n).addressUrl(ADDRESS), chainOf(0x7365616cn).kind], ["chain 987", undefined, "local"]);
  const linked = Object.values(chains).filter(({ id }) => chainOf(BigInt(id)).addressUrl(ADDRESS));
  assert.ok(linked.length >= 17);
  for (const { id, testnet, blockExplorers } of linked) {
    assert.equal(chainOf(BigInt(id)).kind, testnet ? "test" : "main", `${id}`);
    assert.equal(chainOf(BigInt(id)).addressUrl(ADDRESS), `${blockExplorers.default.url}/address/${ADDRESS}`);
  }
});
