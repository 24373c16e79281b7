// Finds the rows that give one record again, so that it counts once.

import { logKey } from "./item.js";

/** @import { Question } from "./item.js" */
/** @import { Row } from "./report.js" */

const FULLEST_FIRST = ["record", "partial", "digest", "withheld"];

/** @type {(row: Row, question: Question) => string} Equal for rows that say the same of one record. */
function keyOf({ status, digest, text, fields }, question) {
  const record = "leaf" in question ? question.leaf : `${question.claim.transaction} ${digest}`;
  // A leaf does not cover an edited text, and each edit must show.
  return `${logKey(question.claim)} ${record} ${status} ${status === "record_edited" ? (text ?? JSON.stringify(fields)) : ""}`;
}

/** @type {(row: Row, other: Row) => boolean} It shows more of the record, or else an earlier time. */
function tellsMore(row, other) {
  const lead = FULLEST_FIRST.indexOf(other.kind) - FULLEST_FIRST.indexOf(row.kind) || (row.fields?.length ?? 0) - (other.fields?.length ?? 0);
  return lead ? lead > 0 : Boolean(row.anchor && other.anchor && row.anchor.timestamp < other.anchor.timestamp);
}

export class Repeats {
  /** @type {Map<string, Row>} */
  #kept = new Map();
  count = 0;

  /** @type {(row: Row, question: Question) => void} Takes a row that counts, whatever came before it. */
  keep(row, question) {
    this.#kept.set(keyOf(row, question), row);
  }

  /** @type {(row: Row, question: Question) => void} If the record came before, this marks the row that tells less. */
  add(row, question) {
    const key = keyOf(row, question);
    const known = this.#kept.get(key);
    const isKept = !known || tellsMore(row, known);
    if (isKept) this.#kept.set(key, row);
    if (!known) return;
    (isKept ? known : row).repeat = true;
    this.count++;
  }
}
