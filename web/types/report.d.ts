// Written by `npm run types`. Do not edit.
/**
 * Judges all that `readProofFile` found. Each row has the verdict that `verify` gives its receipt.
 * It throws only if an option is unknown or not well formed, or `signal` aborts.
 * @param {ProofFile} proofs
 * @param {Trust & Comparisons & import("./pace.js").Watch} [options]
 * @returns {Promise<Report>}
 */
export function verifyAll(proofs: ProofFile, options?: Trust & Comparisons & import("./pace.js").Watch): Promise<Report>;
/**
 * `matched` says that one of the user's files is this record, or has the SHA-256 that it states.
 * `repeat` says that another row has the same record and status.
 */
export type Row = Entry & Finding & {
    matched?: true;
    repeat?: true;
};
export type Comparisons = {
    /**
     * Unix seconds. A covering anchor from then or later is new enough.
     */
    asOf?: bigint | undefined;
    /**
     * Other files to judge too. A valid receipt in them can contradict a dossier.
     */
    receipts?: ProofFile[] | undefined;
    /**
     * Of the user's own files.
     */
    digests?: string[] | undefined;
    /**
     * The SHA-256 of each of the user's own files.
     */
    sha256s?: string[] | undefined;
    /**
     * Names of fields. A partial record that shows them all is no gap.
     */
    need?: string[] | undefined;
};
export type DossierReport = {
    /**
     * Why its covering paths do not hold.
     */
    inconsistent?: string | undefined;
    covering: Verdict & {
        root: Hex;
    };
    /**
     * How many anchors the publisher has.
     */
    anchorCount?: bigint | undefined;
    /**
     * Whether one after the covering anchor is not disowned.
     */
    laterAnchors?: boolean | undefined;
    asOf?: bigint | undefined;
    /**
     * The fields that `completeness` is limited to, for partial records.
     */
    need?: string[] | undefined;
    /**
     * The worst status of its streams.
     */
    completeness: StreamReport["status"];
    streams: StreamReport[];
};
export type Report = {
    /**
     * `valid` if every row is. It says nothing of completeness.
     */
    status: Finding["status"] | "inconsistent";
    cause?: string | undefined;
    /**
     * Whether nothing is damaged or edited. Anyone can write a file that gets this far.
     */
    holdsTogether: boolean;
    /**
     * One for each entry.
     */
    rows: Row[];
    /**
     * The rows of the option `receipts`.
     */
    given: Row[];
    /**
     * Of `rows`, with a repeated record counted once.
     */
    counts: Partial<Record<Finding["status"], number>>;
    /**
     * How many of `rows` and `given` are marked `repeat`.
     */
    repeats: number;
    /**
     * The oldest block that any verdict is as of.
     */
    block?: Reading | undefined;
    /**
     * The statement of the domain that was named as the publisher.
     */
    voucher?: import("./statement.js").Voucher | undefined;
    dossier?: DossierReport | undefined;
};
/**
 * The hashes of the user's own files.
 */
export type Files = {
    digests: Set<Hex>;
    sha256s: Set<Hex>;
};
import type { ProofFile } from "./proof-file.js";
import type { Trust } from "./verify.js";
import type { Entry } from "./item.js";
import type { Finding } from "./item.js";
import type { Verdict } from "./verify.js";
import type { Hex } from "./bytes.js";
import type { StreamReport } from "./completeness.js";
import type { Reading } from "./chain.js";
