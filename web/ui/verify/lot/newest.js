// Of several dossiers of one stream, the newest whole one speaks for it.

import { logKey } from "../../../lib/item.js";

/** @import { Report, StreamReport } from "../../../lib/index.js" */
/** @import { Claim } from "../standing.js" */
/** @typedef {NonNullable<Report["dossier"]>} Dossier */

/** @param {StreamReport} stream */
const isWhole = ({ status }) => status === "complete" || status === "outdated";

/** @param {StreamReport} stream A newer dossier explains neither an edit nor a true contradiction. */
const isInnocent = (stream) => isWhole(stream) || stream.status === "gaps" || stream.grown;

/** @type {(claim: Claim, stream: StreamReport) => string} */
const keyOf = (claim, { number, name }) => `${logKey(claim)} ${number} ${name}`;

/**
 * The dossiers, without the streams that another has whole under an anchor at least as late.
 * @type {(found: { dossier: Dossier, claim: Claim }[]) => Dossier[]}
 */
export function withoutSuperseded(found) {
  /** @param {Dossier} dossier */
  const sequenceOf = ({ covering }) => covering.anchor?.sequence ?? 0n;
  /** @type {Map<string, Dossier>} */
  const newest = new Map();
  for (const { dossier, claim } of found) {
    for (const stream of dossier.streams.filter(isWhole)) {
      const known = newest.get(keyOf(claim, stream));
      if (!known || sequenceOf(dossier) > sequenceOf(known)) newest.set(keyOf(claim, stream), dossier);
    }
  }
  return found.map(({ dossier, claim }) => ({
    ...dossier,
    streams: dossier.streams.filter((stream) => {
      const whole = newest.get(keyOf(claim, stream)) ?? dossier;
      return whole === dossier || !isInnocent(stream) || sequenceOf(whole) < sequenceOf(dossier);
    }),
  }));
}
