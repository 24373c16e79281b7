// What the page asks of the site that serves it. On a static host there is no answer, and none is needed.

import { parseStatement } from "../../lib/index.js";

/** @import { Voucher } from "../../lib/index.js" */
/** @import { State } from "./wording.js" */
/** @typedef {{ kind: "id" | "share", id: string }} Link The link to one record, or to a lot. */
/** @typedef {{ waiting: number, isGrowing: boolean }} Growth What the service says of a shared lot. Nothing proves it. */
/** @typedef {{ voucher?: Voucher, failure?: string }} Site Neither, if the site makes no statement. */

const TIMEOUT_MS = 15_000;
/** A large lot on a phone's connection takes a while. */
const DOWNLOAD_TIMEOUT_MS = 120_000;
const STATEMENT = ".well-known/rootseal.json";

/** @type {Record<Link["kind"], { form: RegExp, path: (id: string) => string, cut: State, refusals: Record<number, State> }>} */
const LINKS = {
  id: { form: /^[\w-]{1,200}$/, path: (id) => `v1/receipts/${id}`, cut: "unknown_link", refusals: { 202: "pending", 404: "unknown_link" } },
  share: {
    form: /^[0-9a-f]{32}$/i,
    path: (id) => `v1/shares/${id}/dossier`,
    cut: "share_cut",
    refusals: { 202: "share_pending", 404: "share_unknown", 410: "share_forgotten" },
  },
};

/** @type {(path: string, patience?: number, redirect?: RequestRedirect) => Promise<Response>} */
const get = (path, patience = TIMEOUT_MS, redirect = "follow") => fetch(path, { cache: "no-store", redirect, signal: AbortSignal.timeout(patience) });

/**
 * The node that the operator suggests, and its chain. The operator's registry is never read.
 * @returns {Promise<{ rpc?: string, chainId: string, isRelay: boolean } | undefined>} Nothing on a static host.
 */
export async function fetchSuggestion() {
  try {
    const { rpc, chainId, relay } = await (await get("v1/chain")).json();
    const url = new URL(rpc, location.href);
    const isUsable = typeof rpc === "string" && /^https?:$/.test(url.protocol);
    return chainId === undefined ? undefined : { rpc: isUsable ? url.href : undefined, chainId: String(chainId), isRelay: relay === true };
  } catch {
    return undefined;
  }
}

/**
 * Who this site says its publisher is: beside the page, as under a proxy's prefix, or else at the top of its origin.
 * @returns {Promise<Site>}
 */
export async function fetchSite() {
  for (const folder of new Set([new URL(".", location.href).pathname, "/"])) {
    let response, body;
    try {
      response = await get(location.origin + folder + STATEMENT, TIMEOUT_MS, "manual");
      body = new Uint8Array(await response.arrayBuffer());
    } catch {
      return { failure: "the site did not answer" };
    }
    const { status, headers, type } = response;
    // For a file that they lack, object stores answer 403, and some hosts their front page.
    if ([403, 404, 410].includes(status) || (status === 200 && headers.get("content-type")?.startsWith("text/html"))) continue;
    if (status !== 200) return { failure: type === "opaqueredirect" ? "the site redirects" : `the site answered with HTTP status ${status}` };
    try {
      // A folder may belong to someone else than the host does, so it is named.
      return { voucher: { ...parseStatement(body), domain: location.host + folder.slice(0, -1) } };
    } catch (error) {
      return { failure: /** @type {Error} */ (error).message };
    }
  }
  return {};
}

/**
 * The receipt or dossier behind a link, or why there is none.
 * @param {Link} link
 * @returns {Promise<{ source: Blob, growth: Growth } | { status: State }>}
 */
export async function fetchLinked({ kind, id }) {
  const { form, path, cut, refusals } = LINKS[kind];
  if (!form.test(id)) return { status: cut };
  try {
    const response = await get(path(id), kind === "share" ? DOWNLOAD_TIMEOUT_MS : TIMEOUT_MS);
    if (response.status !== 200) return { status: refusals[response.status] ?? "service_down" };
    const growth = { waiting: Number(response.headers.get("rootseal-waiting")) || 0, isGrowing: response.headers.get("rootseal-growing") === "true" };
    return { source: await response.blob(), growth };
  } catch {
    return { status: "service_down" };
  }
}
