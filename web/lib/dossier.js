// Reads a dossier, alone or inside its page, and checks it as far as it goes without a chain.

import { checkCount } from "./item.js";
import { parseLine } from "./layout.js";
import { linesOf, textOf } from "./lines.js";
import { openingOf } from "./opening.js";
import { MAX_RECEIPT_BYTES } from "./receipt.js";
import { ReceiptError, unreadable } from "./schema.js";
import { Segment } from "./segment.js";

/** @import { RootQuestion } from "./item.js" */
/** @import { DossierLine, HeaderLine, Log } from "./layout.js" */
/** @import { Pace } from "./pace.js" */
/** @typedef {{ line: number, text: string, end: number }} TextLine */
/** @typedef {{ log: Log, covering: RootQuestion, segments: Segment[], inconsistent?: string }} Dossier */

const BLOCK_START = '<script type="text/plain" id="rootseal-dossier">';
const BLOCK_END = "</script>";
/** Escapes make a line longer. */
const MAX_PAGE_LINE_BYTES = 96 << 20;
const BLANK = /^[ \t\r]*$/;

/** @type {(line: import("./lines.js").Line, maxBytes: number) => TextLine} */
function decode({ line, bytes, end }, maxBytes) {
  if (bytes.length > maxBytes) throw unreadable(`it is over the limit of ${maxBytes >> 20} MiB`, line);
  const text = textOf(bytes);
  if (text === undefined) throw unreadable("it is not UTF-8", line);
  return { line, text, end };
}

/** @type {(bytes: Uint8Array) => Generator<TextLine>} */
function* plainLines(bytes) {
  for (const line of linesOf(bytes)) yield decode(line, MAX_RECEIPT_BYTES);
}

/** @type {(bytes: Uint8Array, tag: string) => boolean} */
const isTag = (bytes, tag) => bytes.length <= tag.length + 1 && textOf(bytes)?.replace(/\r$/, "") === tag;

/** @type {(bytes: Uint8Array) => Generator<TextLine>} The dossier's lines in a page, with the page's numbers. */
function* pageLines(bytes) {
  let place = "before";
  for (const each of linesOf(bytes)) {
    if (isTag(each.bytes, BLOCK_START)) {
      if (place !== "before") throw unreadable("the page holds two dossiers", each.line);
      place = "inside";
    } else if (place === "inside" && isTag(each.bytes, BLOCK_END)) {
      place = "after";
    } else if (place === "inside") {
      const { line, text, end } = decode(each, MAX_PAGE_LINE_BYTES);
      yield { line, end, text: text.replaceAll("&lt;", "<").replaceAll("&amp;", "&") };
    }
  }
  if (place !== "after") throw unreadable(place === "before" ? "the page holds no dossier" : "the page is cut short");
}

/**
 * The lines of the dossier that a file is or holds, or nothing if it is some other file.
 * @param {Uint8Array} bytes UTF-8.
 */
export function dossierLines(bytes) {
  const opening = openingOf(bytes);
  return opening && (opening === "page" ? pageLines(bytes) : plainLines(bytes));
}

/** The rules that span lines. */
class Reader {
  /** @type {HeaderLine | undefined} */
  #header;
  /** @type {Segment[]} */
  #segments = [];
  /** @type {Set<string>} */
  #names = new Set();
  #entries = 0;
  #hasRecord = false;
  #hasEnded = false;

  /** @type {(line: number, content: DossierLine, pace: Pace) => Promise<void>} */
  async take(line, content, pace) {
    if (this.#hasEnded) throw unreadable("a line follows the trailer");
    if (content.type === "header") {
      if (this.#header) throw unreadable("it is a second header");
      this.#header = content;
      return;
    }
    if (!this.#header) throw unreadable("a dossier must start with its header");
    const open = this.#segments.at(-1);
    if (content.type === "segment") {
      await open?.close(this.#header.covering.root, pace);
      this.#checkOrder(open?.head, content);
      this.#segments.push(new Segment(line, content, this.#header.log));
    } else if (content.type === "trailer") {
      await open?.close(this.#header.covering.root, pace);
      if (content.segments !== BigInt(this.#segments.length) || content.entries !== BigInt(this.#entries)) {
        throw unreadable(`the trailer's counts are wrong: there are ${this.#segments.length} segments and ${this.#entries} entries`);
      }
      this.#hasEnded = true;
    } else {
      if (!open) throw unreadable("it comes before any segment");
      if (content.type !== "node") checkCount(++this.#entries, line);
      this.#hasRecord ||= content.type === "record";
      await open.add(line, content, pace);
    }
  }

  /** @type {(last: Segment["head"] | undefined, next: Segment["head"]) => void} */
  #checkOrder(last, { index, stream }) {
    if (last && (index[0] - last.index[0] || index[1] - last.index[1]) <= 0) throw unreadable("the segments are not in increasing order");
    if (last?.index[0] === index[0]) {
      if (last.stream !== stream) throw unreadable(`stream ${index[0]} has two names`);
    } else if (this.#names.has(stream)) {
      throw unreadable("one stream name has two numbers");
    }
    this.#names.add(stream);
  }

  /** @type {(lastLine: number | undefined) => Dossier} */
  finish(lastLine) {
    if (!this.#header || !this.#hasEnded) throw unreadable("the trailer is missing, so the dossier is cut short", lastLine);
    if (!this.#hasRecord) throw unreadable("the dossier holds no record", lastLine);
    const { log, covering } = this.#header;
    const faulty = this.#segments.find((segment) => segment.coveringFault);
    const fault = faulty?.coveringFault?.cause ? `is malformed: ${faulty.coveringFault.cause}` : "does not lead to the covering root";
    const inconsistent = faulty && `line ${faulty.line}: the covering path of segment ${faulty.head.index.join(".")} ${fault}`;
    return { log, covering: { claim: { ...log, ...covering } }, segments: this.#segments, inconsistent };
  }
}

/** @type {(lines: Iterable<TextLine>, size: number, pace: Pace) => Promise<Dossier>} */
export async function readDossier(lines, size, pace) {
  const reader = new Reader();
  let lastLine;
  for (const { line, text, end } of lines) {
    pace.fraction = end / size;
    if (pace.isDue) await pace.rest();
    if (BLANK.test(text)) continue;
    lastLine = line;
    try {
      await reader.take(line, parseLine(text), pace);
    } catch (error) {
      throw error instanceof ReceiptError && error.line === undefined ? unreadable(error.message, line) : error;
    }
  }
  return reader.finish(lastLine);
}
