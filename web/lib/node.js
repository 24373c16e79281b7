// A JSON-RPC client that trusts no answer's shape. Its errors hold neither the URL nor the node's own words.

/** @typedef {{ number: bigint, timestamp: bigint }} Block */
/** @typedef {number | "finalized"} Confirmations */

const TIMEOUT_MS = 20_000;
const MAX_ANSWER_BYTES = 64 << 20;

/** The node gave no usable answer. */
export class NodeError extends Error {}
/** The node answered with a JSON-RPC error. */
export class Refusal extends NodeError {}

/** @param {string} method */
export const garbled = (method) => new NodeError(`the node's answer to ${method} makes no sense`);

/** @param {bigint} number */
export const toQuantity = (number) => `0x${number.toString(16)}`;

/** @type {(value: unknown, method: string) => bigint} */
export function quantity(value, method) {
  if (typeof value === "string" && /^0x[0-9a-f]{1,16}$/i.test(value)) return BigInt(value);
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= 0) return BigInt(value);
  throw garbled(method);
}

/** @param {Response} response */
async function boundedText(response) {
  const decoder = new TextDecoder();
  const reader = response.body?.getReader();
  let text = "";
  for (let part; (part = await reader?.read())?.value; ) {
    text += decoder.decode(part?.value, { stream: true });
    if (text.length <= MAX_ANSWER_BYTES) continue;
    await reader?.cancel();
    throw new NodeError("the node's answer is too large");
  }
  return text;
}

export class ChainNode {
  #url;

  /** @param {string | undefined} url */
  constructor(url) {
    this.#url = url;
  }

  /** @type {(method: string, ...params: unknown[]) => Promise<any>} */
  async request(method, ...params) {
    if (!this.#url) throw new NodeError("no node was named");
    let response, text, answer;
    try {
      response = await fetch(this.#url, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
        referrerPolicy: "no-referrer",
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      text = await boundedText(response);
    } catch (error) {
      throw error instanceof NodeError ? error : new NodeError("the node did not answer");
    }
    try {
      answer = JSON.parse(text);
    } catch {
      // Reported below, by its HTTP status if that says more.
    }
    if (answer?.error) throw new Refusal(`the node refused ${method}`);
    if (!response.ok) throw new NodeError(`the node answered with HTTP status ${response.status}`);
    if (answer?.result === undefined) throw garbled(method);
    return answer.result;
  }

  async chainId() {
    return quantity(await this.request("eth_chainId"), "eth_chainId");
  }

  /**
   * @param {bigint | "latest" | "finalized"} which
   * @returns {Promise<Block | undefined>}
   */
  async block(which) {
    const method = "eth_getBlockByNumber";
    const block = await this.request(method, typeof which === "bigint" ? toQuantity(which) : which, false);
    if (block === null) return undefined;
    return { number: quantity(block.number, method), timestamp: quantity(block.timestamp, method) };
  }

  /** @param {bigint | "latest"} which A block that the node must have. */
  async knownBlock(which) {
    const block = await this.block(which);
    if (!block) throw garbled("eth_getBlockByNumber");
    return block;
  }

  /**
   * The newest block that is deep enough, if there is one.
   * @param {Block} head
   * @param {Confirmations} confirmations
   */
  async confirmedBlock(head, confirmations) {
    if (confirmations === "finalized") {
      const block = await this.block("finalized");
      return block && block.number > head.number ? head : block;
    }
    const number = head.number - BigInt(confirmations - 1);
    return number === head.number ? head : number < 0n ? undefined : this.block(number);
  }
}
