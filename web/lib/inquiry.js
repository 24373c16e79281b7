// Puts many questions to the chain at one block: in bulk where that is safe, and else one call at a time.

import { BulkReader, MOST_KEYS, NoBulk } from "./bulk.js";
import { judgeSingle, judgeStanding, outage } from "./chain.js";
import { logKey } from "./item.js";
import { Forgotten, Garbled, NodeError, RateLimit, Refusal } from "./node.js";
import { Registry } from "./registry.js";

/** @import { Hex } from "./bytes.js" */
/** @import { View } from "./chain.js" */
/** @import { LeafQuestion, Question, RootQuestion, SingleQuestion } from "./item.js" */
/** @import { Pace } from "./pace.js" */
/** @import { TreeClaim } from "./receipt.js" */
/** @import { Standing } from "./registry.js" */
/** @import { Verdict } from "./verify.js" */
/** @typedef {LeafQuestion | RootQuestion} TreeQuestion */
/** @typedef {{ registry: Registry, bulk?: BulkReader, roots: Map<Hex, Standing> }} LogReader */

/** Below this, plain calls are no more than the bulk reader's own. */
const FEWEST_FOR_BULK = 6;
const PLAIN_CALLS_AT_ONCE = 4;
/** After so many failures in a row, the node is not asked about the rest. */
const MOST_FAILURES = 4;
/** So many of the newest anchors are searched for one that is not disowned. Past them, one is assumed. */
const MOST_LATER_ANCHORS = 4096n;

export class Inquiry {
  #view;
  #pace;
  #verdicts;
  #total = 0;
  #answered = 0;
  #failures = 0;
  /** @type {Verdict | undefined} */
  #outage;
  /** @type {Map<string, LogReader>} */
  #logs = new Map();
  /** Whether a failure could mean that the node has dropped this block's state. Clients have many words for that, and Besu answers null. */
  mayBePruned = false;

  /**
   * @param {View} view
   * @param {Map<Question, Verdict>} verdicts Where the answers go.
   * @param {Pace} pace
   */
  constructor(view, verdicts, pace) {
    this.#view = view;
    this.#verdicts = verdicts;
    this.#pace = pace;
  }

  /** @param {Question[][]} groups Each is of one log. */
  async ask(groups) {
    this.#total = groups.reduce((sum, group) => sum + group.length, 0);
    for (const group of groups) {
      if ("single" in group[0]) {
        await this.#oneByOne(/** @type {SingleQuestion[]} */ (group), ({ single }) => judgeSingle(this.#view, single));
      } else {
        await this.#askRegistry(/** @type {TreeQuestion[]} */ (group));
      }
    }
  }

  /**
   * The publisher's number of anchors, and whether one after this anchor is not disowned. Nothing, if it was not found here.
   * @param {RootQuestion} question
   */
  async anchorsAfter(question) {
    const { status, anchor } = this.#verdicts.get(question) ?? {};
    try {
      return anchor && (await this.#laterThan(question.claim, anchor.sequence));
    } catch (error) {
      // Without this answer, a valid anchor would pass for the newest.
      const verdict = this.#failure(error);
      if (status === "valid") this.#verdicts.set(question, verdict);
      return undefined;
    }
  }

  /** @param {unknown} error */
  #failure(error) {
    this.mayBePruned ||= error instanceof Refusal || error instanceof Garbled;
    return outage(error);
  }

  /** @type {(claim: TreeClaim, sequence: bigint) => Promise<{ anchorCount: bigint, laterAnchors: boolean }>} */
  async #laterThan(claim, sequence) {
    const { head } = this.#view;
    const { registry, bulk } = this.#logOf(claim);
    const anchorCount = await registry.anchorCount(head);
    if (anchorCount < sequence) throw new NodeError("the node's answers disagree about the number of anchors");
    const count = anchorCount - sequence;
    const newest = Array.from({ length: Number(count < MOST_LATER_ANCHORS ? count : MOST_LATER_ANCHORS) }, (_, at) => anchorCount - BigInt(at));
    const flags = await bulk?.disownings(newest).catch(unlessNoBulk);
    for (const [at, later] of newest.entries()) {
      if (!(flags?.[at] ?? (await registry.isDisowned(later, head)))) return { anchorCount, laterAnchors: true };
    }
    return { anchorCount, laterAnchors: count > MOST_LATER_ANCHORS };
  }

  /** @type {(claim: TreeClaim) => LogReader} */
  #logOf(claim) {
    const log = this.#logs.get(logKey(claim)) ?? { registry: new Registry(this.#view.node, claim), roots: new Map() };
    this.#logs.set(logKey(claim), log);
    return log;
  }

  /** @type {(question: Question, verdict: Verdict) => void} */
  #answer(question, verdict) {
    this.#verdicts.set(question, verdict);
    // A further node or block starts its count again.
    this.#pace.fraction = Math.max(this.#pace.fraction, ++this.#answered / this.#total);
  }

  /** @param {TreeQuestion[]} questions */
  async #askRegistry(questions) {
    const view = this.#view;
    const log = this.#logOf(questions[0].claim);
    if (questions.length >= FEWEST_FOR_BULK && !this.#outage) {
      await this.#inBulk(log, questions).catch((error) => {
        log.bulk = undefined;
        if (!(error instanceof NoBulk)) this.#outage = this.#failure(error);
      });
    }
    await this.#oneByOne(questions, async (question) => {
      const { claim } = question;
      if ("leaf" in question) {
        const standing = await log.registry.check(question.leaf, question.proof(), view.head);
        // A revoked leaf's anchor stands. Knowing that saves a call for each segment.
        log.roots.set(claim.root, standing.status === "revoked" ? { ...standing, status: "valid" } : standing);
        return judgeStanding(view, log.registry, claim, standing);
      }
      return judgeStanding(view, log.registry, claim, log.roots.get(claim.root) ?? (await log.registry.anchorOf(claim.root, view.head)));
    });
  }

  /** @type {(log: LogReader, questions: TreeQuestion[]) => Promise<void>} */
  async #inBulk(log, questions) {
    const bulk = (log.bulk = new BulkReader(log.registry, this.#view.head));
    await bulk.probe();
    for (let at = 0; at < questions.length; at += MOST_KEYS) {
      const some = questions.slice(at, at + MOST_KEYS);
      const roots = [...new Set(some.map(({ claim }) => claim.root))].filter((root) => !log.roots.has(root));
      const anchors = await bulk.stamps(roots);
      const disowned = await bulk.disownings(anchors.map(({ sequence }) => sequence));
      for (const [n, anchor] of anchors.entries()) {
        log.roots.set(roots[n], { status: !anchor.sequence ? "unknown" : disowned[n] ? "disowned" : "valid", anchor });
      }
      const leaves = some.flatMap((question) => ("leaf" in question ? question.leaf : []));
      const flags = await bulk.revocations(leaves);
      const revoked = new Set(leaves.filter((_, n) => flags[n]));
      for (const question of some) {
        const { status, anchor } = /** @type {Standing} */ (log.roots.get(question.claim.root));
        const isRevoked = status === "valid" && "leaf" in question && revoked.has(question.leaf);
        this.#answer(question, await judgeStanding(this.#view, log.registry, question.claim, { status: isRevoked ? "revoked" : status, anchor }));
        if (this.#pace.isDue) await this.#pace.rest();
      }
    }
  }

  /**
   * Answers the open questions a few at once, and singly once the node has asked us to slow down.
   * @template {Question} Q
   * @param {Q[]} questions
   * @param {(question: Q) => Promise<Verdict>} judge
   */
  async #oneByOne(questions, judge) {
    const { node } = this.#view;
    /** @type {(queue: IterableIterator<Q>, isAlone: boolean) => Promise<void>} */
    const work = async (queue, isAlone) => {
      for (const question of queue) {
        if (!isAlone && node.isSlowed) return;
        if (this.#verdicts.has(question)) continue;
        try {
          this.#answer(question, this.#outage ?? (await judge(question)));
          this.#failures = 0;
        } catch (error) {
          if (!isAlone && error instanceof RateLimit) return;
          const verdict = this.#failure(error);
          this.#answer(question, verdict);
          // A pruned node may lack four old transactions, and still have the fifth.
          if (error instanceof Forgotten) continue;
          if (error instanceof RateLimit || ++this.#failures >= MOST_FAILURES) this.#outage = verdict;
        }
        if (this.#pace.isDue) await this.#pace.rest();
      }
    };
    const shared = questions.values();
    await Promise.all(Array.from({ length: PLAIN_CALLS_AT_ONCE }, () => work(shared, false)));
    if (node.isSlowed) await work(questions.values(), true);
  }
}

/** @param {unknown} error */
function unlessNoBulk(error) {
  if (error instanceof NoBulk) return undefined;
  throw error;
}
