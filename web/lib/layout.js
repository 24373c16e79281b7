// The lines of a dossier, one at a time. This checks types alone.

import { asHex } from "./bytes.js";
import { Fields, any, asUint, bytes, checkVersion, hashes, malformed, numbers, streamName, type, uint64, unreadable } from "./fields.js";
import { isIndex } from "./proof.js";
import { jsonOf } from "./receipt.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Proof } from "./proof.js" */
/** @typedef {{ root: Hex, sequence?: bigint, timestamp?: bigint, transaction?: Hex }} NamedAnchor */
/** @typedef {{ chainId: bigint, registry: Hex, publisher: Hex }} Log */
/** @typedef {{ type: "header", log: Log, covering: NamedAnchor }} HeaderLine */
/** @typedef {{ type: "segment", index: number[], stream: string, size: number, anchor: NamedAnchor, earliest: Proof, covering: Proof }} SegmentLine */
/** @typedef {{ type: "record", digest: Hex, salt: Hex, text?: string }} RecordLine */
/** @typedef {{ type: "leaf", hash: Hex }} LeafLine */
/** @typedef {{ type: "node", hash: Hex, height: number }} NodeLine */
/** @typedef {{ type: "trailer", segments: bigint, entries: bigint }} TrailerLine */
/** @typedef {HeaderLine | SegmentLine | RecordLine | LeafLine | NodeLine | TrailerLine} DossierLine */

const MAX_SEGMENT_SIZE = 2n ** 20n;
const MARKS = "kind segment leaf node end";

const hash = bytes(32);
const dossier = type('"dossier"', (value) => (value === "dossier" ? value : undefined));
const segmentSize = type("a number from 1 to 2^20", (value) => {
  const size = asUint(value, 32n);
  return size && size <= MAX_SEGMENT_SIZE ? Number(size) : undefined;
});

/** @type {import("./fields.js").Type<number[]>} */
function pair(value, path) {
  const found = numbers(value, path);
  if (found.length !== 2) throw malformed(path, "two numbers");
  return found;
}

/** @type {(fields: Fields) => NamedAnchor} */
const namedAnchor = (fields) => ({
  root: fields.required("root", hash),
  sequence: fields.optional("sequence", uint64),
  transaction: fields.optional("transaction", hash),
  timestamp: fields.optional("timestamp", uint64),
});

/** @type {(fields: Fields, name: string, known: string) => Fields} */
const part = (fields, name, known) => new Fields(fields.required(name, any), name, known);

/** @type {Record<string, (json: import("./json.js").Json) => DossierLine>} */
const OBJECTS = {
  kind(json) {
    const fields = new Fields(json, "", "kind version chainId registry publisher covering");
    fields.required("kind", dossier);
    checkVersion(fields);
    const log = {
      chainId: fields.required("chainId", uint64),
      registry: fields.required("registry", bytes(20)),
      publisher: fields.required("publisher", bytes(20)),
    };
    return { type: "header", log, covering: namedAnchor(part(fields, "covering", "root sequence timestamp")) };
  },
  segment(json) {
    const fields = new Fields(json, "", "segment stream size earliest covering");
    const index = fields.required("segment", pair);
    if (!isIndex(index)) throw malformed("segment", "two odd numbers");
    /** @param {Fields} path */
    const upper = (path) => ({ index, sizes: path.required("sizes", pair), siblings: path.required("siblings", hashes) });
    const earliest = part(fields, "earliest", "root sequence timestamp transaction sizes siblings");
    return {
      type: "segment",
      index,
      stream: fields.required("stream", streamName),
      size: fields.required("size", segmentSize),
      anchor: namedAnchor(earliest),
      earliest: upper(earliest),
      covering: upper(part(fields, "covering", "sizes siblings")),
    };
  },
  leaf: (json) => ({ type: "leaf", hash: new Fields(json, "", "leaf").required("leaf", hash) }),
  node(json) {
    const fields = new Fields(json, "", "node height");
    return { type: "node", hash: fields.required("node", hash), height: Number(fields.required("height", uint64)) };
  },
  end(json) {
    const fields = new Fields(json, "", "end segments entries");
    fields.required("end", dossier);
    return { type: "trailer", segments: fields.required("segments", uint64), entries: fields.required("entries", uint64) };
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
  if (values.length !== 2 && values.length !== 3) throw unreadable("a record's list must have two or three values");
  const [digest, salt] = [asHex(values[0], 32), asHex(values[1], 16)];
  if (!digest) throw malformed("digest", "32 bytes of hex");
  if (!salt) throw malformed("salt", "16 bytes of hex");
  if (values.length === 2) return { type: "record", digest, salt };
  // Hex holds no comma, so the record follows the second one.
  const start = text.indexOf(",", text.indexOf(",") + 1) + 1;
  return { type: "record", digest, salt, text: text.slice(start, text.lastIndexOf("]")).trim() };
}

/** @type {(text: string) => DossierLine} */
export function parseLine(text) {
  if (/^[ \t\r]*\[/.test(text)) return recordLine(text);
  const json = jsonOf(text);
  const fields = new Fields(json, "", MARKS);
  const marks = MARKS.split(" ").filter((name) => fields.optional(name, any) !== undefined);
  if (marks.length !== 1) throw unreadable("an object must have exactly one of `kind`, `segment`, `leaf`, `node` and `end`");
  return OBJECTS[marks[0]](json);
}
