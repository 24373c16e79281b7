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

const silence = () => new Refusal(0, "the service does not answer; check your connection");

/**
 * @typedef {object} Request
 * @property {object} [body] A Blob goes as it is, and anything else as JSON.
 * @property {string} [method] POST if there is a body, and otherwise GET.
 * @property {string} [token]
 * @property {boolean} [isLong] It may take any time, as a search or a file does.
 * @property {AbortSignal} [signal] Ends it early.
 */

/**
 * A route's answer, if it is a success. Throws only a Refusal.
 * @param {string} path
 * @param {Request} [request]
 */
export async function send(path, { body, method = body ? "POST" : "GET", token, isLong, signal } = {}) {
  const isFile = body instanceof Blob;
  const headers = { "content-type": isFile ? "application/octet-stream" : "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  signal ??= isLong ? undefined : AbortSignal.timeout(PATIENCE_MS);
  const response = await fetch(path, { method, headers, body: isFile ? body : JSON.stringify(body), signal }).catch(() => undefined);
  if (response?.ok) return response;
  const problem = await response?.json().catch(() => undefined);
  throw response && problem ? new Refusal(response.status, problem.detail ?? `the service answered ${response.status}`) : silence();
}

/**
 * A route's JSON. Throws only a Refusal.
 * @param {string} path
 * @param {Request} [request]
 * @returns {Promise<any>}
 */
export async function call(path, request) {
  return (await send(path, request)).json().catch(() => Promise.reject(silence()));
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

/**
 * Warns of a QR code's address that only this machine can open.
 * @param {HTMLElement} region
 * @param {string} url
 */
export function warnIfLocal(region, url) {
  const isLocal = /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(url).hostname);
  tell(region, isLocal ? "Phones cannot reach this address. Start the service with --listen and --public-url." : "", "warn");
}

/** @param {number} milliseconds */
export const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
