// Written by `npm run types`. Do not edit.
export class Inquiry {
    /**
     * @param {View} view
     * @param {Map<Question, Verdict>} verdicts Where the answers go.
     * @param {Pace} pace
     */
    constructor(view: View, verdicts: Map<Question, Verdict>, pace: Pace);
    /** Whether a failure could mean that the node has dropped this block's state. Clients have many words for that, and Besu answers null. */
    mayBePruned: boolean;
    /** @param {Question[][]} groups Each is of one log. */
    ask(groups: Question[][]): Promise<void>;
    /**
     * The publisher's number of anchors, and whether one after this anchor is not disowned. Nothing, if it was not found here.
     * @param {RootQuestion} question
     */
    anchorsAfter(question: RootQuestion): Promise<{
        anchorCount: bigint;
        laterAnchors: boolean;
    } | undefined>;
    #private;
}
export type TreeQuestion = LeafQuestion | RootQuestion;
export type LogReader = {
    registry: Registry;
    bulk?: BulkReader;
    roots: Map<Hex, Standing>;
};
import type { Question } from "./item.js";
import type { RootQuestion } from "./item.js";
import type { View } from "./chain.js";
import type { Verdict } from "./verify.js";
import type { Pace } from "./pace.js";
import type { LeafQuestion } from "./item.js";
import { Registry } from "./registry.js";
import { BulkReader } from "./bulk.js";
import type { Hex } from "./bytes.js";
import type { Standing } from "./registry.js";
