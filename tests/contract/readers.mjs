// For each line [name, arguments] of standard input, prints what that function gives, as JSON.

import { readFileSync } from "node:fs";
import { FieldTree, splitFields } from "../../web/lib/field-tree.js";
import { JsonObject, canonicalText, parseCanonical } from "../../web/lib/json.js";

const QUOTED = /^"([+-]?)(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d+))?"$/;
const BARE = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/;

const readers = {
  fields(record, seed) {
    const tree = new FieldTree(splitFields(record), seed);
    return { digest: tree.digest, fields: tree.disclose() };
  },

  /** The canonical text of a top-level key's value, or null. */
  key(record, key) {
    const object = parseCanonical(record);
    if (!(object instanceof JsonObject)) throw new Error(`not a canonical object: ${record}`);
    const entry = object.entries.find(([name]) => name === key);
    return entry ? canonicalText(entry[1]) : null;
  },

  /** The fixed-point value in decimal, or the name of the refusal. */
  decimal(text, decimals) {
    const match = QUOTED.exec(text) ?? BARE.exec(text);
    if (!match) return "NotDecimal";
    const [, sign, whole, fraction = "", exponent = "0"] = match;
    const digits = BigInt(whole + fraction);
    if (digits === 0n) return "0";
    const power = BigInt(exponent) + BigInt(decimals - fraction.length);
    if (power < -BigInt(text.length)) return "TooPrecise";
    if (power > 100n) return "OutOfRange";
    if (power < 0n && digits % 10n ** -power !== 0n) return "TooPrecise";
    const magnitude = power < 0n ? digits / 10n ** -power : digits * 10n ** power;
    return magnitude >= 2n ** 255n ? "OutOfRange" : String(sign === "-" ? -magnitude : magnitude);
  },
};

const questions = readFileSync(0, "utf8").split("\n").map((line) => JSON.parse(line));
console.log(questions.map(([name, args]) => JSON.stringify(readers[name](...args))).join("\n"));
