// The lines of a dossier, one at a time. This checks types alone.

import { asHex } from "./bytes.js";
import { isIndex } from "./proof.js";
import { jsonOf } from "./receipt.js";
import { Members, any, asUint, bytes, checkVersion, fieldList, hashes, malformed, numbers, streamName, type, uint64, unreadable } from "./schema.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Proof } from "./proof.js" */
/** @typedef {{ root: Hex, sequence?: bigint, timestamp?: bigint, transaction?: Hex }} NamedAnchor */
/** @typedef {{ chainId: bigint, registry: Hex, publisher: Hex }} Log */
/** @typedef {{ type: "header", log: Log, covering: NamedAnchor }} HeaderLine */
/** @typedef {{ type: "segment", index: number[], stream: string, size: number, anchor: NamedAnchor, earliest: Proof, covering: Proof }} SegmentLine */
/** @typedef {{ type: "record", disclosure: import("./item.js").Disclosure }} RecordLine */
/** @typedef {{ type: "leaf", hash: Hex }} LeafLine */
/** @typedef {{ type: "node", hash: Hex, height: number }} NodeLine */
/** @typedef {{ type: "trailer", segments: bigint, entries: bigint }} TrailerLine */
/** @typedef {HeaderLine | SegmentLine | RecordLine | LeafLine | NodeLine | TrailerLine} DossierLine */

const MAX_SEGMENT_SIZE = 2n ** 20n;
const MARKS = "kind segment fields leaf node end";

const hash = bytes(32);
const dossier = type('"dossier"', (value) => (value === "dossier" ? value : undefined));
const segmentSize = type("a number from 1 to 2^20", (value) => {
  const size = asUint(value, 32n);
  return size && size <= MAX_SEGMENT_SIZE ? Number(size) : undefined;
});

/** @type {import("./schema.js").Type<number[]>} */
function pair(value, path) {
  const found = numbers(value, path);
  if (found.length !== 2) throw malformed(path, "two numbers");
  return found;
}

/** @type {(members: Members) => NamedAnchor} */
const namedAnchor = (members) => ({
  root: members.required("root", hash),
  sequence: members.optional("sequence", uint64),
  transaction: members.optional("transaction", hash),
  timestamp: members.optional("timestamp", uint64),
});

/** @type {(members: Members, name: string, known: string) => Members} */
const part = (members, name, known) => new Members(members.required(name, any), name, known);

/** @type {Record<string, (json: import("./json.js").Json) => DossierLine>} */
const OBJECTS = {
  kind(json) {
    const members = new Members(json, "", "kind version chainId registry publisher covering");
    members.required("kind", dossier);
    checkVersion(members);
    const log = {
      chainId: members.required("chainId", uint64),
      registry: members.required("registry", bytes(20)),
      publisher: members.required("publisher", bytes(20)),
    };
    return { type: "header", log, covering: namedAnchor(part(members, "covering", "root sequence timestamp")) };
  },
  segment(json) {
    const members = new Members(json, "", "segment stream size earliest covering");
    const index = members.required("segment", pair);
    if (!isIndex(index)) throw malformed("segment", "two odd numbers");
    /** @param {Members} path */
    const upper = (path) => ({ index, sizes: path.required("sizes", pair), siblings: path.required("siblings", hashes) });
    const earliest = part(members, "earliest", "root sequence timestamp transaction sizes siblings");
    return {
      type: "segment",
      index,
      stream: members.required("stream", streamName),
      size: members.required("size", segmentSize),
      anchor: namedAnchor(earliest),
      earliest: upper(earliest),
      covering: upper(part(members, "covering", "sizes siblings")),
    };
  },
  fields(json) {
    const members = new Members(json, "", "fields digest salt");
    const [digest, salt] = [members.required("digest", hash), members.required("salt", bytes(16))];
    return { type: "record", disclosure: { kind: "fields", digest, salt, fields: members.required("fields", fieldList) } };
  },
  leaf: (json) => ({ type: "leaf", hash: new Members(json, "", "leaf").required("leaf", hash) }),
  node(json) {
    const members = new Members(json, "", "node height");
    return { type: "node", hash: members.required("node", hash), height: Number(members.required("height", uint64)) };
  },
  end(json) {
    const members = new Members(json, "", "end segments entries");
    members.required("end", dossier);
    return { type: "trailer", segments: members.required("segments", uint64), entries: members.required("entries", uint64) };
  },
};

/** @type {(text: string) => RecordLine} */
function recordLine(text) {
  let values;
  try {
    // The record's value is not used, so nothing that this parser loses matters.
    values = JSON.parse(text);
  } catch {
    throw unreadable("its JSON is damaged");
  }
  const isFields = values[0] === "fields";
  if (isFields && values.length !== 4) throw unreadable('a list that starts with "fields" must have four values');
  if (!isFields && values.length !== 2 && values.length !== 3) throw unreadable("a record's list must have two or three values");
  const first = Number(isFields);
  const [digest, secret] = [asHex(values[first], 32), asHex(values[first + 1], 16)];
  if (!digest) throw malformed("digest", "32 bytes of hex");
  if (!secret) throw malformed(isFields ? "seed" : "salt", "16 bytes of hex");
  if (values.length === 2) return { type: "record", disclosure: { kind: "tree", record: undefined, digest, salt: secret } };
  // No value before the record holds a comma.
  let start = 0;
  for (let passed = 1; passed < values.length; passed++) start = text.indexOf(",", start) + 1;
  const record = text.slice(start, text.lastIndexOf("]")).trim();
  return { type: "record", disclosure: isFields ? { kind: "fields", record, digest, seed: secret } : { kind: "tree", record, digest, salt: secret } };
}

/** @type {(text: string) => DossierLine} */
export function parseLine(text) {
  if (/^[ \t\r]*\[/.test(text)) return recordLine(text);
  const json = jsonOf(text);
  const members = new Members(json, "", MARKS);
  const marks = MARKS.split(" ").filter((name) => members.optional(name, any) !== undefined);
  if (marks.length !== 1) throw unreadable("an object must have exactly one of `kind`, `segment`, `fields`, `leaf`, `node` and `end`");
  return OBJECTS[marks[0]](json);
}
