// Written by `npm run types`. Do not edit.
/**
 * A chain's name, and links to its explorer if it has one.
 * @param {bigint} chainId
 * @returns {Chain}
 */
export function chainOf(chainId: bigint): Chain;
export type Chain = {
    name: string;
    kind: "main" | "test" | "local" | "unknown";
    addressUrl: (address: string) => string | undefined;
    transactionUrl: (hash: string) => string | undefined;
};
