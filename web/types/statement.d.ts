// Written by `npm run types`. Do not edit.
/**
 * Reads the text of a site's `/.well-known/rootseal.json`. It throws an `Error` that gives the cause.
 * @param {string | Uint8Array} input
 * @returns {Statement}
 */
export function parseStatement(input: string | Uint8Array): Statement;
/**
 * The host that a typed domain names, with its port if it has one. Other scripts become ASCII, so no name can mimic another.
 * @param {unknown} domain
 */
export function hostOf(domain: unknown): string | undefined;
/**
 * Fetches a statement, and follows no redirect. Never pass a site that a receipt names.
 * @param {string | URL} site A domain, which is asked over HTTPS, or the statement's own URL.
 * @param {{ signal?: AbortSignal }} [options]
 * @returns {Promise<Statement>}
 */
export function fetchStatement(site: string | URL, { signal }?: {
    signal?: AbortSignal;
}): Promise<Statement>;
/** A site gave no usable statement. */
export class StatementError extends Error {
}
export function vouchesFor({ publishers }: Statement, { chainId, publisher }: {
    chainId: bigint;
    publisher: string;
}): boolean;
export type Statement = {
    name?: string;
    publishers: {
        chainId: bigint;
        address: Hex;
    }[];
};
/**
 * A statement, and the domain that made it.
 */
export type Voucher = Statement & {
    domain: string;
};
import type { Hex } from "./bytes.js";
