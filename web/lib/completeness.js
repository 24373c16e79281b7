// Whether a dossier holds all of each stream, as of its covering anchor.

import { showsAll } from "./field-names.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Dossier } from "./dossier.js" */
/** @import { Entry } from "./item.js" */
/** @import { Pace } from "./pace.js" */
/** @import { Segment } from "./segment.js" */
/** @import { Verdict } from "./verify.js" */
/** @typedef {{ from: string, to: string, reason: "missing" | "withheld" | "partial" }} Gap An end with two numbers is a whole segment. */
/**
 * @typedef {object} StreamReport
 * @property {string} name
 * @property {true} [nameUnproved] The dossier has only its bare leaves, which bind no name.
 * @property {number} number As in an index.
 * @property {"contradicted" | "unproved" | "gaps" | "outdated" | "complete"} status
 * @property {number} records Those shown: with their text, with the fields that the user needs, or with a digest that one of the user's files has.
 * @property {Gap[]} gaps The first 100.
 * @property {number} [moreGaps]
 * @property {string} [cause] Why it is contradicted or unproved.
 * @property {true} [grown] It is contradicted only by more segments under a later anchor, as an honest publisher's older dossier is.
 * @property {Lack} [lack] What its gaps amount to, if its status is `gaps`.
 * @property {true} [undecided] It is unproved only because the chain cannot tell yet.
 */
/**
 * @typedef {object} Lack
 * @property {"none" | "later" | "some"} missing `later` is only whole segments after the dossier's last.
 * @property {number} digests Records that are there as a digest which none of the user's files has.
 * @property {number} leaves Records that are there as a bare leaf.
 * @property {number} partial Records that show only some fields, and not all that the user named as needed.
 */
/**
 * A path that is valid on the chain, in the dossier's log. `size` is its segment's, and `segments` its stream's.
 * @typedef {{ source: string, name: string, index: number[], segments: number, size: number, anchor: Verdict["anchor"], leaf?: Hex }} Witness
 */
/** @typedef {{ digests: Set<Hex>, needed: string[] }} Wants The digests of the user's files, and the JSON Pointers of the fields needed. */
/** @typedef {{ covering: Verdict, isOutdated: boolean, witnesses: Witness[], wants: Wants }} Facts */

const MOST_GAPS = 100;
/** The worst first. */
export const COMPLETENESS = /** @type {const} */ (["contradicted", "unproved", "gaps", "outdated", "complete"]);
/** What a lagging or odd node could explain. */
export const UNDECIDED = ["pending", "unconfirmed", "node_behind", "unreachable"];

/** @type {(entry: Entry, wants: Wants) => "digests" | "leaves" | "partial" | undefined} What it counts as, unless it is shown. */
function lackOf({ kind, digest, fields }, { digests, needed }) {
  if (fields) return needed.length && showsAll(fields, needed) ? undefined : "partial";
  if (kind === "withheld") return "leaves";
  return kind === "record" || (digest && digests.has(digest)) ? undefined : "digests";
}

/** Collects a stream's gaps in order, and joins neighbours of one reason. */
class Gaps {
  /** @type {Gap[]} */
  listed = [];
  count = 0;
  /** @type {Gap | undefined} The last gap, until a record is shown. */
  open;
  hasMissing = false;

  /** @type {(from: string, to: string, reason: Gap["reason"]) => void} */
  add(from, to, reason) {
    if (this.open?.reason === reason) return void (this.open.to = to);
    this.open = { from, to, reason };
    if (++this.count <= MOST_GAPS) this.listed.push(this.open);
  }

  /** @type {(prefix: string, start: number, end: number) => void} Adds the positions from `start` to before `end`. */
  miss(prefix, start, end) {
    if (start >= end) return;
    this.hasMissing = true;
    this.add(`${prefix}.${2 * start + 1}`, `${prefix}.${2 * end - 1}`, "missing");
  }
}

class Stream {
  /** @type {Map<number, Segment>} By their numbers. */
  segments = new Map();
  /** @type {number | undefined} How many segments it has under the covering root, if a path shows that. */
  count;
  /** @type {string | undefined} */
  contradiction;
  /** @type {string | undefined} A contradiction by more segments under a later anchor. */
  growth;
  /** Whether any witness shows what growth cannot explain. */
  isRewritten = false;
  /** @type {Map<string | undefined, Hex>} By index. */
  #leaves = new Map();

  /** @param {Segment} first */
  constructor({ head }) {
    this.name = head.stream;
    this.number = head.index[0];
  }

  /** @param {Segment} segment */
  add(segment) {
    this.segments.set(segment.head.index[1], segment);
    if (segment.coveringFault) return;
    for (const { entry, question, refusal } of segment.items) if (!refusal && "leaf" in question) this.#leaves.set(entry.index, question.leaf);
    this.count = segment.head.covering.sizes[1];
  }

  /** @type {(witness: Witness, covering: Verdict) => void} The witness has this stream's name or number. */
  hear({ source, name, index, segments, size, anchor, leaf }, covering) {
    const own = this.segments.get(index[1])?.head.size ?? size;
    const isReplaced = Boolean(leaf) && leaf !== (this.#leaves.get(index.join(".")) ?? leaf);
    const isLater = Boolean(anchor && covering.anchor?.sequence && anchor.sequence > covering.anchor.sequence);
    const hasMore = segments > (this.count ?? Infinity);
    this.isRewritten ||= index[0] !== this.number || name !== this.name || size !== own || isReplaced || (hasMore && !isLater);
    // Growth must not hide a worse cause.
    if (hasMore && isLater) this.growth ??= `${source} shows ${segments} segments, and the dossier ${this.count}`;
    if (index[0] !== this.number) this.contradiction ??= `${source} shows this name at number ${index[0]}`;
    else if (name !== this.name) this.contradiction ??= `${source} shows another name at number ${index[0]}`;
    else if (hasMore && !isLater) this.contradiction ??= `${source} shows ${segments} segments, and the dossier ${this.count}`;
    else if (size > own) this.contradiction ??= `${source} shows ${size} records in segment ${index[0]}.${index[1]}, and the dossier ${own}`;
    else if (isReplaced) this.contradiction ??= `${source} shows another record at ${index.join(".")}`;

  }

  /** @type {(wants: Wants, pace: Pace) => Promise<{ gaps: Gaps, records: number, lack: Lack, edited?: Entry }>} */
  async survey(wants, pace) {
    const gaps = new Gaps();
    let [records, nextSegment] = [0, 0];
    let edited;
    const withheld = { digests: 0, leaves: 0, partial: 0 };
    for (const [number, { head, items }] of this.segments) {
      gaps.miss(`${this.number}`, nextSegment, number >>> 1);
      nextSegment = (number >>> 1) + 1;
      const prefix = head.index.join(".");
      let next = 0;
      for (const { position, entry, refusal } of items) {
        gaps.miss(prefix, next, position);
        next = position + 1;
        if (refusal) edited ??= entry;
        const lack = lackOf(entry, wants);
        if (!lack) {
          records++;
          gaps.open = undefined;
        } else {
          withheld[lack]++;
          gaps.add(`${entry.index}`, `${entry.index}`, lack === "partial" ? lack : "withheld");
        }
        if (position % 256 === 0 && pace.isDue) await pace.rest();
      }
      gaps.miss(prefix, next, head.size);
    }
    const missing = gaps.hasMissing ? "some" : nextSegment < (this.count ?? 0) ? "later" : "none";
    gaps.miss(`${this.number}`, nextSegment, this.count ?? 0);
    return { gaps, records, lack: { missing, ...withheld }, edited };
  }
}

/** @type {(dossier: Dossier, facts: Facts, pace: Pace) => Promise<StreamReport[]>} */
export async function judgeStreams({ segments, inconsistent }, { covering, isOutdated, witnesses, wants }, pace) {
  /** @type {Map<number | string, Stream>} By number, and by name. */
  const streams = new Map();
  for (const segment of segments) {
    const stream = streams.get(segment.head.stream) ?? new Stream(segment);
    streams.set(stream.name, stream).set(stream.number, stream);
    stream.add(segment);
  }
  for (const witness of witnesses) {
    streams.get(witness.name)?.hear(witness, covering);
    streams.get(witness.index[0])?.hear(witness, covering);
  }

  const named = new Set(segments.filter(({ items }) => items.some(({ entry }) => entry.kind !== "withheld")).map(({ head }) => head.stream));
  const reports = [];
  for (const stream of new Set(streams.values())) {
    const { gaps, records, lack, edited } = await stream.survey(wants, pace);
    const fault = inconsistent ?? (edited && `line ${edited.line}: the text or path of record ${edited.index} is edited`);
    const doubt = covering.status === "valid" ? undefined : `the covering anchor's status is ${covering.status}`;
    const contradiction = stream.contradiction ?? stream.growth;
    const cause = contradiction ?? fault ?? doubt;
    /** @type {StreamReport} */
    const report = {
      name: stream.name,
      number: stream.number,
      status: contradiction ? "contradicted" : cause ? "unproved" : gaps.count ? "gaps" : isOutdated ? "outdated" : "complete",
      records,
      // Without sound covering paths, nothing shows where the stream ends.
      gaps: inconsistent ? [] : gaps.listed,
    };
    if (!inconsistent && gaps.count > MOST_GAPS) report.moreGaps = gaps.count - MOST_GAPS;
    if (!named.has(stream.name)) report.nameUnproved = true;
    if (cause) report.cause = cause;
    if (stream.growth && !stream.isRewritten) report.grown = true;
    if (report.status === "gaps") report.lack = lack;
    if (!contradiction && !fault && UNDECIDED.includes(covering.status)) report.undecided = true;
    reports.push(report);
  }
  return reports;
}
