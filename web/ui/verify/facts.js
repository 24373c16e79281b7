// The particulars behind a verdict, for someone who wants to check it elsewhere.

import { chainOf } from "../../lib/index.js";
import { el } from "../dom.js";
import { number } from "../format.js";
import { aside, card, code, fact } from "./parts.js";
import { WHOSE } from "./settings.js";
import { timeText } from "./text.js";
import { MAX_PUBLISHERS } from "./who.js";

/** @import { Receipt } from "../../lib/index.js" */
/** @import { Child } from "../dom.js" */
/** @import { Findings } from "./judge.js" */
/** @import { Claim } from "./standing.js" */

/** @type {(text: string, href: string | undefined) => Child[]} */
const explorable = (text, href) => [
  code(text),
  href && el("div", { class: "small no-print" }, el("a", { href, target: "_blank", rel: "noopener noreferrer" }, `See it on ${new URL(href).host}`)),
];

/** @param {Claim} claim */
function claimFacts({ chainId, publisher, registry }) {
  const chain = chainOf(chainId);
  return [
    fact("Publisher", explorable(publisher, chain.addressUrl(publisher))),
    fact("Chain", chain.name.charAt(0).toUpperCase() + chain.name.slice(1), chain.kind !== "unknown" && ` (id ${chainId})`),
    registry && fact("Registry", code(registry)),
  ];
}

/** @param {Receipt} receipt */
function receiptFacts({ kind, record, digest, anchor: { chainId, transaction } }) {
  const href = transaction && chainOf(chainId).transactionUrl(transaction);
  // Without an explorer, a hint that nothing proves is of no use here.
  const isWorthShowing = kind === "single" || href !== undefined;
  return [
    transaction && isWorthShowing && fact(kind === "single" ? "Transaction" : "Transaction (an unproved hint)", explorable(transaction, href)),
    record === undefined && kind !== "fields" && fact("Digest", code(digest)),
  ];
}

/** @type {(findings: Findings, receipt?: Receipt) => HTMLElement} */
export function factsCard({ lines, vouching, dossiers, block, node }, receipt) {
  const anchor = receipt && lines[0].row.anchor;
  const registry = receipt?.kind === "single" ? undefined : receipt?.anchor.registry;
  const claims = receipt ? [{ ...receipt.anchor, registry }] : vouching.claims.slice(0, MAX_PUBLISHERS);
  const facts = [
    ...claims.flatMap(claimFacts),
    anchor && fact("Time on the chain", timeText(anchor.timestamp), anchor.sequence > 0n && `, anchor ${anchor.sequence}`),
    ...(receipt ? receiptFacts(receipt) : []),
    ...dossiers.filter(({ streams }) => streams.length).map(({ covering }) => fact("Covering root", code(covering.root))),
    node && block && fact("Checked", `At block ${number(Number(block.number))} of ${timeText(block.timestamp)}`, aside(`Node: ${node.host}, ${WHOSE[node.whose]}`)),
  ];
  return card(lines.some(({ row }) => row.anchor) ? "On the chain" : "What it claims", el("dl", { class: "facts" }, facts));
}
