// Which registries and publishers the user accepts.

import { asHex } from "./bytes.js";
import { STANDARD_REGISTRY } from "./registry.js";
import { StatementError, fetchStatement, hostOf, vouchesFor } from "./statement.js";

/** @import { Voucher } from "./statement.js" */
/** @import { Trust, Verdict } from "./verify.js" */

export class Policy {
  #registry;
  #publisher;
  #domain;
  /** @type {Voucher | undefined} */
  #voucher;
  #siteFault = "the site was not asked";

  /**
   * @param {Trust} trust
   * @throws {TypeError} If it is not well formed.
   */
  constructor({ rpc = [], registry, publisher, confirmations = 1 }) {
    const nodes = [rpc ?? []].flat();
    if (!nodes.every((url) => typeof url === "string" || url instanceof URL)) throw new TypeError("rpc must be a URL, or a list of them");
    this.nodes = nodes.length ? nodes.map(String) : [undefined];
    if (confirmations !== "finalized" && !(Number.isSafeInteger(confirmations) && confirmations >= 1)) {
      throw new TypeError('confirmations must be a number of blocks, 1 or more, or "finalized"');
    }
    this.confirmations = confirmations;
    this.#registry = asHex(registry, 20);
    if (registry !== undefined && !this.#registry) throw new TypeError("registry must be 0x and 40 hex digits");
    this.#publisher = asHex(publisher, 20);
    this.#domain = hostOf(publisher);
    if (publisher !== undefined && !this.#publisher && !this.#domain) {
      throw new TypeError("publisher must be 0x and 40 hex digits, or a domain such as example.com");
    }
  }

  /**
   * Fetches the statement of the domain that the user named, if there is one.
   * @param {AbortSignal} [signal]
   */
  async askSite(signal) {
    const domain = this.#domain;
    try {
      if (domain) this.#voucher = { ...(await fetchStatement(domain, { signal })), domain };
    } catch (error) {
      if (!(error instanceof StatementError)) throw error;
      this.#siteFault = error.message;
    }
    return this.#voucher;
  }

  /** @type {(claim: { chainId: bigint, publisher: string, registry?: string }) => Verdict | undefined} */
  refuse(claim) {
    if (claim.registry && claim.registry !== STANDARD_REGISTRY && claim.registry !== this.#registry) return { status: "wrong_registry" };
    if (!this.#domain) return this.#publisher && this.#publisher !== claim.publisher ? { status: "wrong_publisher" } : undefined;
    if (!this.#voucher) return { status: "unreachable", cause: this.#siteFault };
    if (vouchesFor(this.#voucher, claim)) return undefined;
    return { status: "wrong_publisher", cause: `${this.#domain} does not state this publisher on chain ${claim.chainId}` };
  }
}
