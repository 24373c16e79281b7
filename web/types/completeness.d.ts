// Written by `npm run types`. Do not edit.
export function judgeStreams(dossier: Dossier, facts: Facts, pace: Pace): Promise<StreamReport[]>;
/** The worst first. */
export const COMPLETENESS: readonly ["contradicted", "unproved", "gaps", "outdated", "complete"];
/** What a lagging or odd node could explain. */
export const UNDECIDED: string[];
/**
 * An end with two numbers is a whole segment.
 */
export type Gap = {
    from: string;
    to: string;
    reason: "missing" | "withheld" | "partial";
};
export type StreamReport = {
    name: string;
    /**
     * The dossier has only its bare leaves, which bind no name.
     */
    nameUnproved?: true | undefined;
    /**
     * As in an index.
     */
    number: number;
    status: "contradicted" | "unproved" | "gaps" | "outdated" | "complete";
    /**
     * Those shown: with their text, with the fields that the user needs, or with a digest that one of the user's files has.
     */
    records: number;
    /**
     * The first 100.
     */
    gaps: Gap[];
    moreGaps?: number | undefined;
    /**
     * Why it is contradicted or unproved.
     */
    cause?: string | undefined;
    /**
     * It is contradicted only by more segments under a later anchor, as an honest publisher's older dossier is.
     */
    grown?: true | undefined;
    /**
     * What its gaps amount to, if its status is `gaps`.
     */
    lack?: Lack | undefined;
    /**
     * It is unproved only because the chain cannot tell yet.
     */
    undecided?: true | undefined;
};
export type Lack = {
    /**
     * `later` is only whole segments after the dossier's last.
     */
    missing: "none" | "later" | "some";
    /**
     * Records that are there as a digest which none of the user's files has.
     */
    digests: number;
    /**
     * Records that are there as a bare leaf.
     */
    leaves: number;
    /**
     * Records that show only some fields, and not all that the user named as needed.
     */
    partial: number;
};
/**
 * A path that is valid on the chain, in the dossier's log. `size` is its segment's, and `segments` its stream's.
 */
export type Witness = {
    source: string;
    name: string;
    index: number[];
    segments: number;
    size: number;
    anchor: Verdict["anchor"];
    leaf?: Hex;
};
/**
 * The digests of the user's files, and the JSON Pointers of the fields needed.
 */
export type Wants = {
    digests: Set<Hex>;
    needed: string[];
};
export type Facts = {
    covering: Verdict;
    isOutdated: boolean;
    witnesses: Witness[];
    wants: Wants;
};
import type { Dossier } from "./dossier.js";
import type { Pace } from "./pace.js";
import type { Verdict } from "./verify.js";
import type { Hex } from "./bytes.js";
