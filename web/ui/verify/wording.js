// What each state of the page says, and how it looks.

/** @typedef {import("../../lib/index.js").Status} Status */
/**
 * A verdict, or a state that comes before one.
 * @typedef {Status | "checking" | "pending" | "unknown_link" | "service_down" | "no_node" | "file_differs"
 *   | "file_unreadable"} State
 */
/** @typedef {"good" | "bad" | "warn" | "wait" | "unsure"} Tone */

const RING = "M12 2a10 10 0 1 0 0 20a10 10 0 0 0 0-20";
const ICONS = {
  tick: `${RING}M7.5 12.5l3 3 6-7`,
  clock: `${RING}M12 6.5V12l3.5 2`,
  barred: `${RING}M5 5l14 14`,
  cross: "M8 2h8l6 6v8l-6 6H8l-6-6V8zM8.5 8.5l7 7M15.5 8.5l-7 7",
  pencil: "M3 21l1.5-6L16.5 3 21 7.5 9 19.5zM14 5.5l4.5 4.5M4.5 15L9 19.5",
  question: `${RING}M9 9.5a3 3 0 1 1 4.5 2.6c-1 .6-1.5 1-1.5 2M12 17.3v.1`,
};

const ASK = "Ask the publisher for the original receipt.";
const NO_FAULT = "This says nothing against the record.";

/** @type {Record<State, [tone: Tone, icon: keyof typeof ICONS, title: string, explanation: string]>} */
const WORDING = {
  valid: ["good", "tick", "Certified", "It has not changed since."],
  checking: ["unsure", "clock", "Checking…", "This takes a moment."],
  pending: ["wait", "clock", "Received, not certified yet", "The service has your record, and will certify it with its next batch. Keep this link and come back, or wait here: the page updates by itself."],
  unconfirmed: ["wait", "clock", "Waiting for confirmations", "The record is on the chain, but not yet as deep as you asked. This page keeps checking."],
  revoked: ["warn", "barred", "Revoked", "The publisher certified this record, and has since withdrawn it. Do not rely on it."],
  disowned: ["warn", "barred", "Disowned", "The publisher has withdrawn the anchor that this receipt rests on. Ask for a new receipt."],
  record_edited: ["bad", "pencil", "This record was edited", `It is not the record that the receipt was made for. ${ASK}`],
  file_differs: ["bad", "pencil", "This file does not match", "It was edited, or it is not the file that the receipt was made for."],
  root_mismatch: ["bad", "pencil", "This receipt was edited", `Its record, stream or proof was changed, so the proof no longer leads to its root. ${ASK}`],
  proof_malformed: ["bad", "cross", "This receipt is damaged", ASK],
  not_anchored: ["bad", "cross", "Not certified", "The chain holds no such anchor from this publisher. Anyone could have written this receipt."],
  wrong_chain: ["bad", "cross", "Wrong chain", "Choose a node of the receipt's chain below, if you trust that chain."],
  wrong_registry: ["bad", "cross", "Unknown registry", "This receipt does not use the standard registry. Another one could give any answer, so it was not asked."],
  wrong_publisher: ["bad", "cross", "Not the publisher you expected", "This receipt names another publisher than the one that you entered."],
  unreadable: ["unsure", "cross", "This is not a receipt", "Give one receipt, as a small JSON file or its text. For a file of many, use “rootseal verify”."],
  file_unreadable: ["unsure", "cross", "Cannot read that file", "It may be a folder, or have moved. Choose it again."],
  unknown_link: ["unsure", "cross", "No record has this link", "Check that the link is whole. If you downloaded the receipt, open that instead."],
  no_node: ["unsure", "question", "Choose a node to finish", "The receipt holds together, but only the chain can say whether it is certified. Enter a node below."],
  unreachable: ["unsure", "question", "Cannot tell right now", `${NO_FAULT} This page keeps trying, or you can choose another node below.`],
  node_behind: ["unsure", "question", "Cannot tell yet", `The node may not have seen this anchor so far. ${NO_FAULT} This page keeps trying.`],
  service_down: ["unsure", "question", "Cannot fetch the receipt", `The service did not answer. ${NO_FAULT} Keep the link; this page keeps trying.`],
};

/** @param {State} state */
export function wordingOf(state) {
  const [tone, icon, title, explanation] = WORDING[state];
  return { tone, icon: ICONS[icon], title, explanation };
}

/** @param {bigint} seconds Unix time, which a node may set beyond any date. */
export function timeText(seconds) {
  const date = new Date(Number(seconds) * 1000);
  if (Number.isNaN(date.getTime())) return `Unix time ${seconds}`;
  return date.toLocaleString(undefined, { dateStyle: "long", timeStyle: "long" });
}

/**
 * A user's text, cut to a length, and with the characters spelt out that could hide or reorder others.
 * @param {string} text
 */
export function visible(text, limit = 2000) {
  const cut = text.length > limit ? `${text.slice(0, limit)}… (${text.length - limit} more characters)` : text;
  return cut.replace(/(?![\n\t])[\p{Cc}\p{Bidi_Control}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
