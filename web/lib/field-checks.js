// Whether a record that is committed field by field has its digest, whole or in part.

import { isOver } from "./bytes.js";
import { stepsOf } from "./field-names.js";
import { FieldTree, MAX_FIELDS, MAX_PATH_BYTES, childrenOf, leafOfField, splitFields } from "./field-tree.js";
import { parseCanonical } from "./json.js";
import { flawOf, walk } from "./proof.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Field } from "./field-tree.js" */
/** @typedef {{ status: "record_edited" | "proof_malformed", cause?: string }} FieldsFault */
/** @typedef {{ record: string, seed: Hex, salt?: undefined, fields?: undefined }} WholeFields */
/** @typedef {{ fields: Field[], salt: Hex, record?: undefined, seed?: undefined }} SomeFields */

/** @type {(field: Field, previous: Field | undefined) => string | undefined} */
function flawOfField({ path, value, proof }, previous) {
  const flaw = proof.index.length === 1 ? flawOf(proof) : "it must have one level";
  if (flaw) return `has a malformed proof: ${flaw}`;
  if (proof.sizes[0] > MAX_FIELDS) return `has a size over ${MAX_FIELDS}`;
  if (previous && proof.sizes[0] !== previous.proof.sizes[0]) return "has another size than the one before";
  if (previous && proof.index[0] <= previous.proof.index[0]) return "is not placed after the one before";
  if (isOver(path, MAX_PATH_BYTES)) return `has a path of over ${MAX_PATH_BYTES} bytes`;
  if (!stepsOf(path)) return "has a path that is not the canonical text of a list of keys and positions";
  const json = parseCanonical(value);
  return json === undefined || childrenOf(json) ? "has a value that is not the canonical text of one field" : undefined;
}

/** @param {Field[]} fields */
function flawOfList(fields) {
  if (!fields.length || fields.length > MAX_FIELDS) return `\`fields\` must have 1 to ${MAX_FIELDS} entries`;
  for (const [at, field] of fields.entries()) {
    const flaw = flawOfField(field, fields[at - 1]);
    if (flaw) return `entry ${at + 1} of \`fields\` ${flaw}`;
  }
  // With a comma for its closing bracket, a path starts exactly those that lie beneath it, and they sort right after it.
  const starts = fields.map(({ path }) => (path === "[]" ? "[" : `${path.slice(0, -1)},`)).sort();
  return starts.some((start, at) => starts[at + 1]?.startsWith(start)) ? "a field's path repeats another, or lies beneath it" : undefined;
}

/** @type {(content: (WholeFields | SomeFields) & { digest: Hex }) => FieldsFault | undefined} */
export function refuseFields(content) {
  const { digest } = content;
  if (content.fields) {
    const cause = flawOfList(content.fields);
    if (cause) return { status: "proof_malformed", cause };
    return content.fields.every((field) => walk(leafOfField(field), field.proof).root === digest) ? undefined : { status: "record_edited" };
  }
  const fields = splitFields(content.record);
  if (!fields) return { status: "record_edited", cause: "the text is not canonical JSON within the limits of fields" };
  return new FieldTree(fields, content.seed).digest === digest ? undefined : { status: "record_edited" };
}
