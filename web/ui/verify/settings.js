// Whom the visitor trusts. It comes from the form alone, never from a receipt or the page's address.

import { byId } from "../dom.js";
import { fetchSuggestion } from "./service.js";

/** @import { Receipt, Trust } from "../../lib/index.js" */

const rpcField = byId("rpc", HTMLInputElement);
/** @type {Trust} */
let chosen = {};
let suggesting = suggest();

async function suggest() {
  const suggestion = await fetchSuggestion();
  if (suggestion) rpcField.placeholder = suggestion.rpc;
  if (suggestion && !chosen.rpc) summarize(suggestion.rpc);
  return suggestion;
}

/** @param {string | undefined} rpc Only its host is shown, as the rest may hold an API key. */
function summarize(rpc) {
  const whose = chosen.rpc ? "your choice" : "the operator's suggestion";
  byId("node-summary").textContent = rpc ? `· node ${new URL(rpc).host}, ${whose}` : "· no node chosen";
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
  summarize(rpc);
  if (!rpc) suggesting = suggest();
}

/**
 * The visitor's choices. Failing a node of their own, the operator's serves for receipts of its chain.
 * @param {Receipt} receipt
 */
export async function trustFor(receipt) {
  // A suggestion that was lost on a bad connection is asked for again.
  const suggestion = chosen.rpc ? undefined : ((await suggesting) ?? (await (suggesting = suggest())));
  const rpc = chosen.rpc ?? (suggestion?.chainId === String(receipt.anchor.chainId) ? suggestion.rpc : undefined);
  summarize(rpc);
  return { trust: { ...chosen, rpc }, node: rpc ? { host: new URL(rpc).host, isSuggested: !chosen.rpc } : undefined };
}
