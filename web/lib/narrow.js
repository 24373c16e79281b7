// What the holder of a fields receipt can pass on, without the store or a node: some of its fields, or one for a contract.

import { toHex, utf8 } from "./bytes.js";
import { refuseFields } from "./field-checks.js";
import { nameOfPath, pointerOfPath, pointersOf } from "./field-names.js";
import { FieldTree, saltOf, splitFields } from "./field-tree.js";
import { leafOf } from "./item.js";
import { refusePath } from "./proof.js";
import { parseReceipt } from "./receipt.js";
import { ReceiptError } from "./schema.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Field } from "./field-tree.js" */
/** @import { Proof } from "./proof.js" */
/** @import { PartialReceipt, ReceiptInput } from "./receipt.js" */
/** @typedef {{ path: Hex, value: Hex, salt: Hex, index: number, size: number, siblings: Hex[] }} FieldArgument Solidity's `Field`. */

const MOST_NAMES_LISTED = 50;

/**
 * The partial receipt that shows every field which this receipt does.
 * @type {(input: ReceiptInput) => PartialReceipt}
 */
export function asPartial(input) {
  const receipt = parseReceipt(input);
  if (receipt.kind !== "fields") throw new TypeError("this record was not added field by field, so it can only be shown whole");
  const { stream, digest, proof, anchor } = receipt;
  const fault = refuseFields(receipt) ?? refusePath(leafOf(receipt), proof, anchor.root);
  if (fault) throw new ReceiptError(fault.status, fault.cause ?? "the receipt was edited");
  if (receipt.fields) return receipt;
  const fields = new FieldTree(splitFields(receipt.record) ?? [], receipt.seed).disclose();
  return { kind: "fields", stream, digest, salt: saltOf(receipt.seed, 0), fields, proof, anchor };
}

/** @type {(name: string, fields: Field[]) => RangeError} */
function noSuchField(name, fields) {
  const names = fields.slice(0, MOST_NAMES_LISTED).map(({ path }) => JSON.stringify(nameOfPath(path)));
  const more = fields.length - names.length;
  return new RangeError(`the receipt shows no field ${JSON.stringify(name)}; it has ${names.join(", ")}${more ? ` and ${more} more` : ""}`);
}

/**
 * A receipt that shows only the named fields, and those beneath them. `receiptText` writes it.
 * @param {ReceiptInput} input A whole or partial fields receipt.
 * @param {string[]} names Each is a column or top-level key, or a JSON Pointer if it starts with "/".
 * @returns {PartialReceipt}
 * @throws {ReceiptError | TypeError | RangeError} If it is damaged or edited, is of another kind, or lacks a name.
 */
export function narrow(input, names) {
  const wanted = pointersOf(names);
  if (!wanted.length) throw new TypeError("name at least one field to show");
  const receipt = asPartial(input);
  const pointers = receipt.fields.map(({ path }) => `${pointerOfPath(path)}/`);
  const lacking = wanted.findIndex((start) => !pointers.some((pointer) => pointer.startsWith(`${start}/`)));
  if (lacking >= 0) throw noSuchField(names[lacking], receipt.fields);
  return { ...receipt, fields: receipt.fields.filter((_, at) => wanted.some((start) => pointers[at].startsWith(`${start}/`))) };
}

/**
 * What a contract takes to check one field. It throws as `narrow` does, and if the name has several fields beneath it.
 * @param {ReceiptInput} input
 * @param {string} name
 * @returns {[publisher: Hex, stream: string, salt: Hex, proof: Proof, field: FieldArgument]}
 */
export function fieldArguments(input, name) {
  const { anchor, stream, salt, proof, fields } = narrow(input, [name]);
  if (fields.length > 1) throw new RangeError(`${JSON.stringify(name)} has ${fields.length} fields; name one, such as ${JSON.stringify(nameOfPath(fields[0].path))}`);
  const [field] = fields;
  const { index: [index], sizes: [size], siblings } = field.proof;
  return [anchor.publisher, stream, salt, proof, { path: toHex(utf8(field.path)), value: toHex(utf8(field.value)), salt: field.salt, index, size, siblings }];
}
