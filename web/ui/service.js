// Calls to the service that served the page, and what the browser remembers between them.

import { el, fill } from "./dom.js";

const PATIENCE_MS = 20_000;

export class Refusal extends Error {
  /**
   * @param {number} status 0 if the service did not answer.
   * @param {string} detail
   */
  constructor(status, detail) {
    super(`${detail.charAt(0).toUpperCase()}${detail.slice(1)}.`);
    this.status = status;
  }
}

/**
 * Gets a route's JSON, or posts `body` to it. Throws only a Refusal.
 * @param {string} path
 * @param {{ body?: object, token?: string }} [options]
 * @returns {Promise<any>}
 */
export async function call(path, { body, token } = {}) {
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  const request = { method: body ? "POST" : "GET", headers, body: JSON.stringify(body), signal: AbortSignal.timeout(PATIENCE_MS) };
  const response = await fetch(path, request).catch(() => undefined);
  const answer = await response?.json().catch(() => undefined);
  if (!response || !answer) throw new Refusal(0, "the service does not answer; check your connection");
  if (!response.ok) throw new Refusal(response.status, answer.detail ?? `the service answered ${response.status}`);
  return answer;
}

/** @param {unknown} error */
export const statusOf = (error) => (error instanceof Refusal ? error.status : 0);

/**
 * Shows an error or a text in a live region, or empties it. The same text is not announced twice.
 * @param {HTMLElement} region
 * @param {unknown} [message]
 */
export function tell(region, message = "", tone = "bad") {
  const text = message instanceof Error ? message.message : String(message);
  if (region.textContent !== text) fill(region, text ? el("p", { class: `notice ${tone}` }, text) : null);
}

/**
 * A value in the browser's storage. Where that is blocked or full, it lasts as long as the page.
 * @template T
 * @param {"localStorage" | "sessionStorage"} area
 * @param {string} name
 * @returns {{ get(): T | undefined, set(value: T | undefined): void }}
 */
export function remembered(area, name) {
  const key = `rootseal:${name}`;
  /** @type {T | undefined} */
  let fallback;
  return {
    get() {
      try {
        return JSON.parse(window[area].getItem(key) ?? "null") ?? fallback;
      } catch {
        return fallback;
      }
    },
    set(value) {
      fallback = value;
      try {
        if (value === undefined) window[area].removeItem(key);
        else window[area].setItem(key, JSON.stringify(value));
      } catch {
        // The fallback has it.
      }
    },
  };
}

/** @param {number} milliseconds */
export const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
