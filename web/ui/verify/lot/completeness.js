// Whether a lot is whole, and what its publisher has withdrawn, in plain words.

import { el } from "../../dom.js";
import { count, number } from "../../format.js";
import { card, quoted, someOf } from "../parts.js";
import { hidesFields } from "../standing.js";
import { sentence, shortTimeText, visible } from "../text.js";

/** @import { Gap, StreamReport } from "../../../lib/index.js" */
/** @import { Child } from "../../dom.js" */
/** @import { Findings } from "../judge.js" */
/** @typedef {Findings["dossiers"][number]} Dossier */

const MAX_STREAMS = 20;
const MAX_LISTED = 8;
/** The worst first. */
const LOOKS = {
  contradicted: ["bad", "Contradicted"],
  unproved: ["unsure", "Not proved"],
  gaps: ["warn", "Not complete"],
  grown: ["wait", "Older dossier"],
  beginning: ["wait", "First part"],
  withheld: ["unsure", "None missing"],
  outdated: ["wait", "Complete then"],
  complete: ["good", "Complete"],
};
const WORST_FIRST = Object.keys(LOOKS);

/** @type {(stream: StreamReport) => keyof typeof LOOKS} Its status, told apart where the words must differ. */
function caseOf({ status, grown, lack }) {
  if (grown) return "grown";
  return lack?.missing === "later" ? "beginning" : lack?.missing === "none" ? "withheld" : status;
}

/** @param {Findings} findings */
const streamsOf = ({ dossiers }) =>
  dossiers
    .flatMap((dossier) => dossier.streams.map((stream) => ({ dossier, stream })))
    .sort((a, b) => WORST_FIRST.indexOf(caseOf(a.stream)) - WORST_FIRST.indexOf(caseOf(b.stream)));

/** @param {{ digests: number, leaves: number, partial: number }} lack Such as "2 only as digests and 1 withheld". */
export function withheldText({ digests, leaves, partial }) {
  const asDigests = `${number(digests)} only as ${digests === 1 ? "a digest" : "digests"}`;
  return [partial && `${number(partial)} shown only in part`, digests && asDigests, leaves && `${number(leaves)} withheld`].filter(Boolean).join(" and ");
}

/** @type {(dossier: Dossier) => string} The fields that the visitor needs, or nothing if none is named. */
const needText = ({ need = [] }) => visible(need.join(", "), 120);

/** @type {(findings: Findings, stream: StreamReport) => boolean} */
const hasParts = ({ lines }, { name }) => lines.some((line) => hidesFields(line) && line.row.stream === name);

/** @param {Dossier} dossier */
const asOf = ({ covering: { anchor } }) => (anchor ? `as of ${shortTimeText(anchor.timestamp)}` : "");

/** @param {Findings} findings The answer to "is this the whole lot?", for the verdict. */
export function extentOf(findings) {
  const streams = streamsOf(findings);
  const names = new Set(streams.map(({ stream }) => stream.name));
  // Receipts that came with a dossier may be of streams that it does not cover.
  const isCovered = findings.lines.every(({ row }) => names.has(row.stream ?? "") && !row.unproved?.includes("index"));
  if (!isCovered && streams[0]?.stream.status !== "contradicted") return "Unknown: other records may exist";
  const [{ dossier, stream }] = streams;
  const whole = streams.length > 1 ? "these streams" : "the stream";
  const needed = needText(dossier);
  const limit = needed && streams.some((each) => hasParts(findings, each.stream)) ? ` for ${needed}` : "";
  const lacks = streams.map((each) => each.stream.lack);
  const unshown = lacks.some((lack) => lack?.partial) && (needed ? `not every record shows ${needed}` : "some are shown only in part");
  const shortfall = lacks.some((lack) => lack?.leaves) ? "not every content is shown" : unshown;
  return {
    contradicted: "No: the publisher's proofs contradict each other",
    unproved: "Not proved: other records may exist",
    gaps: `No: other records of ${whole} are missing`,
    grown: "No: the lot has had more records since this dossier",
    beginning: "The first part: the lot has later records, which are not here",
    withheld: `None is missing ${asOf(dossier)}${shortfall ? `, but ${shortfall}` : ". Add your files to check the digests"}`,
    outdated: `Every record of ${whole} ${asOf(dossier)}${limit && `,${limit}`}; later ones may exist`,
    complete: `Yes${limit}, all that ${streams.length > 1 ? "these streams have" : "the stream has"} on the chain`,
  }[caseOf(stream)];
}

/** @param {Gap} gap Whole segments have only two entries in their indexes. */
function gapText({ from, to }) {
  const unit = from.split(".").length === 2 ? (from === to ? "segment " : "segments ") : "";
  return from === to ? unit + from : `${unit}${from} to ${to}`;
}

/** @type {(stream: StreamReport, dossier: Dossier) => Child[]} */
function gapsView({ gaps, moreGaps, lack }, dossier) {
  const partial = needText(dossier) ? `Not showing all of ${needText(dossier)}` : "Shown only in part";
  const names = { missing: lack?.missing === "later" ? "Later, and not here" : "Missing", withheld: "Here without their content", partial };
  const lists = Object.entries(names).map(([reason, name]) => {
    const listed = gaps.filter((gap) => gap.reason === reason);
    return listed.length > 0 && el("p", { class: "small muted" }, `${name}: `, someOf(listed, MAX_LISTED, gapText), ".");
  });
  return [...lists, moreGaps ? el("p", { class: "small muted" }, `There are ${count(moreGaps, "further gap")}.`) : null];
}

/** @type {(stream: StreamReport, dossier: Dossier) => Child[]} */
function statement({ name, nameUnproved, number: streamNumber, status, records, cause, undecided, grown, lack }, dossier) {
  const of = [" of stream ", el("strong", {}, quoted(name, 60)), ` (number ${streamNumber}${nameUnproved ? "; its name is unproved" : ""})`];
  const anchor = `anchor ${dossier.covering.anchor?.sequence} of ${dossier.anchorCount}`;
  if (status === "complete" || status === "outdated") {
    const later = status === "outdated" && " The publisher has anchored more since, which may include later records of this stream.";
    return [records === 1 ? "The only record" : `All ${number(records)} records`, ...of, ` ${asOf(dossier)}, ${anchor}.`, later];
  }
  if (lack) {
    const present = records + lack.digests + lack.leaves + lack.partial;
    const hidden = present > records && `, with ${withheldText(lack)}`;
    const advice = lack.digests > 0 && " If a digest is of a file that you have, add the file to check it.";
    const all = present === 1 ? "The only record" : `All ${number(present)} records`;
    return {
      none: [all, ...of, ` ${asOf(dossier)}, ${anchor}`, hidden, ".", advice],
      later: [present === 1 ? "The first record" : `The first ${number(present)} records`, ...of, hidden, `. It had later ones ${asOf(dossier)}.`, advice],
      some: [count(present, "selected record"), ...of, hidden, `. It had others ${asOf(dossier)}.`, advice],
    }[lack.missing];
  }
  if (grown) return ["The dossier", ...of, ` is ${asOf(dossier)}, ${anchor}. A proof from a later anchor shows that the stream has had more records since.`];
  return [count(records, "record"), " shown", ...of, ". ", undecided ? "The chain has not confirmed whether that is all." : sentence(cause ?? "others may exist")];
}

/** @param {Findings} findings */
export function completenessCard(findings) {
  const streams = streamsOf(findings);
  // Green is for what the page vouches for.
  const isVouched = findings.lines.every(({ standing, row }) => standing === "valid" || row.status !== "valid");
  const items = streams.slice(0, MAX_STREAMS).map(({ stream, dossier }) => {
    const [tone, label] = LOOKS[caseOf(stream)];
    const isLimited = ["complete", "outdated"].includes(stream.status) && needText(dossier) !== "" && hasParts(findings, stream);
    const badge = el("span", { class: `badge ${tone === "good" && !isVouched ? "unsure" : tone}` }, isLimited ? `${label} for your fields` : label);
    const limit = isLimited && ` Those with hidden fields all show ${needText(dossier)}.`;
    return el("li", { "data-completeness": stream.status }, el("p", {}, badge, " ", statement(stream, dossier), limit), gapsView(stream, dossier));
  });
  const more = streams.length - MAX_STREAMS;
  return card(
    "Is anything missing?",
    streams.length
      ? el("ul", { class: "streams" }, items)
      : el("p", {}, `These are ${count(findings.lines.length, "selected record")}; others may exist. Only a dossier can show that a stream is complete.`),
    more > 0 && el("p", { class: "muted" }, `And ${count(more, "more stream")}, none in a worse state.`),
    streams.length > 0 && el("p", { class: "small muted" }, "A stream is one of the publisher's lists of records. Other streams may hold more about the same goods, and what was never recorded is in none."),
  );
}

/** @param {Findings} findings */
export function withdrawalsCard({ lines, block }) {
  const lists = /** @type {const} */ ([["revoked", "revoked"], ["disowned", "under a disowned anchor"]]).flatMap(([status, words]) => {
    const withdrawn = lines.filter(({ row }) => row.status === status);
    const indexes = someOf(withdrawn, MAX_LISTED, ({ row }) => row.index);
    return withdrawn.length ? el("p", {}, el("strong", {}, `${count(withdrawn.length, "record")} ${words}: `), indexes, ".") : [];
  });
  const checked = lines.filter(({ row }) => row.anchor).length;
  const which = checked === lines.length ? "these records" : `the ${count(checked, "record")} found on the chain`;
  const none = block && checked ? `No. The publisher had revoked none of ${which} as of ${shortTimeText(block.timestamp)}.` : "Not known until the records are found on the chain.";
  return card("Has anything been revoked?", lists.length ? lists : el("p", {}, none));
}
