// The verification page: takes a link, a receipt or a file, and checks until the verdict is final.

import { MAX_RECEIPT_BYTES, ReceiptError, matchFile, parseReceipt, verify } from "../../lib/index.js";
import { byId } from "../dom.js";
import { offerDownload, offerLink } from "./keep.js";
import { fetchReceipt } from "./service.js";
import { applySettings, askForNode, trustFor } from "./settings.js";
import { show } from "./view.js";

/** @import { Receipt } from "../../lib/index.js" */
/** @import { Outcome } from "./view.js" */
/**
 * What is being checked, and what has been worked out so far.
 * @typedef {{ id?: string, source?: Blob, receipt?: Receipt, file?: File, compared?: Outcome["file"] }} Subject
 */

const MAY_CHANGE = ["pending", "service_down", "unconfirmed", "node_behind", "unreachable"];
const NEEDS_A_NODE = ["no_node", "unreachable", "wrong_chain"];
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 15_000;

/** @type {Subject} */
let current = {};
let running = new AbortController();

/** @param {Blob} source Read only as far as shows that it is too large. */
const readReceipt = async (source) => parseReceipt(new Uint8Array(await source.slice(0, MAX_RECEIPT_BYTES + 1).arrayBuffer()));

/** @type {(subject: Subject, signal: AbortSignal) => Promise<Outcome>} */
async function judge(subject, signal) {
  const source = subject.source ?? (await fetchReceipt(subject.id ?? ""));
  if (!(source instanceof Blob)) return source;
  const receipt = (subject.receipt ??= await readReceipt(source));
  signal.throwIfAborted();
  subject.source = source;
  offerDownload(source);
  if (subject.file && !subject.compared) {
    /** @param {number} part */
    const onProgress = (part) => show({ status: "checking", cause: `read ${10 * Math.floor(10 * part)}% of the file` }, false);
    subject.compared = { name: subject.file.name, match: await matchFile(subject.file, receipt.digest, { signal, onProgress }) };
  }
  const file = subject.compared;
  if (file && !file.match) return { status: "file_differs", receipt, file };
  const { trust, node } = await trustFor(receipt);
  const verdict = await verify(receipt, trust);
  if (verdict.status === "unreachable" && !node) return { status: "no_node", receipt, file };
  return { ...verdict, receipt, file, node, isExpectedPublisher: trust.publisher !== undefined };
}

/** @type {(error: unknown) => Outcome} */
function failure(error) {
  if (error instanceof ReceiptError) return { status: error.status, cause: error.message };
  if (error instanceof DOMException) return { status: "file_unreadable" };
  throw error;
}

/** @param {Subject} subject */
async function check(subject) {
  running.abort();
  running = new AbortController();
  current = subject;
  const { signal } = running;
  show({ status: "checking" }, false);
  byId("verdict").focus();
  for (let pause = FIRST_PAUSE_MS, last = ""; !signal.aborted; pause = Math.min(1.25 * pause, LONGEST_PAUSE_MS)) {
    const outcome = await judge(subject, signal).catch(failure);
    if (signal.aborted) return;
    if (subject.id && outcome.status !== "unknown_link") offerLink(subject.id);
    show(outcome, subject.id !== undefined);
    if (outcome.status !== last && NEEDS_A_NODE.includes(outcome.status)) askForNode();
    if (!MAY_CHANGE.includes(outcome.status)) return;
    last = outcome.status;
    await new Promise((wake) => setTimeout(wake, pause));
  }
}

/** @type {(source: Blob, file?: File) => void} */
function openReceipt(source, file) {
  // The address must not go on naming another record.
  if (location.hash) history.pushState(null, "", location.pathname);
  check({ source, file });
}

/** @param {File} file */
const compare = (file) => check({ ...current, file, compared: undefined });

/** @param {File[]} files A receipt, its file, or both in either order. */
async function openFiles(files) {
  if (files.length > 2) {
    running.abort();
    return show({ status: "unreadable", cause: `these are ${files.length} files` }, false);
  }
  for (const source of files) {
    const isReceipt = await readReceipt(source).then(Boolean, (error) => error.status === "proof_malformed");
    if (isReceipt) return openReceipt(source, files.find((file) => file !== source));
  }
  if (files.length === 1 && current.receipt) compare(files[0]);
  else if (files.length) openReceipt(files[0]);
}

function openLink() {
  const id = new URLSearchParams(location.hash.slice(1)).get("id");
  if (id !== null) check({ id });
  return id !== null;
}

/** @type {(id: string, take: (files: File[]) => void) => void} */
function onFiles(id, take) {
  const input = byId(id, HTMLInputElement);
  const takeChosen = () => {
    const files = [...(input.files ?? [])];
    // So that choosing the same file again, once changed, counts.
    input.value = "";
    if (files.length) take(files);
  };
  input.addEventListener("change", takeChosen);
  // On a slow connection the visitor can be quicker than this script.
  takeChosen();
}

onFiles("receipt-file", openFiles);
onFiles("record-file", ([file]) => compare(file));
byId("paste").addEventListener("submit", (event) => {
  event.preventDefault();
  openReceipt(new Blob([byId("receipt-text", HTMLTextAreaElement).value]));
});
byId("trust").addEventListener("submit", (event) => {
  event.preventDefault();
  applySettings();
  if (current.id || current.source) check(current);
});
addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dragging");
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  openFiles([...event.dataTransfer.files]);
});
addEventListener("hashchange", () => openLink() || location.reload());
openLink();
