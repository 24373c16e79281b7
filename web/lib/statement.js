// Who vouches: the publishers that a site states to be its own. A site can name any address.

import { fetchBounded } from "./http.js";
import { jsonOf } from "./receipt.js";
import { Members, ReceiptError, bytes, checkVersion, list, malformed, text, uint64 } from "./schema.js";

/** @import { Hex } from "./bytes.js" */
/** @typedef {{ name?: string, publishers: { chainId: bigint, address: Hex }[] }} Statement */
/** @typedef {Statement & { domain: string }} Voucher A statement, and the domain that made it. */

const MAX_STATEMENT_BYTES = 64 << 10;
const MAX_NAME_CHARACTERS = 100;
const TOO_LARGE = `it is over the limit of ${MAX_STATEMENT_BYTES >> 10} KiB`;

/** A site gave no usable statement. */
export class StatementError extends Error {}

/** @type {import("./schema.js").Type<string>} */
function displayName(value, path) {
  const name = text(value, path);
  if (name.trim() && [...name].length <= MAX_NAME_CHARACTERS && !/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/u.test(name)) return name;
  throw malformed(path, `1 to ${MAX_NAME_CHARACTERS} characters without control or bidi characters`);
}

/**
 * Reads the text of a site's `/.well-known/rootseal.json`. It throws an `Error` that gives the cause.
 * @param {string | Uint8Array} input
 * @returns {Statement}
 */
export function parseStatement(input) {
  try {
    if (new Blob([/** @type {BlobPart} */ (input)]).size > MAX_STATEMENT_BYTES) throw new ReceiptError("unreadable", TOO_LARGE);
    const members = new Members(jsonOf(input), "", "version name publishers");
    checkVersion(members);
    const name = members.optional("name", displayName);
    const publishers = members.required("publishers", list).map((value) => {
      const pair = new Members(value, "publishers", "chainId address");
      return { chainId: pair.required("chainId", uint64), address: pair.required("address", bytes(20)) };
    });
    return name === undefined ? { publishers } : { name, publishers };
  } catch (error) {
    throw error instanceof ReceiptError ? new StatementError(`the site's statement cannot be read: ${error.message}`) : error;
  }
}

/**
 * The host that a typed domain names, with its port if it has one. Other scripts become ASCII, so no name can mimic another.
 * @param {unknown} domain
 */
export function hostOf(domain) {
  if (typeof domain !== "string" || /[\s/\\?#@%]/.test(domain)) return undefined;
  try {
    const { host, hostname } = new URL(`https://${domain}`);
    return /^(localhost|([a-z0-9-]+\.)+[a-z][a-z0-9-]*)$/.test(hostname) ? host : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Fetches a statement, and follows no redirect. Never pass a site that a receipt names.
 * @param {string | URL} site A domain, which is asked over HTTPS, or the statement's own URL.
 * @param {{ signal?: AbortSignal }} [options]
 * @returns {Promise<Statement>}
 */
export async function fetchStatement(site, { signal } = {}) {
  if (!(site instanceof URL) && !hostOf(site)) throw new TypeError("a site must be a domain, such as example.com");
  const url = site instanceof URL ? site : new URL(`https://${hostOf(site)}/.well-known/rootseal.json`);
  const reply = await fetchBounded(url, { redirect: "manual", credentials: "omit", cache: "no-cache" }, MAX_STATEMENT_BYTES, signal);
  if (!reply) throw new StatementError(`${url} did not answer`);
  const { response: { status, type }, body } = reply;
  if (type === "opaqueredirect" || (status >= 300 && status < 400)) throw new StatementError(`${url} redirects, which is not followed`);
  if (status !== 200) throw new StatementError(`${url} answered with HTTP status ${status}`);
  if (!body) throw new StatementError(`the site's statement cannot be read: ${TOO_LARGE}`);
  return parseStatement(body);
}

/**
 * Whether a statement names this publisher on this chain.
 * @param {Statement} statement
 * @param {{ chainId: bigint, publisher: string }} claim
 */
export const vouchesFor = ({ publishers }, { chainId, publisher }) =>
  publishers.some((each) => each.chainId === chainId && each.address === publisher.toLowerCase());
