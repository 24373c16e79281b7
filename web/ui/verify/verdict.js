// The verdict: what a phone's first screen must say.

import { SANDBOX_CHAIN_ID } from "../../lib/chain.js";
import { chainOf } from "../../lib/index.js";
import { el, svg } from "../dom.js";
import { count, number } from "../format.js";
import { copyView, matchesInPart } from "./compare.js";
import { extentOf, withheldText } from "./lot/completeness.js";
import { aside, chips, fact, notice, quoted, someOf } from "./parts.js";
import { hidesFields, isDisputed, isWithheld, provedStream } from "./standing.js";
import { sentence, shortTimeText, timeText } from "./text.js";
import { headlineOf, valuesOf } from "./values.js";
import { whoView } from "./who.js";
import { FOR_PARTS, lotWordingOf, wordingOf } from "./wording.js";

/** @import { Child } from "../dom.js" */
/** @import { Findings, Outcome } from "./judge.js" */

const OWN_NODE = "For a second opinion, enter your own node under “Whom to trust”.";
const NODE_NOTICES = {
  operator: "The operator chose the node that answered.",
  relay: "The answer came through the operator's relay.",
  sender: "The sender's node answered.",
};

/** @param {Findings} findings */
const isInSandbox = ({ vouching }) => vouching.claims.some(({ chainId }) => chainId === SANDBOX_CHAIN_ID);

/** @type {(findings: Findings) => Child[]} */
function whatView({ lines, repeats, sheet, comparisons }) {
  const streams = [...new Set(lines.flatMap((line) => provedStream(line) ?? []))];
  const ofStreams = streams.length ? [streams.length > 1 ? " of streams " : " of stream ", ...someOf(streams, 2, (name) => el("strong", {}, quoted(name, 60)))] : [];
  const [{ row }] = lines;
  const headline = headlineOf(sheet ? sheet.constants : (valuesOf(row, 50)?.values ?? []));
  if (sheet) {
    const withheld = lines.filter(isWithheld);
    const digests = withheld.filter((line) => line.row.kind === "digest").length;
    const lack = withheldText({ digests, leaves: withheld.length - digests, partial: lines.filter(hidesFields).length });
    return [
      count(lines.length, "record"),
      ...ofStreams,
      lack && `, ${lack}`,
      repeats > 0 && aside(`${count(repeats, "repeat")} ${repeats === 1 ? "is" : "are"} not counted.`),
      headline.length > 0 && chips(headline),
    ];
  }
  const match = comparisons.find(({ matches }) => matches.length);
  if (row.kind === "record" || row.fields) {
    const shown = row.fields?.length ?? 0;
    const extent = row.hiddenFields ? `${number(shown)} of the ${number(shown + row.hiddenFields)} fields of a record` : "A record";
    const file = match?.how === "sha256" && aside(copyView(match), " has the SHA-256 that it states. The name was not compared.");
    return [extent, ...ofStreams, headline.length > 0 && chips(headline), file];
  }
  return match ? copyView(match) : ["A file, known by its digest", !comparisons.length && aside("Your copy has not been compared yet.")];
}

/** @type {(findings: Findings) => Child[]} */
function whenView({ lines, sheet }) {
  const times = lines.flatMap(({ row }) => (row.anchor && row.status !== "disowned" ? row.anchor.timestamp : []));
  if (!times.length) return [];
  const [first, last] = [times.reduce((a, b) => (a < b ? a : b)), times.reduce((a, b) => (a > b ? a : b))];
  const subject = !sheet ? "Existed by " : times.length === lines.length ? "All existed by " : `${number(times.length)} existed by `;
  return [subject, el("strong", {}, (sheet ? shortTimeText : timeText)(last)), shortTimeText(first) !== shortTimeText(last) && `, the first by ${shortTimeText(first)}`];
}

/** @param {Findings} findings */
function summary(findings) {
  const when = whenView(findings);
  const partial = findings.comparisons.filter(matchesInPart);
  const isProved = findings.lines.every(({ row }) => row.anchor);
  return el(
    "dl",
    { class: "summary" },
    fact("Who", whoView(findings)),
    fact("What", !isProved && (when.length ? "Partly unproved: " : "Unproved: "), whatView(findings)),
    when.length > 0 && fact("When", when),
    findings.sheet && fact("Whole?", extentOf(findings)),
    partial.length > 0 && fact("Your file", "Only part of ", someOf(partial, 2, ({ name }) => quoted(name, 60)), " matches. The rest is not certified by this."),
  );
}

/** @param {Outcome} outcome */
export function headingOf({ status, findings }) {
  if (!findings) return wordingOf(status);
  const { lines, sheet, dossiers } = findings;
  if (status === "contradicted" && !dossiers.some(({ streams }) => streams.some(isDisputed))) return wordingOf("grown");
  const affected = lines.filter((line) => line.standing === status).length;
  const share = affected === lines.length ? count(affected, "record") : `${number(affected)} of ${count(lines.length, "record")}`;
  const isOfParts = status === "valid" && lines.some(hidesFields);
  const wording = { ...(sheet ? lotWordingOf(status, share) : wordingOf(status)), ...(isOfParts && FOR_PARTS) };
  return status === "valid" && isInSandbox(findings) ? { ...wording, title: `${wording.title} in the sandbox` } : wording;
}

/** @param {Outcome} outcome */
export function verdictView(outcome) {
  const { status, cause, findings } = outcome;
  const { tone, icon, title, explanation } = headingOf(outcome);
  return el(
    "div",
    { class: `verdict ${tone}`, "data-status": status },
    svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: icon })),
    el("h1", {}, title),
    Boolean(explanation) && el("p", {}, cause && `${sentence(cause)} `, explanation),
    findings && findings.vouching.claims.length > 0 && summary(findings),
  );
}

/** @type {(findings: Findings) => Child[]} */
export function caveatsView(findings) {
  const { vouching, node, block, growth, lines } = findings;
  const practice = vouching.claims.map(({ chainId }) => chainOf(chainId)).find(({ kind }) => kind === "test" || kind === "local");
  const waiting = growth?.waiting ? `${count(growth.waiting, "more record")} ${growth.waiting === 1 ? "waits" : "wait"} to be certified.` : "";
  const hasAnswered = block !== undefined || lines.some(({ row }) => row.status === "wrong_chain");
  return [
    block?.stale &&
      notice("warn", "The node's newest block is old.", `It is block ${number(Number(block.number))}, of ${timeText(block.timestamp)}. A later revocation would not show. Try another node, or check this device's clock.`),
    isInSandbox(findings)
      ? notice("warn", "Sandbox: this proves nothing to others.", "The sandbox is a practice chain that its operator can rewrite at will.")
      : practice && notice("warn", `This is on ${practice.name}, which is for testing.`, "Such a chain can be rewritten or shut down."),
    (growth?.isGrowing || Boolean(waiting)) &&
      notice("wait", growth?.isGrowing ? "This link grows with the lot." : waiting, growth?.isGrowing && waiting && `${waiting} `, "The service says so; that is unproved."),
    node && node.whose !== "visitor" && hasAnswered && notice("unsure", NODE_NOTICES[node.whose], el("span", { class: "no-print" }, OWN_NODE)),
  ];
}
