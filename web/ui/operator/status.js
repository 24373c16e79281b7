// Draws the answer of /v1/status on the operator's page.

import { byId, el, fill } from "../dom.js";
import { stepChart } from "./chart.js";
import { count, duration, money, number, time } from "../format.js";
import { muted, shortHash, table } from "./parts.js";

/** @import { Child } from "../dom.js" */
/**
 * @typedef {object} Anchor One that the store does not know has only a sequence and a state.
 * @property {number} sequence
 * @property {"confirmed" | "mined" | "disowned" | "lost"} state
 * @property {number} [records]
 * @property {number} [timestamp]
 * @property {string | null} [transaction]
 * @property {string} [feeWei]
 */
/**
 * @typedef {object} Status
 * @property {boolean} sandbox
 * @property {boolean} halted
 * @property {number} chainId
 * @property {string} publisher
 * @property {number} records
 * @property {number} waiting
 * @property {number | null} oldestWaiting
 * @property {string | null} waitingFor
 * @property {number} everySeconds
 * @property {string | null} balanceWei
 * @property {{ transaction: string, nonce: number, sequence: number, records: number, maxFeeWei: string } | null} attempt
 * @property {{ wei: string, transactions: number, attempts: number }} spend
 * @property {number} streamCount
 * @property {{ index: number, name: string, records: number, waiting: number }[]} streams
 * @property {number} anchorCount
 * @property {Anchor[]} anchors
 */

const TONES = { confirmed: "good", mined: "wait", disowned: "bad", lost: "bad" };

/**
 * Leaves an unchanged part alone, so that a refresh takes away no selection.
 * @param {string} id
 * @param {...(Child | Child[])} children
 */
export function update(id, ...children) {
  const [part, fresh] = [byId(id), [...el("div", {}, ...children).childNodes]];
  const isSame = part.childNodes.length === fresh.length && fresh.every((node, place) => node.isEqualNode(part.childNodes[place]));
  if (!isSame) fill(part, fresh);
}

/** @param {Status} status */
export function showStatus(status) {
  byId("sandbox").hidden = !status.sandbox;
  update("identity", status.sandbox ? "Sandbox" : `Chain ${status.chainId}`, " · publisher ", el("code", {}, status.publisher));
  showTotals(status);
  showPublishing(status);
  showAnchors(status);
  update("stream-names", status.streams.map(({ name }) => el("option", { value: name })));
  const rows = status.streams.map(({ index, name, records, waiting }) => [index, el("bdi", {}, name), number(records), number(waiting)]);
  const caption = rows.length < status.streamCount && `The first ${number(rows.length)} of ${count(status.streamCount, "stream")}`;
  update("streams", table(["Index", "Name", "Records", "Waiting"], [2, 3], rows, caption) ?? muted("A stream appears with its first record."));
}

/** @param {Status} status */
function showTotals({ records, streamCount, waiting, oldestWaiting, spend, balanceWei }) {
  const totals = [
    ["Records", number(records), `in ${count(streamCount, "stream")}`],
    ["Waiting", number(waiting), oldestWaiting ? `oldest for ${duration(Date.now() / 1000 - oldestWaiting)}` : "none to certify"],
    ["Spent", money(spend.wei), `${count(spend.transactions, "transaction")}, ${count(spend.attempts, "attempt")}`],
    ["Balance", balanceWei === null ? "Unknown" : money(balanceWei), balanceWei === null ? "not read from the chain" : "of the paying account"],
  ];
  const cards = totals.map(([name, text, note]) => {
    const [amount, unit] = text.split(" ");
    const figure = el("dd", { class: "figure" }, amount, unit && el("span", { class: "unit" }, ` ${unit}`));
    return el("div", { class: "card" }, el("dt", {}, name), figure, el("dd", { class: "muted small" }, note));
  });
  update("totals", cards);
}

/** @param {Status} status */
function publishingState({ halted, attempt, waitingFor, waiting, records, everySeconds }) {
  const why = waitingFor ? `Waiting for ${waitingFor.replace(/0x[0-9a-f]{64}/g, shortHash)}.` : "";
  const rule = `A record is published within ${duration(everySeconds)}, or when you ask.`;
  if (halted) return ["bad", "Publishing has stopped", why];
  if (attempt) return ["wait", "An attempt is in flight", why];
  if (why) return ["warn", "Publishing is waiting", why];
  if (waiting) return ["wait", `${count(waiting, "record")} to certify`, rule];
  return records ? ["good", "Everything is certified", rule] : ["unsure", "No records yet", rule];
}

/** @param {Status} status */
function showPublishing(status) {
  const [[tone, heading, detail], { attempt }] = [publishingState(status), status];
  const facts = attempt && {
    Anchor: attempt.sequence,
    Covers: count(attempt.records, "record"),
    Nonce: attempt.nonce,
    "Highest fee per gas": money(attempt.maxFeeWei),
    Transaction: el("code", {}, attempt.transaction),
  };
  const items = Object.entries(facts ?? {}).map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value)));
  byId("publishing").className = `card ${tone}`;
  update("publishing", el("div", {}, el("h2", {}, heading), muted(detail)), facts && el("dl", { class: "facts" }, items));
}

/** @param {Status} status */
function showAnchors({ anchors, anchorCount, spend }) {
  const newestFirst = [...anchors].sort((a, b) => b.sequence - a.sequence);
  const rows = newestFirst.map(({ sequence, state, timestamp, records, feeWei, transaction }) => [
    sequence,
    timestamp ? time(timestamp * 1000) : "–",
    el("span", { class: `badge ${TONES[state]}` }, state),
    transaction ? el("code", { title: transaction }, shortHash(transaction)) : "–",
    records === undefined ? "–" : number(records),
    feeWei === undefined ? "–" : money(feeWei),
  ]);
  const isPartial = rows.length < anchorCount;
  const caption = isPartial && `The latest ${number(rows.length)} of ${count(anchorCount, "anchor")}`;
  const columns = ["Anchor", "Time", "State", "Transaction", "Records so far", "Fee"];
  update("anchors", table(columns, [4, 5], rows, caption) ?? muted("Nothing is anchored yet."));

  const dated = newestFirst.reverse().filter((anchor) => anchor.timestamp);
  if (!dated.length) return update("charts");
  const fees = dated.map((anchor) => Number(anchor.feeWei ?? 0));
  // The deployment, calls and anchors that are not listed, so that the chart ends at the total.
  const spentBefore = Math.max(0, Number(spend.wei) - fees.reduce((sum, fee) => sum + fee));
  let spent = spentBefore;
  const records = dated.map((anchor) => ({ at: Number(anchor.timestamp) * 1000, total: anchor.records ?? 0 }));
  const spending = records.map(({ at }, place) => ({ at, total: (spent += fees[place]) }));
  update(
    "charts",
    stepChart("Records anchored", records, isPartial ? records[0].total : 0, number),
    stepChart("Spend", spending, spentBefore, money),
  );
}
