// What each state of the page says, and how it looks.

/** @typedef {import("../../lib/index.js").Status} Status */
/**
 * How one record stands: its verdict, as far as this page can vouch for it.
 * @typedef {Exclude<Status, "pending"> | "pending_note" | "no_node" | "other_publisher" | "site_unknown" | "several_publishers" | "preview"
 *   | "preview_valid"} Standing
 */
/**
 * A verdict, or a state that comes before one.
 * @typedef {Standing | "checking" | "pending" | "unknown_link" | "service_down" | "file_differs" | "file_unsearched" | "file_unreadable"
 *   | "file_uncompared" | "file_mistaken" | "bad_setting" | "inconsistent" | "contradicted" | "grown" | "share_pending" | "share_unknown" | "share_cut" | "share_forgotten"} State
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
  alert: "M12 3L22 20.5H2zM12 9.5v5M12 17.4v.1",
  eye: "M1.5 12C4 7.5 7.5 5 12 5s8 2.5 10.5 7C20 16.5 16.5 19 12 19S4 16.5 1.5 12zM12 9a3 3 0 1 0 0 6a3 3 0 0 0 0-6",
};

const ASK = "Ask the publisher for the original.";
const NO_FAULT = "This is no sign of a fault in the data.";
const KEEP = "Keep this link and come back, or wait here: the page updates by itself.";

/** @type {Record<State, [tone: Tone, icon: keyof typeof ICONS, title: string, explanation: string]>} */
const WORDING = {
  valid: ["good", "tick", "Certified", ""],
  other_publisher: ["warn", "alert", "On the chain, but not this site's", "Anyone can publish anything. This site does not vouch for it."],
  several_publishers: ["warn", "alert", "On the chain, from several publishers", "Anyone can publish anything. Enter the one that you expect under “Whom to trust”."],
  site_unknown: ["unsure", "question", "On the chain, but whose is it?", "It could be anyone's. This page keeps asking the site, or you can name the publisher under “Whom to trust”."],
  preview: ["unsure", "eye", "Preview, not checked yet", "It holds together, but only the chain can say whether it is certified."],
  preview_valid: ["unsure", "eye", "Preview: found on the chain", "So says the sender's code. Check it on a page of your own."],
  checking: ["unsure", "clock", "Checking…", "This takes a moment."],
  pending: ["wait", "clock", "Received, not certified yet", `The service has your record, and will certify it with its next batch. ${KEEP}`],
  share_pending: ["wait", "clock", "Not certified yet", `No record behind this link is on the chain so far. ${KEEP}`],
  pending_note: ["wait", "clock", "Not a receipt yet", "This is a note that a record was waiting, and it proves nothing. Ask the publisher for the receipt."],
  unconfirmed: ["wait", "clock", "Waiting for confirmations", "It is on the chain, but not yet as deep as you asked. This page keeps checking."],
  revoked: ["warn", "barred", "Revoked", "The publisher certified this record, and has since withdrawn it. Do not rely on it."],
  disowned: ["warn", "barred", "Disowned", "The publisher has withdrawn the anchor that this receipt rests on. Ask for a new receipt."],
  contradicted: ["warn", "alert", "On the chain, but contradicted", "The publisher's own proofs disagree about what this lot contains. Ask the publisher why."],
  grown: ["wait", "clock", "On the chain, but the lot has grown", "This dossier is older, and the lot has had more records since. Ask for a newer one."],
  record_edited: ["bad", "pencil", "This record was edited", `It is not the record that the receipt was made for. ${ASK}`],
  file_differs: ["bad", "pencil", "This file does not match", "It was edited, or it is not the file that the receipt was made for."],
  file_mistaken: ["warn", "alert", "Its SHA-256 was recorded as a digest", "That is the publisher's mistake, and no sign of an edit: a digest must be the file's Keccak-256. Ask the publisher to add it again with “rootseal add --sha256”."],
  file_uncompared: ["unsure", "question", "Cannot compare your file", "What is shown is certified. But a record with hidden fields cannot be compared with a file: compare the fields yourself, or ask for the whole receipt."],
  file_unsearched: ["unsure", "question", "Cannot search your file here", "What the receipt or dossier holds is certified, and may be among your file's rows. This page looks only in JSON and JSON Lines, up to 64 MiB. “rootseal verify --record” also looks in tables."],
  root_mismatch: ["bad", "pencil", "This receipt was edited", `Its record, stream or proof was changed, so the proof no longer leads to its root. ${ASK}`],
  inconsistent: ["bad", "pencil", "This dossier was edited", `Its parts do not fit together. ${ASK}`],
  proof_malformed: ["bad", "cross", "This receipt is damaged", ASK],
  not_anchored: ["bad", "cross", "Not certified", "The node's chain holds no such anchor from this publisher. Anyone could have written this."],
  wrong_chain: ["bad", "cross", "Wrong chain", "Choose a node of the receipt's chain below, if you trust that chain."],
  wrong_registry: ["bad", "cross", "Unknown registry", "This does not use the standard registry. Another one could give any answer, so it was not asked."],
  wrong_publisher: ["bad", "cross", "Not the publisher you expected", "It names another publisher than the one that you entered."],
  unreadable: ["unsure", "cross", "This is not a receipt or a dossier", "Give the whole file as you received it, or its text."],
  file_unreadable: ["unsure", "cross", "Cannot read that file", "It may be a folder, or have moved. Choose it again."],
  bad_setting: ["unsure", "cross", "Cannot use that setting", "Correct it under “Whom to trust”."],
  unknown_link: ["unsure", "cross", "No record has this link", "Check that the link is whole. If you downloaded the receipt, open that instead."],
  share_cut: ["unsure", "cross", "This link is not whole", "Part of it was cut off or mistyped. Scan the code again, or copy the whole link."],
  share_unknown: ["unsure", "cross", "This link shows nothing", "Its maker has withdrawn it, or it was mistyped. If you downloaded the dossier, open that instead: it still works."],
  share_forgotten: ["unsure", "barred", "These records were erased", "The operator has erased every record behind this link. If you downloaded the dossier, open that instead: it still works."],
  no_node: ["unsure", "question", "Choose a node to finish", "It holds together, but only the chain can say whether it is certified. Enter a node below."],
  unreachable: ["unsure", "question", "Cannot tell right now", `${NO_FAULT} This page keeps trying, or you can choose another node below.`],
  node_behind: ["unsure", "question", "Cannot tell yet", `The node may not have seen the anchor so far. ${NO_FAULT} This page keeps trying.`],
  service_down: ["unsure", "question", "Cannot open this link", `The service did not answer. ${NO_FAULT} Keep the link; this page keeps trying.`],
};

/** @type {Record<Standing, string>} A row's standing, in a table or a CSV file. */
const LABELS = {
  valid: "Certified",
  other_publisher: "Not this site's",
  several_publishers: "Publisher unconfirmed",
  site_unknown: "Publisher unconfirmed",
  preview: "Not checked",
  preview_valid: "Found (preview)",
  pending_note: "Pending",
  unconfirmed: "Unconfirmed",
  revoked: "Revoked",
  disowned: "Disowned",
  record_edited: "Edited",
  root_mismatch: "Proof fails",
  proof_malformed: "Damaged",
  unreadable: "Unreadable",
  not_anchored: "Not certified",
  wrong_chain: "Wrong chain",
  wrong_registry: "Unknown registry",
  wrong_publisher: "Wrong publisher",
  no_node: "Not checked",
  unreachable: "Not checked",
  node_behind: "Not seen yet",
};

/** @type {Partial<Record<State, [title: string, explanation?: string]>>} Where a lot needs other words. `#` is "2 of 50 records". */
const FOR_LOTS = {
  revoked: ["# revoked", "The publisher has withdrawn the rows marked “Revoked”. Do not rely on them."],
  disowned: ["# disowned", "The publisher has withdrawn an anchor that this lot rests on. Ask for a new copy."],
  record_edited: ["# edited", `The rows marked “Edited” are not what the publisher recorded. ${ASK}`],
  root_mismatch: ["The proof fails for #", `A record, stream or proof was changed. ${ASK}`],
  proof_malformed: ["# damaged"],
  unreadable: ["# unreadable", ASK],
  not_anchored: ["# not certified"],
  pending_note: ["# still pending", "A note that a record was waiting proves nothing. Ask the publisher for its receipt."],
  other_publisher: ["# on the chain, but not this site's"],
  file_differs: ["A file does not match", "It was edited, or it is not one of these records."],
};

/** In place of "Certified", which would read as the whole record. */
export const FOR_PARTS = { title: "Shown fields certified", explanation: "Other fields are hidden. This says nothing of what they hold." };

/** @param {State} state */
export function wordingOf(state) {
  const [tone, icon, title, explanation] = WORDING[state];
  return { tone, icon: ICONS[icon], title, explanation, label: LABELS[/** @type {Standing} */ (state)] ?? title };
}

/** @type {(state: State, share: string) => ReturnType<typeof wordingOf>} `share` says how many records are in that state. */
export function lotWordingOf(state, share) {
  const wording = wordingOf(state);
  const [title = wording.title, explanation = wording.explanation] = FOR_LOTS[state] ?? [];
  return { ...wording, title: title.replace("#", share), explanation };
}
