// Tells a dossier, and a page that may hold one, from other files by how they start.

import { utf8 } from "./bytes.js";
import { linesOf, textOf } from "./lines.js";

const PAGE_START = /^<(!doctype|html|script|!--)/i;

/**
 * @param {Uint8Array} bytes UTF-8.
 * @returns {"page" | "dossier" | undefined}
 */
export function openingOf(bytes) {
  const ignored = utf8(" \t\r\n\uFEFF");
  const start = bytes.findIndex((byte) => !ignored.includes(byte));
  const opening = String.fromCharCode(...bytes.subarray(start, start + 16));
  if (PAGE_START.test(opening)) return "page";
  if (!opening.startsWith("{")) return undefined;
  const [first] = linesOf(bytes.subarray(start));
  try {
    return JSON.parse(textOf(first.bytes) ?? "").kind === "dossier" ? "dossier" : undefined;
  } catch {
    // A damaged header is better named once than every line after it.
    return /^\{\s*"kind"\s*:\s*"dossier"/.test(textOf(first.bytes.subarray(0, 32)) ?? "") ? "dossier" : undefined;
  }
}
