// A segment of a dossier: its tree, rebuilt from records, leaves and nodes.

import { describe, leafUnder, nameHashOf, refuseContent } from "./item.js";
import { keccak } from "./keccak.js";
import { heightOf, refusePath, sealOf } from "./proof.js";
import { unreadable } from "./schema.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Entry, Finding, Item, LeafQuestion } from "./item.js" */
/** @import { LeafLine, Log, NodeLine, RecordLine, SegmentLine } from "./layout.js" */
/** @import { Pace } from "./pace.js" */
/** @import { Proof } from "./proof.js" */

export class Segment {
  /** @type {Map<number, Hex>[]} The known nodes at each height, by position. */
  #layers;
  #nameHashes;
  #covered = 0;
  /** @type {(Item & { position: number })[]} Its records and leaves. */
  items = [];
  /** @type {Finding | undefined} Why its `earliest` path fails. */
  earliestFault;
  /** @type {Finding | undefined} Why its `covering` path fails. */
  coveringFault;

  /**
   * @param {number} line
   * @param {SegmentLine} head
   * @param {Log} log
   */
  constructor(line, head, log) {
    this.line = line;
    this.head = head;
    /** Asks about its earliest anchor. */
    this.question = { claim: { ...log, ...head.anchor } };
    this.#nameHashes = { tree: nameHashOf(head.stream, "tree"), fields: nameHashOf(head.stream, "fields") };
    this.#layers = Array.from({ length: heightOf(head.size) + 1 }, () => new Map());
  }

  /** @type {(hash: Hex, height: number) => number} Puts a node at the next free position, and gives that. */
  #place(hash, height) {
    const position = this.#covered;
    if (position >= this.head.size) throw unreadable("the segment has more lines than its size allows");
    if (height >= this.#layers.length) throw unreadable("the node is higher than its segment's tree");
    if (position % 2 ** height) throw unreadable("the node does not start at a multiple of 2^height");
    this.#layers[height].set(position >> height, hash);
    this.#covered = Math.min(position + 2 ** height, this.head.size);
    return position;
  }

  /** @type {(position: number) => Proof} */
  #proof(position) {
    const { index, sizes, siblings } = this.head.earliest;
    // The last node of an odd layer is its own sibling.
    const own = this.#layers.slice(0, -1).map((layer, height) => layer.get((position >> height) ^ 1) ?? layer.get(position >> height));
    return { index: [...index, 2 * position + 1], sizes: [...sizes, this.head.size], siblings: [.../** @type {Hex[]} */ (own), ...siblings] };
  }

  /** @type {(line: number, content: RecordLine | LeafLine | NodeLine, pace: Pace) => Promise<void>} */
  async add(line, content, pace) {
    if (content.type === "node") return void this.#place(content.hash, content.height);
    const leaf = content.type === "leaf" ? content.hash : leafUnder(this.#nameHashes[content.disclosure.kind], content.disclosure);
    const position = this.#place(leaf, 0);
    const { stream } = this.head;
    const { claim } = this.question;
    const index = `${this.head.index.join(".")}.${2 * position + 1}`;
    /** @type {LeafQuestion} */
    const question = { claim, leaf, proof: () => this.#proof(position) };
    if (content.type === "leaf") {
      return void this.items.push({ position, question, entry: { line, kind: "withheld", index, stream, unproved: ["stream"], receipt: () => undefined } });
    }
    const { disclosure } = content;
    /** @type {Entry["receipt"]} */
    const receipt = () => ({ stream, ...disclosure, proof: question.proof(), anchor: { ...claim } });
    /** @type {Entry} */
    const entry = { line, index, stream, ...describe(disclosure), receipt };
    this.items.push({ position, question, entry, refusal: await refuseContent(disclosure, pace) });
  }

  /**
   * Builds the tree, and runs both upper paths from its seal.
   * @type {(coveringRoot: Hex, pace: Pace) => Promise<void>}
   */
  async close(coveringRoot, pace) {
    const { size, earliest, covering, anchor } = this.head;
    if (this.#covered < size) throw unreadable(`the segment's lines cover ${this.#covered} of its ${size} records`, this.line);
    if (!this.items.length) throw unreadable("the segment has no record or leaf", this.line);
    for (const [height, layer] of this.#layers.slice(0, -1).entries()) {
      for (const [position, left] of layer) {
        if (position % 2 === 0) this.#layers[height + 1].set(position >> 1, keccak(left, layer.get(position + 1) ?? left));
        if (position % 256 === 255 && pace.isDue) await pace.rest();
      }
    }
    const seal = sealOf(/** @type {Hex} */ (this.#layers.at(-1)?.get(0)), size, 0);
    this.earliestFault = refusePath(seal, earliest, anchor.root, 1);
    this.coveringFault = refusePath(seal, covering, coveringRoot, 1);
    if (this.earliestFault) for (const item of this.items) item.refusal ??= this.earliestFault;
  }
}
