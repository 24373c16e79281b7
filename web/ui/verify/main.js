// The verification page: takes a link, receipts or a dossier, and checks until the verdict is final.

import { byId } from "../dom.js";
import { onChosen, onDropped } from "./inputs.js";
import { judge, outcomeOfRow } from "./judge.js";
import { onNeedNamed } from "./lot/need.js";
import { focusRow, onRowOpened } from "./lot/table.js";
import { embedded, isPreview, startPreview } from "./preview.js";
import { applySettings, askForNode, chooseNode } from "./settings.js";
import { show } from "./view.js";

/** @import { Progress } from "../../lib/index.js" */
/** @import { Outcome, Subject } from "./judge.js" */

const MAY_CHANGE = ["pending", "share_pending", "service_down", "unconfirmed", "node_behind", "unreachable", "site_unknown"];
const NEEDS_A_NODE = ["no_node", "unreachable", "wrong_chain", "bad_setting"];
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 15_000;

/** @type {Subject} */
let current = { copies: [] };
/** @type {Outcome} */
let latest = { status: "checking" };
/** @type {number | undefined} The row of a lot whose own receipt is shown. */
let openRow;
let running = new AbortController();

/** @param {number | undefined} at */
const lineAt = (at) => latest.findings?.lines.find((line) => line.at === at);

function present() {
  const line = lineAt(openRow);
  byId("back").hidden = !line;
  show(latest.findings && line ? outcomeOfRow(latest.findings, line) : latest);
}

/** @param {Progress} progress */
function showProgress({ phase, fraction }) {
  const percent = 10 * Math.floor(10 * fraction);
  // A check that is repeated keeps its last verdict in view.
  if (latest.status === "checking" && percent) show({ status: "checking", cause: `${phase === "chain" ? "asked the chain about" : "read"} ${percent}%` });
}

/** @type {(outcome: Outcome, states: string[]) => boolean} Whether it, or any of its rows, is in one of these states. */
const isAnyIn = ({ status, findings }, states) => states.includes(status) || Boolean(findings?.lines.some((line) => states.includes(line.standing)));

/** @param {Subject} subject */
async function check(subject) {
  running.abort();
  running = new AbortController();
  const { signal } = running;
  const wasOpen = current.opened;
  current = subject;
  show((latest = { status: "checking" }));
  byId("verdict").focus();
  for (let pause = FIRST_PAUSE_MS, hasAsked = false; !signal.aborted; pause = Math.min(1.25 * pause, LONGEST_PAUSE_MS)) {
    const outcome = await judge(subject, { signal, onProgress: (progress) => signal.aborted || showProgress(progress) });
    if (signal.aborted) return;
    if (subject.opened !== wasOpen && latest.status === "checking") leaveRow();
    // The address must not go on naming other records.
    if (!subject.link && linkInAddress()) history.pushState(null, "", location.pathname);
    latest = { ...outcome, link: subject.link };
    present();
    if (!hasAsked && !isPreview && isAnyIn(outcome, NEEDS_A_NODE)) {
      hasAsked = true;
      askForNode();
    }
    if (!isAnyIn(outcome, MAY_CHANGE)) return;
    await new Promise((wake) => setTimeout(wake, pause));
  }
}

function leaveRow() {
  openRow = undefined;
  history.replaceState(null, "");
}

const checkAgain = () => (current.link || current.source || current.opened || current.dropped) && check({ ...current });

/** A lot keeps the files that matched, as each may close a gap. A file that did not is replaced by the next. */
function keptCopies() {
  const { sheet, comparisons = [] } = latest.findings ?? {};
  return sheet ? current.copies.filter((_, at) => comparisons[at]?.matches.length).map(({ file, digests, sha256 }) => ({ file, digests, sha256 })) : [];
}

/** @param {File[]} files */
const compare = (files) => check({ ...current, copies: [...keptCopies(), ...files.map((file) => ({ file, row: openRow }))] });

/** @param {File[]} files */
const open = (files) => check({ ...(latest.findings && current), dropped: { files, row: openRow }, copies: keptCopies() });

/** @returns {import("./service.js").Link | undefined} */
function linkInAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const kind = /** @type {const} */ (["share", "id"]).find((name) => fields.has(name));
  return kind && { kind, id: fields.get(kind) ?? "" };
}

function openLink() {
  const link = isPreview ? undefined : linkInAddress();
  if (link) check({ link, copies: [] });
  return link !== undefined;
}

/** @param {number | undefined} at */
function goToRow(at) {
  const left = openRow;
  openRow = latest.findings?.sheet && lineAt(at) ? at : undefined;
  if (openRow === left) return;
  present();
  if (openRow === undefined) return focusRow(left ?? 0);
  scrollTo(0, 0);
  byId("verdict").focus();
}

byId("stalled").remove();
onChosen("receipt-file", open);
onChosen("record-file", compare);
onChosen("lot-files", compare);
onDropped(open);
onNeedNamed(checkAgain);
onRowOpened((at) => {
  // So that a phone's back button returns to the lot.
  history.pushState({ row: at }, "");
  goToRow(at);
});
addEventListener("popstate", ({ state }) => goToRow(state?.row));
byId("back").addEventListener("click", () => history.back());
byId("refresh").addEventListener("click", () => check({ link: current.link, copies: keptCopies() }));
byId("paste").addEventListener("submit", (event) => {
  event.preventDefault();
  check({ source: new Blob([byId("receipt-text", HTMLTextAreaElement).value]), copies: [] });
});
byId("trust").addEventListener("submit", (event) => {
  event.preventDefault();
  applySettings();
  checkAgain();
});
addEventListener("hashchange", () => openLink() || location.reload());

if (isPreview) {
  startPreview((rpc, isSenders) => {
    chooseNode(rpc, isSenders);
    checkAgain();
  });
  check({ source: embedded(), copies: [] });
} else {
  openLink();
}
