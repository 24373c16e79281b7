// Gets a verdict for each question, from the first of the user's nodes that shows its anchor.

import { outage, pin, readingOf, refuseChain } from "./chain.js";
import { Inquiry } from "./inquiry.js";
import { logKey } from "./item.js";
import { ChainNode } from "./node.js";

/** @import { View } from "./chain.js" */
/** @import { Question, RootQuestion } from "./item.js" */
/** @import { Pace } from "./pace.js" */
/** @import { Policy } from "./policy.js" */
/** @import { Verdict } from "./verify.js" */

/** What another node may improve on, the least telling first. A node of another chain says nothing of this one. */
const OPEN = ["wrong_chain", "unreachable", "node_behind", "not_anchored", "unconfirmed"];
/** Newer blocks that are tried in a row without an answer, when the node has dropped a block's state. */
const MOST_MOVES = 3;

/** @param {Verdict} verdict */
const rankOf = ({ status }) => (OPEN.includes(status) ? OPEN.indexOf(status) : OPEN.length);

export class Answers {
  #policy;
  #pace;
  #covering;
  /** @type {Map<Question, Verdict>} */
  #verdicts = new Map();
  /** @type {{ anchorCount: bigint, laterAnchors: boolean } | undefined} What follows the covering anchor. */
  later;

  /**
   * @param {Policy} policy
   * @param {Pace} pace
   * @param {RootQuestion} [covering] A dossier's covering anchor, which must be among the questions.
   */
  constructor(policy, pace, covering) {
    this.#policy = policy;
    this.#pace = pace;
    this.#covering = covering;
  }

  /** @param {Question} question One that was asked. */
  verdictOf(question) {
    return /** @type {Verdict} */ (this.#verdicts.get(question));
  }

  /** @type {(questions: Question[], options?: ConstructorParameters<typeof ChainNode>[1]) => Promise<void>} */
  async ask(questions, options) {
    let open = await this.#drop(questions, (claim) => this.#policy.refuse(claim));
    for (const url of this.#policy.nodes) {
      if (!open.length) break;
      await this.#askNode(new ChainNode(url, options), open);
      open = open.filter((question) => OPEN.includes(this.verdictOf(question).status));
    }
  }

  /** @type {(question: Question, verdict: Verdict) => boolean} Says whether it tells more than the verdict so far. */
  #offer(question, verdict) {
    const known = this.#verdicts.get(question);
    const isBetter = !known || rankOf(verdict) > rankOf(known);
    if (isBetter) this.#verdicts.set(question, verdict);
    return isBetter;
  }

  /** @type {(questions: Question[], refuse: (claim: Question["claim"]) => Verdict | undefined) => Promise<Question[]>} Gives the rest. */
  async #drop(questions, refuse) {
    const rest = [];
    for (const question of questions) {
      const refusal = refuse(question.claim);
      if (refusal) this.#offer(question, refusal);
      else rest.push(question);
      if (this.#pace.isDue) await this.#pace.rest();
    }
    return rest;
  }

  /** @type {(node: ChainNode, questions: Question[]) => Promise<void>} */
  async #askNode(node, questions) {
    let open = questions;
    try {
      const served = await node.chainId();
      open = await this.#drop(open, (claim) => refuseChain(claim, served));
      /** @type {View | undefined} */
      let last;
      for (let moves = 0; open.length && moves <= MOST_MOVES; moves++) {
        const view = await pin(node, this.#policy.confirmations);
        if (last && view.head.number <= last.head.number) return;
        last = view;
        if (!(await this.#askAt(view, open, served))) return;
        const before = open.length;
        open = open.filter((question) => this.verdictOf(question).status === "unreachable");
        if (open.length < before) moves = 0;
      }
    } catch (error) {
      const verdict = outage(error);
      await this.#drop(open, () => verdict);
    }
  }

  /** @type {(view: View, questions: Question[], chainId: bigint) => Promise<boolean>} Says whether a later block might answer more. */
  async #askAt(view, questions, chainId) {
    /** @type {Map<string, Question[]>} */
    const logs = new Map();
    for (const question of questions) {
      const key = logKey(question.claim);
      (logs.get(key) ?? logs.set(key, []).get(key))?.push(question);
      if (this.#pace.isDue) await this.#pace.rest();
    }
    /** @type {Map<Question, Verdict>} */
    const found = new Map();
    const inquiry = new Inquiry(view, found, this.#pace);
    await inquiry.ask([...logs.values()]);
    const later = this.#covering && (await inquiry.anchorsAfter(this.#covering));
    const block = readingOf(view.head, chainId);
    for (const [question, verdict] of found) {
      const isTaken = this.#offer(question, verdict.status === "unreachable" ? verdict : { ...verdict, block });
      if (isTaken && question === this.#covering) this.later = later;
      if (this.#pace.isDue) await this.#pace.rest();
    }
    return inquiry.mayBePruned;
  }
}
