// A publisher's log on anvil that writes receipts and dossiers. Its trees share no code with the verifier.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { concat, encodeFunctionData, keccak256, numberToHex, slice, stringToBytes, zeroHash } from "viem";
import { STANDARD_REGISTRY, registryAbi } from "../../web/lib/index.js";
import { ROOT, startAnvil, startHttp } from "./support.js";

const FACTORY = "0x4e59b44847b379578588920ca78fbf26c0b4956c";

export const artifact = (name) => `0x${readFileSync(join(ROOT, `crates/registry/artifacts/registry.${name}.hex`), "utf8").trim().replace(/^0x/, "")}`;

/** Sends a transaction from one of anvil's accounts, and gives its receipt. */
async function send({ rpc }, transaction) {
  const receipt = await rpc("eth_sendTransactionSync", transaction);
  assert.equal(receipt.status, "0x1");
  return receipt;
}

/** Anvil with the standard registry. `publisher` is its first account, and `accounts` has them all. */
export async function startChain(t, args = []) {
  const anvil = await startAnvil(t, args);
  const accounts = await anvil.rpc("eth_accounts");
  await send(anvil, { from: accounts[0], to: FACTORY, data: concat([zeroHash, artifact("init")]) });
  const chainId = Number(await anvil.rpc("eth_chainId"));
  return { ...anvil, accounts, publisher: accounts[0], chainId, registry: STANDARD_REGISTRY };
}

/**
 * A node in front of `chain`, open to pages, that keeps every request in `calls`.
 * `meddle(request, response)` may change the request, or answer in its place with `{ result }`, `{ error }` or `{ status, headers }`.
 */
export async function startProxy(t, chain, meddle = () => undefined) {
  const calls = [];
  const open = { "access-control-allow-origin": "*", "access-control-allow-headers": "*", "access-control-expose-headers": "*" };
  const url = await startHttp(t, async (incoming, response) => {
    if (incoming.method === "OPTIONS") return response.writeHead(204, open).end();
    const request = JSON.parse(Buffer.concat(await incoming.toArray()));
    calls.push(...[structuredClone(request)].flat());
    const forward = async () => {
      const options = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(request) };
      return (await fetch(chain.url, options)).json();
    };
    const { status = 200, headers, ...body } = (await meddle(request, response)) ?? (await forward().catch(() => ({ status: 502 })));
    response.writeHead(status, { ...open, ...headers }).end(JSON.stringify(body));
  });
  return { url, calls };
}

const hashOf = (...parts) => keccak256(concat(parts));

/** A sealed tree. `previous` is an earlier tree, whose hashes are used again where they still hold. */
function treeOf(leaves, tier, previous) {
  const layers = [leaves];
  for (let layer = leaves; layer.length > 1; layers.push(layer)) {
    const [below, old, oldParents] = [layer, previous?.layers[layers.length - 1], previous?.layers[layers.length]];
    layer = Array.from({ length: Math.ceil(below.length / 2) }, (_, at) => {
      const isSame = oldParents && old[2 * at] === below[2 * at] && old[2 * at + 1] === below[2 * at + 1];
      return isSame ? oldParents[at] : hashOf(below[2 * at], below[2 * at + 1] ?? below[2 * at]);
    });
  }
  const seal = hashOf(layers.at(-1)[0], numberToHex(leaves.length, { size: 4 }), numberToHex(tier, { size: 1 }));
  const siblings = (position) => layers.slice(0, -1).map((layer, height) => layer[(position >> height) ^ 1] ?? layer[position >> height]);
  return { layers, seal, size: leaves.length, siblings };
}

/** Marks a value for `append`, which commits it field by field. Its keys must be in canonical order. */
export class ByField {
  constructor(value) {
    this.value = value;
  }
}

/** Marks a hash for `append`, which takes it as a record's digest. */
export class BareDigest {
  constructor(digest) {
    this.digest = digest;
  }
}

function fieldsIn(value, steps = []) {
  const keys = value && typeof value === "object" ? Object.keys(value) : [];
  if (!keys.length) return [{ path: JSON.stringify(steps), value: JSON.stringify(value) }];
  return keys.flatMap((key) => fieldsIn(value[key], [...steps, Array.isArray(value) ? Number(key) : key]));
}

/** `texts` are paths and values. A dishonest publisher can commit any. */
export function fieldsRecord(stream, texts, seed) {
  const saltOf = (number) => slice(hashOf(seed, numberToHex(number, { size: 4 })), 0, 16);
  const hashText = (text) => keccak256(stringToBytes(text));
  const tree = treeOf(texts.map(({ path, value }, at) => hashOf(hashText(path), hashText(value), saltOf(at + 1))), 0);
  const fields = texts.map((field, at) => ({ ...field, salt: saltOf(at + 1), proof: { index: [2 * at + 1], sizes: [tree.size], siblings: tree.siblings(at) } }));
  return { seed, fields, digest: tree.seal, salt: saltOf(0), leaf: hashOf(hashText(`\0${stream}`), tree.seal, saltOf(0)) };
}

const under = (keys, fields) => fields.filter(({ path }) => keys.includes(JSON.parse(path)[0]));

export class TestLog {
  /** Each has a `name` and `segments`. A test may change them, to play a dishonest publisher. */
  streams = [];
  snapshots = [];
  #salts = 0;

  /** For a second log, pass `{ ...chain, publisher: chain.accounts[1] }`. */
  constructor(chain) {
    this.chain = chain;
  }

  /** Adds one segment. A string is a record's text, bytes are a file, and anything else is written as JSON. */
  append(name, values, stream = this.streams.find((each) => each.name === name)) {
    if (!stream) this.streams.push((stream = { name, segments: [] }));
    const index = [2 * this.streams.indexOf(stream) + 1, 2 * stream.segments.length + 1];
    const nameHash = keccak256(stringToBytes(name));
    const records = values.map((value, position) => {
      const place = { index: [...index, 2 * position + 1].join("."), stream: name };
      if (value instanceof ByField) {
        const seed = slice(keccak256(numberToHex(++this.#salts, { size: 16 })), 0, 16);
        return { ...place, text: JSON.stringify(value.value), ...fieldsRecord(name, fieldsIn(value.value), seed) };
      }
      const text = value instanceof Uint8Array || value instanceof BareDigest ? undefined : typeof value === "string" ? value : JSON.stringify(value);
      const digest = value instanceof BareDigest ? value.digest : keccak256(text === undefined ? value : stringToBytes(text));
      const salt = numberToHex(++this.#salts, { size: 16 });
      return { ...place, text, digest, salt, leaf: hashOf(nameHash, digest, salt) };
    });
    stream.segments.push({ index, name, records, tree: treeOf(records.map(({ leaf }) => leaf), 0) });
    return this;
  }

  #call(functionName, args) {
    const { publisher: from, registry: to } = this.chain;
    return send(this.chain, { from, to, gas: "0x30000", data: encodeFunctionData({ abi: registryAbi, functionName, args }) });
  }

  #segments() {
    return this.streams.flatMap(({ segments }) => segments);
  }

  /** Anchors the log as it stands. With `send: false` it only pretends to. */
  async publish({ send = true } = {}) {
    const last = this.snapshots.at(-1);
    const branches = this.streams.map(({ segments }, at) => treeOf(segments.map(({ tree }) => tree.seal), 1, last?.branches[at]));
    const top = treeOf(branches.map(({ seal }) => seal), 2);
    // An anchor that is never sent claims a time long past, so that no lag can explain its absence.
    const anchor = { root: top.seal, sequence: this.snapshots.length + 1, timestamp: 1 };
    if (send) {
      const records = this.#segments().reduce((sum, { tree }) => sum + tree.size, 0);
      const mined = await this.#call("publish", [this.chain.publisher, anchor.sequence, anchor.root, records]);
      anchor.timestamp = Number(mined.logs[0].blockTimestamp);
      anchor.transaction = mined.transactionHash;
    }
    const snapshot = { anchor, top, branches };
    this.snapshots.push(snapshot);
    for (const segment of this.#segments()) segment.earliest ??= snapshot;
    return anchor;
  }

  #find(index) {
    const [stream, segment, position] = index.split(".").map((number) => number >> 1);
    return { segment: this.streams[stream].segments[segment], position };
  }

  revoke(index) {
    const { segment, position } = this.#find(index);
    return this.#call("revoke", [segment.records[position].leaf]);
  }

  disown(sequence) {
    return this.#call("disown", [sequence]);
  }

  #upper({ index: [stream, segment] }, { top, branches }) {
    const branch = branches[stream >> 1];
    return { sizes: [top.size, branch.size], siblings: [...branch.siblings(segment >> 1), ...top.siblings(stream >> 1)] };
  }

  #source() {
    const { chainId, registry, publisher } = this.chain;
    return { chainId, registry, publisher };
  }

  /** A record's receipt, as JSON text. `only` lists the top-level keys that a partial one shows. */
  receipt(index, only) {
    const { segment, position } = this.#find(index);
    const { stream, text: record, digest, salt, seed, fields } = segment.records[position];
    const { sizes, siblings } = this.#upper(segment, segment.earliest);
    const proof = {
      index: index.split(".").map(Number),
      sizes: [...sizes, segment.tree.size],
      siblings: [...segment.tree.siblings(position), ...siblings],
    };
    const content = !seed ? { record, digest, salt } : only ? { digest, salt, fields: under(only, fields) } : { record, digest, seed };
    return JSON.stringify({ version: 1, kind: seed && "fields", stream, ...content, proof, anchor: { ...this.#source(), ...segment.earliest.anchor } });
  }

  /** The receipts of all anchored records, as JSON Lines. */
  receipts() {
    const anchored = this.#segments().filter(({ earliest }) => earliest);
    return anchored.flatMap(({ records }) => records.map(({ index }) => `${this.receipt(index)}\n`)).join("");
  }

  /**
   * A dossier's text. `show(record)` gives "record" (or true), "digest", "leaf", the keys of a partial record, or false to leave it out.
   * `covering` is an anchor's sequence, by default the last.
   */
  dossier({ show = () => "record", covering = this.snapshots.length } = {}) {
    const snapshot = this.snapshots[covering - 1];
    const { root, sequence, timestamp } = snapshot.anchor;
    const lines = [JSON.stringify({ kind: "dossier", version: 1, ...this.#source(), covering: { root, sequence, timestamp } })];
    const counts = { segments: 0, entries: 0 };
    for (const segment of this.#segments()) {
      const { index, name, tree, records, earliest } = segment;
      const shown = records.map(show);
      if (index[1] >> 1 >= (snapshot.branches[index[0] >> 1]?.size ?? 0) || !shown.some(Boolean)) continue;
      counts.segments++;
      counts.entries += shown.filter(Boolean).length;
      const paths = { earliest: { ...earliest.anchor, ...this.#upper(segment, earliest) }, covering: this.#upper(segment, snapshot) };
      lines.push(JSON.stringify({ segment: index, stream: name, size: tree.size, ...paths }));
      const cover = (height, at) => {
        const below = shown.slice(at << height, (at + 1) << height);
        if (!below.length) return;
        if (!below.some(Boolean)) lines.push(JSON.stringify({ node: tree.layers[height][at], height }));
        else if (height === 0) lines.push(entryLine(records[at], shown[at]));
        else for (const child of [2 * at, 2 * at + 1]) cover(height - 1, child);
      };
      cover(tree.layers.length - 1, 0);
    }
    return `${[...lines, JSON.stringify({ end: "dossier", ...counts })].join("\n")}\n`;
  }
}

function entryLine({ leaf, digest, salt, text, seed, fields }, form) {
  if (form === "leaf") return JSON.stringify({ leaf });
  if (seed) return Array.isArray(form) ? JSON.stringify({ fields: under(form, fields), digest, salt }) : `["fields","${digest}","${seed}",${text}]`;
  return form === "digest" || text === undefined ? `["${digest}","${salt}"]` : `["${digest}","${salt}",${text}]`;
}

/** The least page that holds a dossier. */
export const asPage = (dossier) =>
  `<!doctype html>\n<title>Lot</title>\n<script type="text/plain" id="rootseal-dossier">\n${dossier.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</script>\n`;
