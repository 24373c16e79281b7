// The ways to take a receipt along: its link, its QR code, a download and paper.

import { byId } from "../dom.js";

const link = byId("link");
const download = byId("download", HTMLAnchorElement);
const qrCode = byId("qr", HTMLImageElement);

/** @param {string} id */
export function offerLink(id) {
  const url = new URL(`r/${id}`, location.href).href;
  if (link.textContent === url && !qrCode.hidden) return;
  link.textContent = url;
  qrCode.hidden = false;
  qrCode.src = `v1/receipts/${id}/qr.svg`;
}

/** @param {Blob} receipt */
export function offerDownload(receipt) {
  URL.revokeObjectURL(download.href);
  // Typed anew, so that no browser opens it as a page.
  download.href = URL.createObjectURL(new Blob([receipt], { type: "application/json" }));
  download.download = "receipt.json";
}

async function copyLink() {
  try {
    await navigator.clipboard.writeText(link.textContent ?? "");
    byId("copied").textContent = "Copied.";
  } catch {
    // A page on plain HTTP has no clipboard.
    getSelection()?.selectAllChildren(link);
    byId("copied").textContent = document.execCommand("copy") ? "Copied." : "The link is selected: copy it now.";
  }
}

qrCode.addEventListener("error", () => (qrCode.hidden = true));
byId("copy").addEventListener("click", copyLink);
byId("print").addEventListener("click", () => print());
byId("share").hidden = !("share" in navigator);
// Closing the share sheet rejects, and is no fault.
byId("share").addEventListener("click", () => navigator.share({ url: link.textContent ?? "" }).catch(() => {}));
