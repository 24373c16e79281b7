// A JSON-RPC client that trusts no answer's shape. Its errors hold neither the URL nor the node's own words.

import { asHex } from "./bytes.js";
import { complaintOf } from "./complaint.js";
import { fetchBounded } from "./http.js";
import { sleep } from "./pace.js";

/** @typedef {{ number: bigint, timestamp: bigint, hash: string }} Block */
/** @typedef {number | "finalized"} Confirmations */

const REQUEST_ID = 1;
const MAX_ANSWER_BYTES = 64 << 20;
/** The pauses before further tries, when the node asks us to slow down, and when it lacks a block. */
const PAUSES_MS = { slow_down: [250, 1000, 3000], no_block: [200, 600, 1200] };
/** A node that asks for a longer pause is given up. */
const LONGEST_PAUSE_MS = 10_000;
/** The execution API's error code for a `finalized` block that does not exist. */
const UNKNOWN_BLOCK = -39001;
/** Some gateways turn the id into a string, or drop it. */
const OUR_IDS = [REQUEST_ID, String(REQUEST_ID), null, undefined];

/** The node gave no usable answer. */
export class NodeError extends Error {}
/** The node judged the request, and answered with a JSON-RPC error. */
export class Refusal extends NodeError {}
/** The node's answer is not of its type. */
export class Garbled extends NodeError {}
/** The node works, but may have dropped what was asked for. */
export class Forgotten extends NodeError {}
/** The node kept asking us to slow down. */
export class RateLimit extends NodeError {}

/** @param {string} method */
export const garbled = (method) => new Garbled(`the node's answer to ${method} makes no sense`);

/** @param {bigint} number */
export const toQuantity = (number) => `0x${number.toString(16)}`;

/** @type {(value: unknown, method: string) => bigint} */
export function quantity(value, method) {
  if (typeof value === "string" && /^0x0*[0-9a-f]{1,16}$/i.test(value)) return BigInt(value);
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= 0) return BigInt(value);
  throw garbled(method);
}

/**
 * The pause that a response asks for. A browser shows the header only if the node exposes it.
 * @param {Response} response
 */
function retryAfterMs(response) {
  const text = response.headers.get("retry-after") ?? "";
  return (Number.isNaN(Number(text)) ? Date.parse(text) - Date.now() : Number(text) * 1000) || 0;
}

/**
 * Whether an error says that the chain has finalized nothing, as geth and Besu put it.
 * @param {any} error
 */
const isNothingFinal = (error) =>
  error?.code === UNKNOWN_BLOCK || (typeof error?.message === "string" && error.message.includes("finalized block not found"));

export class ChainNode {
  #url;
  /** The highest block that the node has named. Behind one URL, another node may still lack it. */
  #highest = 0n;
  #signal;
  #longestPauseMs;
  /** Whether the node has ever asked us to slow down. */
  isSlowed = false;

  /**
   * @param {string | undefined} url
   * @param {{ signal?: AbortSignal, longestPauseMs?: number }} [options]
   */
  constructor(url, { signal, longestPauseMs = LONGEST_PAUSE_MS } = {}) {
    this.#url = url;
    this.#signal = signal;
    this.#longestPauseMs = longestPauseMs;
  }

  /**
   * @param {string} method
   * @param {unknown[]} params
   */
  async #post(method, params) {
    if (!this.#url) throw new NodeError("no node was named");
    const request = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: REQUEST_ID, method, params }),
    };
    const reply = await fetchBounded(this.#url, request, MAX_ANSWER_BYTES, this.#signal);
    if (!reply) throw new NodeError("the node did not answer");
    const { response, body } = reply;
    if (!body) throw new NodeError("the node's answer is too large");
    let answer;
    try {
      answer = JSON.parse(new TextDecoder().decode(body));
    } catch {
      // The caller reports it, by its HTTP status if that says more.
    }
    return { response, answer };
  }

  /**
   * Asks again, a few times, if the node limits the rate or lacks a block that it has named.
   * @type {(method: string, ...params: unknown[]) => Promise<any>}
   */
  async request(method, ...params) {
    const block = method === "eth_getBlockByNumber" ? String(params[0]) : "";
    const isNamed = block.startsWith("0x") && BigInt(block) <= this.#highest;
    for (let retries = 0; ; retries++) {
      const { response, answer } = await this.#post(method, params);
      const error = answer?.error;
      if (block === "finalized" && isNothingFinal(error)) return null;
      let complaint = error || !response.ok ? complaintOf(response.status, error?.code, error?.message ?? error) : undefined;
      if (!complaint && isNamed && answer?.result === null) complaint = "no_block";
      if (response.status === 503 && response.headers.has("retry-after")) complaint = "slow_down";
      this.isSlowed ||= complaint === "slow_down";

      const scheduled = complaint === "slow_down" || complaint === "no_block" ? PAUSES_MS[complaint][retries] : undefined;
      const pause = scheduled && Math.max(scheduled, retryAfterMs(response));
      if (pause && pause <= this.#longestPauseMs) {
        await sleep(pause, this.#signal);
        continue;
      }
      if (complaint === "slow_down") throw new RateLimit("the node limits the rate of requests");
      if (error?.code !== undefined && complaint !== "provider") throw new Refusal(`the node refused ${method}`);
      if (!response.ok) throw new NodeError(`the node answered with HTTP status ${response.status}`);
      if (error) throw new NodeError("the node's provider did not serve the request");
      if (answer?.result === undefined || !OUR_IDS.includes(answer.id)) throw garbled(method);
      return answer.result;
    }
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
    const number = quantity(block.number, method);
    const timestamp = quantity(block.timestamp, method);
    const hash = asHex(block.hash, 32);
    if (!hash || (typeof which === "bigint" && number !== which)) throw garbled(method);
    if (number > this.#highest) this.#highest = number;
    return { number, timestamp, hash };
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
