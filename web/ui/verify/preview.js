// A lot in one file (lot.html) is this page with a dossier inside. It is the sender's code, so it only previews.

import { byId } from "../dom.js";

const block = document.getElementById("rootseal-dossier");

export const isPreview = block !== null;

/** The dossier inside this page. */
export const embedded = () => new Blob([(block?.textContent ?? "").trimStart().replaceAll("&lt;", "<").replaceAll("&amp;", "&")]);

function senderNode() {
  const named = document.querySelector("meta[name=rootseal-sender-node]")?.getAttribute("content") ?? "";
  try {
    return /^https?:/.test(named) ? new URL(named) : undefined;
  } catch {
    return undefined;
  }
}

/** @param {(rpc: string, isSenders: boolean) => void} useNode Called only when the visitor names a node, or asks for the sender's. */
export function startPreview(useNode) {
  const sender = senderNode();
  const button = byId("sender-node");
  byId("preview").hidden = false;
  // On a disk it would lead to a list of files.
  byId("home").removeAttribute("href");
  byId("preview-node").addEventListener("submit", (event) => {
    event.preventDefault();
    useNode(byId("preview-rpc", HTMLInputElement).value, false);
  });
  if (!sender) return;
  button.hidden = false;
  button.textContent = `Ask the sender's node, ${sender.host}`;
  button.addEventListener("click", () => useNode(sender.href, true));
}
