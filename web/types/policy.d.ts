// Written by `npm run types`. Do not edit.
/** @import { Voucher } from "./statement.js" */
/** @import { Trust, Verdict } from "./verify.js" */
export class Policy {
    /**
     * @param {Trust} trust
     * @throws {TypeError} If it is not well formed.
     */
    constructor({ rpc, registry, publisher, confirmations }: Trust);
    nodes: string[] | undefined[];
    confirmations: import("./node.js").Confirmations;
    /**
     * Fetches the statement of the domain that the user named, if there is one.
     * @param {AbortSignal} [signal]
     */
    askSite(signal?: AbortSignal): Promise<Voucher | undefined>;
    refuse(claim: {
        chainId: bigint;
        publisher: string;
        registry?: string;
    }): Verdict | undefined;
    #private;
}
import type { Voucher } from "./statement.js";
import type { Verdict } from "./verify.js";
import type { Trust } from "./verify.js";
