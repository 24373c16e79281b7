// Written by `npm run types`. Do not edit.
export class Answers {
    /**
     * @param {Policy} policy
     * @param {Pace} pace
     * @param {RootQuestion} [covering] A dossier's covering anchor, which must be among the questions.
     */
    constructor(policy: Policy, pace: Pace, covering?: RootQuestion);
    /** @type {{ anchorCount: bigint, laterAnchors: boolean } | undefined} What follows the covering anchor. */
    later: {
        anchorCount: bigint;
        laterAnchors: boolean;
    } | undefined;
    /** @param {Question} question One that was asked. */
    verdictOf(question: Question): Verdict;
    ask(questions: Question[], options?: ConstructorParameters<typeof ChainNode>[1]): Promise<void>;
    #private;
}
import type { Question } from "./item.js";
import type { Verdict } from "./verify.js";
import { ChainNode } from "./node.js";
import type { Policy } from "./policy.js";
import type { Pace } from "./pace.js";
import type { RootQuestion } from "./item.js";
