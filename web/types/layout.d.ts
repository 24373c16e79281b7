// Written by `npm run types`. Do not edit.
export function parseLine(text: string): DossierLine;
export type NamedAnchor = {
    root: Hex;
    sequence?: bigint;
    timestamp?: bigint;
    transaction?: Hex;
};
export type Log = {
    chainId: bigint;
    registry: Hex;
    publisher: Hex;
};
export type HeaderLine = {
    type: "header";
    log: Log;
    covering: NamedAnchor;
};
export type SegmentLine = {
    type: "segment";
    index: number[];
    stream: string;
    size: number;
    anchor: NamedAnchor;
    earliest: Proof;
    covering: Proof;
};
export type RecordLine = {
    type: "record";
    disclosure: import("./item.js").Disclosure;
};
export type LeafLine = {
    type: "leaf";
    hash: Hex;
};
export type NodeLine = {
    type: "node";
    hash: Hex;
    height: number;
};
export type TrailerLine = {
    type: "trailer";
    segments: bigint;
    entries: bigint;
};
export type DossierLine = HeaderLine | SegmentLine | RecordLine | LeafLine | NodeLine | TrailerLine;
import type { Hex } from "./bytes.js";
import type { Proof } from "./proof.js";
