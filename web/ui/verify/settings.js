// Whom the visitor trusts. It comes from the form and the page's own site, never from a receipt or the page's address.

import { byId } from "../dom.js";
import { isPreview } from "./preview.js";
import { fetchSite, fetchSuggestion } from "./service.js";

/** @import { Trust } from "../../lib/index.js" */
/** @import { Site } from "./service.js" */
/** @typedef {{ host: string, whose: keyof typeof WHOSE }} AskedNode Only its host is shown, as the rest may hold an API key. */

export const WHOSE = { visitor: "your choice", operator: "the operator's suggestion", relay: "the operator's relay", sender: "the sender's" };

const rpcField = byId("rpc", HTMLInputElement);
/** @type {Trust & { rpc?: string }} */
let chosen = {};
/** @type {string | undefined} */
let sendersRpc;
let suggesting = suggest();
let stating = readSite();

async function suggest() {
  const suggestion = isPreview ? undefined : await fetchSuggestion();
  if (suggestion?.rpc) rpcField.placeholder = suggestion.rpc;
  if (suggestion && !chosen.rpc) describe(suggestion.rpc, suggestion.isRelay);
  return suggestion;
}

/** @returns {Promise<Site>} */
async function readSite() {
  if (isPreview) return {};
  const site = await fetchSite();
  // A service always makes a statement. If a proxy hides it, a stranger must not pass for the site.
  return !site.voucher && !site.failure && (await suggesting) ? { failure: "the site has no /.well-known/rootseal.json" } : site;
}

/** @type {(rpc: string | undefined, isRelay?: boolean) => AskedNode | undefined} Also shows it on the closed form. */
function describe(rpc, isRelay) {
  const whose = chosen.rpc ? (chosen.rpc === sendersRpc ? "sender" : "visitor") : isRelay ? "relay" : "operator";
  const host = rpc && new URL(rpc).host;
  byId("node-summary").textContent = host ? `· node ${host}, ${WHOSE[whose]}` : "· no node chosen";
  return host ? { host, whose } : undefined;
}

/** Opens the form, right under the verdict. */
export function askForNode() {
  const settings = byId("settings", HTMLDetailsElement);
  settings.open = true;
  // Moving it would take the focus from someone who is typing.
  if (!settings.contains(document.activeElement)) byId("caveats").after(settings);
}

/** Takes over what the form holds, which the browser has validated. */
export function applySettings() {
  const [rpc, publisher, registry, depth] = ["rpc", "publisher", "registry", "confirmations"].map(
    (id) => byId(id, HTMLInputElement).value.trim() || undefined,
  );
  chosen = { rpc, publisher, registry, confirmations: depth === "finalized" ? depth : Number(depth ?? 1) };
  describe(rpc);
  if (!rpc) suggesting = suggest();
}

/** @type {(rpc: string, isSenders: boolean) => void} */
export function chooseNode(rpc, isSenders) {
  rpcField.value = rpc;
  if (isSenders) sendersRpc = rpc;
  applySettings();
}

/**
 * The visitor's choices. Failing a node of their own, the operator's serves for records of its chain.
 * @param {bigint[]} chainIds
 */
export async function trustFor(chainIds) {
  // What was lost on a bad connection is asked for again.
  const suggestion = chosen.rpc ? undefined : ((await suggesting) ?? (await (suggesting = suggest())));
  const site = (await stating).failure ? await (stating = readSite()) : await stating;
  const rpc = chosen.rpc ?? (chainIds.some((id) => String(id) === suggestion?.chainId) ? suggestion?.rpc : undefined);
  return { trust: { ...chosen, rpc }, node: describe(rpc, suggestion?.isRelay), site };
}
