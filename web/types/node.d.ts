// Written by `npm run types`. Do not edit.
export function quantity(value: unknown, method: string): bigint;
/** The node gave no usable answer. */
export class NodeError extends Error {
}
/** The node judged the request, and answered with a JSON-RPC error. */
export class Refusal extends NodeError {
}
/** The node's answer is not of its type. */
export class Garbled extends NodeError {
}
/** The node works, but may have dropped what was asked for. */
export class Forgotten extends NodeError {
}
/** The node kept asking us to slow down. */
export class RateLimit extends NodeError {
}
export function garbled(method: string): Garbled;
export function toQuantity(number: bigint): string;
export class ChainNode {
    /**
     * @param {string | undefined} url
     * @param {{ signal?: AbortSignal, longestPauseMs?: number }} [options]
     */
    constructor(url: string | undefined, { signal, longestPauseMs }?: {
        signal?: AbortSignal;
        longestPauseMs?: number;
    });
    /** Whether the node has ever asked us to slow down. */
    isSlowed: boolean;
    request(method: string, ...params: unknown[]): Promise<any>;
    chainId(): Promise<bigint>;
    /**
     * @param {bigint | "latest" | "finalized"} which
     * @returns {Promise<Block | undefined>}
     */
    block(which: bigint | "latest" | "finalized"): Promise<Block | undefined>;
    /** @param {bigint | "latest"} which A block that the node must have. */
    knownBlock(which: bigint | "latest"): Promise<Block>;
    /**
     * The newest block that is deep enough, if there is one.
     * @param {Block} head
     * @param {Confirmations} confirmations
     */
    confirmedBlock(head: Block, confirmations: Confirmations): Promise<Block | undefined>;
    #private;
}
export type Block = {
    number: bigint;
    timestamp: bigint;
    hash: string;
};
export type Confirmations = number | "finalized";
