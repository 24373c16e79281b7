// Shows the outcome of a check.

import { isSandbox, pathOf } from "../../lib/index.js";
import { byId, el, fill, svg } from "../dom.js";
import { pathView } from "./path.js";
import { recordView } from "./record.js";
import { timeText, visible, wordingOf } from "./wording.js";

/** @import { Receipt, Verdict } from "../../lib/index.js" */
/**
 * @typedef {object} Outcome
 * @property {import("./wording.js").State} status
 * @property {string} [cause]
 * @property {Verdict["anchor"]} [anchor]
 * @property {Receipt} [receipt]
 * @property {{ name: string, match: "raw" | "canonical" | null }} [file]
 * @property {{ host: string, isSuggested: boolean }} [node]
 * @property {boolean} [isExpectedPublisher]
 */

/** The states that rest on a node's answer. */
const FROM_NODE = ["valid", "unconfirmed", "revoked", "disowned", "not_anchored", "node_behind", "wrong_chain"];
const FILE_MATCHES = {
  raw: "matches, byte for byte.",
  canonical: "matches as canonical text: the same data, laid out differently.",
};

/** @type {(tone: string, lead: string, text: string) => HTMLElement} */
const notice = (tone, lead, text) => el("p", { class: `notice ${tone}` }, el("strong", {}, lead), " ", text);

/** @type {(name: string, ...value: import("../dom.js").Child[]) => HTMLElement} */
const fact = (name, ...value) => el("div", {}, el("dt", {}, name), el("dd", {}, value));

/** @param {string} text */
const code = (text) => el("code", {}, text);

/** @param {Outcome} outcome */
function verdictView({ status, cause, anchor, receipt, file }) {
  const { tone, icon, title, explanation } = wordingOf(status);
  const isValid = status === "valid" && anchor && receipt;
  const subject = receipt?.record !== undefined ? "This record" : file ? "This file" : "A file with this digest";
  return el(
    "div",
    { class: `verdict ${tone}`, "data-status": status },
    svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: icon })),
    el("h1", {}, title, isValid && isSandbox(receipt) && " in the sandbox"),
    el(
      "p",
      {},
      isValid && [`${subject} existed by `, el("strong", {}, timeText(anchor.timestamp)), ". "],
      cause && `${cause[0].toUpperCase()}${cause.slice(1)}. `,
      isValid && receipt.record === undefined && !file ? "Your copy has not been compared yet." : explanation,
    ),
  );
}

/** @param {Outcome} outcome */
function caveats({ status, receipt, node }) {
  const sandbox = "The sandbox is a practice chain that its operator can rewrite at will.";
  const suggested = "For an independent answer, enter your own under “Whom to trust”.";
  return [
    receipt && isSandbox(receipt) && notice("warn", "Sandbox: this proves nothing to others.", sandbox),
    node?.isSuggested && FROM_NODE.includes(status) && notice("unsure", "The operator chose the node that answered.", suggested),
  ];
}

/** @type {(receipt: Receipt, outcome: Outcome) => import("../dom.js").Child[]} */
function recordParts(receipt, { status, file }) {
  const index = receipt.kind === "tree" ? receipt.proof.index : receipt.index;
  const place = ["Stream ", el("bdi", {}, el("strong", {}, visible(receipt.stream))), `, index ${visible(index.join("."), 90)}`];
  return [
    el("p", { class: "muted" }, place, receipt.kind === "single" && " (a receipt of this kind proves neither)"),
    status !== "valid" && el("p", {}, el("span", { class: `badge ${wordingOf(status).tone}` }, "Only what the receipt claims")),
    recordView(receipt.record),
    file && (file.match
      ? notice("good", visible(file.name), FILE_MATCHES[file.match])
      : notice("bad", visible(file.name), "matches neither byte for byte nor as canonical text.")),
  ];
}

/** @type {(receipt: Receipt, outcome: Outcome) => import("../dom.js").Child[]} */
function evidence(receipt, { status, anchor, node, isExpectedPublisher }) {
  const path = pathOf(receipt);
  const claim = receipt.anchor;
  const advice = isExpectedPublisher ? "The one that you expected." : "Anyone can publish: check that you know this address.";
  const facts = [
    fact("Publisher", code(claim.publisher), anchor && el("div", { class: "small muted" }, advice)),
    anchor && fact("Time on the chain", timeText(anchor.timestamp), anchor.sequence > 0n && `, anchor ${anchor.sequence}`),
    fact("Chain", isSandbox(receipt) ? "Sandbox" : `Id ${claim.chainId}`, node && FROM_NODE.includes(status) && `, asked at ${node.host}`),
    receipt.kind === "tree" ? fact("Registry", code(receipt.anchor.registry)) : fact("Transaction", code(receipt.anchor.transaction)),
    receipt.record === undefined && fact("Digest", code(receipt.digest)),
  ];
  const caption = "Your browser hashed the record with each neighbour in turn. Any change to it would give another root.";
  const heading = anchor ? "Who and when" : "What the receipt claims";
  return [
    el("section", { class: "card" }, el("h2", {}, heading), el("dl", { class: "facts" }, facts)),
    // An edited record has no path, though its receipt's digest does.
    path && status !== "record_edited" &&
      el("section", { class: "card" }, el("h2", {}, "Path to the root"), pathView(path, wordingOf(status).tone), el("p", { class: "small muted" }, caption)),
  ];
}

/**
 * Leaves equal content alone, so that a repeated check is not read aloud again and keeps the selection.
 * @param {string} id
 * @param {import("../dom.js").Child[]} children
 */
function update(id, children) {
  const element = byId(id);
  const next = fill(/** @type {HTMLElement} */ (element.cloneNode()), children);
  if (!next.isEqualNode(element)) fill(element, [...next.childNodes]);
}

/**
 * @param {Outcome} outcome
 * @param {boolean} hasLink Whether the receipt comes from a link, which is then worth keeping.
 */
export function show(outcome, hasLink) {
  const { status, receipt } = outcome;
  const showsLink = hasLink && (receipt !== undefined || status === "pending" || status === "service_down");
  document.title = `${wordingOf(status).title} · Rootseal`;
  update("verdict", [verdictView(outcome)]);
  update("caveats", caveats(outcome));
  update("record-body", receipt ? recordParts(receipt, outcome) : []);
  update("evidence", receipt ? evidence(receipt, outcome) : []);
  update("keep-why", [
    receipt
      ? "Anyone who has it can see this record. Download the receipt too: it still works if this site closes."
      : "It is your only way back to this record. Bookmark it, copy it or take a screenshot.",
  ]);
  byId("start").hidden = true;
  byId("another").hidden = false;
  byId("keep").hidden = !showsLink;
  byId("copy").classList.toggle("primary", !receipt);
  byId("record").hidden = !receipt;
  byId("details").hidden = !receipt && !showsLink;
}
