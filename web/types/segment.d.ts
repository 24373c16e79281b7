// Written by `npm run types`. Do not edit.
/** @import { Hex } from "./bytes.js" */
/** @import { Entry, Finding, Item, LeafQuestion } from "./item.js" */
/** @import { LeafLine, Log, NodeLine, RecordLine, SegmentLine } from "./layout.js" */
/** @import { Pace } from "./pace.js" */
/** @import { Proof } from "./proof.js" */
export class Segment {
    /**
     * @param {number} line
     * @param {SegmentLine} head
     * @param {Log} log
     */
    constructor(line: number, head: SegmentLine, log: Log);
    /** @type {(Item & { position: number })[]} Its records and leaves. */
    items: (Item & {
        position: number;
    })[];
    /** @type {Finding | undefined} Why its `earliest` path fails. */
    earliestFault: Finding | undefined;
    /** @type {Finding | undefined} Why its `covering` path fails. */
    coveringFault: Finding | undefined;
    line: number;
    head: SegmentLine;
    /** Asks about its earliest anchor. */
    question: {
        claim: {
            root: Hex;
            sequence?: bigint;
            timestamp?: bigint;
            transaction?: Hex;
            chainId: bigint;
            registry: Hex;
            publisher: Hex;
        };
    };
    add(line: number, content: RecordLine | LeafLine | NodeLine, pace: Pace): Promise<void>;
    close(coveringRoot: Hex, pace: Pace): Promise<void>;
    #private;
}
import type { Item } from "./item.js";
import type { Finding } from "./item.js";
import type { SegmentLine } from "./layout.js";
import type { Hex } from "./bytes.js";
import type { RecordLine } from "./layout.js";
import type { LeafLine } from "./layout.js";
import type { NodeLine } from "./layout.js";
import type { Pace } from "./pace.js";
import type { Log } from "./layout.js";
