// What the page asks of the site that serves it. On a static host there is no answer, and none is needed.

/** @import { Outcome } from "./view.js" */

const TIMEOUT_MS = 15_000;

/** @param {string} path */
const get = (path) => fetch(path, { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) });

/**
 * The node that the operator suggests, and its chain. The operator's registry and publisher are never read.
 * @returns {Promise<{ rpc: string, chainId: string } | undefined>}
 */
export async function fetchSuggestion() {
  try {
    const { rpc, chainId } = await (await get("v1/chain")).json();
    const url = new URL(rpc, location.href);
    return typeof rpc === "string" && /^https?:$/.test(url.protocol) ? { rpc: url.href, chainId: String(chainId) } : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The receipt behind a link, or why there is none.
 * @param {string} id
 * @returns {Promise<Blob | Outcome>}
 */
export async function fetchReceipt(id) {
  if (!/^[\w-]{1,200}$/.test(id)) return { status: "unknown_link" };
  try {
    const response = await get(`v1/receipts/${id}`);
    if (response.status === 200) return await response.blob();
    return { status: response.status === 202 ? "pending" : response.status === 404 ? "unknown_link" : "service_down" };
  } catch {
    return { status: "service_down" };
  }
}
