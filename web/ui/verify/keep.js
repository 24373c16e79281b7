// The ways to take records along: a link, its QR code, downloads and paper.

import { byId, el } from "../dom.js";

const link = byId("link");
const qrCode = byId("qr", HTMLImageElement);
const PATHS = { id: ["r", "receipts"], share: ["s", "shares"] };
/** Long enough for a browser that asks where to save. */
const DOWNLOAD_LIFE_MS = 600_000;

/** @param {import("./service.js").Link} shown */
export function offerLink({ kind, id }) {
  const [short, route] = PATHS[kind];
  const url = new URL(`${short}/${id}`, location.href).href;
  if (link.textContent === url && !qrCode.hidden) return;
  link.textContent = url;
  qrCode.hidden = false;
  qrCode.src = `v1/${route}/${id}/qr.svg`;
}

/** @type {(content: BlobPart[], name: string, type?: string) => void} */
export function save(content, name, type = "application/octet-stream") {
  // Typed anew, so that no browser opens it as a page.
  const href = URL.createObjectURL(new Blob(content, { type }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_LIFE_MS);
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
for (const id of ["print", "print-lot"]) byId(id).addEventListener("click", () => print());
byId("share").hidden = !("share" in navigator);
// Closing the share sheet rejects, and is no fault.
byId("share").addEventListener("click", () => navigator.share({ url: link.textContent ?? "" }).catch(() => {}));
