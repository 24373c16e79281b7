// Calls under the operator's token.

import { call, remembered, send, tell } from "../service.js";

/** @typedef {{ query: [string, string][], file?: File }} Selection Which records, as the routes take it. */

/** @type {ReturnType<typeof remembered<string>>} */
export const token = remembered("sessionStorage", "token");

/**
 * @param {string} path
 * @param {object} [body]
 */
export const ask = (path, body) => call(path, { body, token: token.get() });

/**
 * The path and request that send a selection, with its file as the body.
 * @param {string} route
 * @param {Selection} selection
 * @param {[string, string][]} more
 * @returns {[string, import("../service.js").Request]}
 */
export function about(route, { query, file }, ...more) {
  const params = new URLSearchParams([...query, ...more]);
  if (file) params.set("file", file.name);
  return [`${route}?${params}`, { body: file, token: token.get(), isLong: true }];
}

/**
 * Saves a dossier, and says in `region` what it leaves out.
 * @param {HTMLElement} region
 * @param {string} name
 * @param {Parameters<typeof send>} request
 */
export async function download(region, name, ...request) {
  tell(region, "Writing the dossier…", "wait");
  try {
    const response = await send(...request);
    if (response.status === 202) return tell(region, "None of these records is certified yet. Press “Certify now”, and try again.", "warn");
    const file = await response.blob().catch(() => Promise.reject(new Error("The dossier was cut off; try again.")));
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    const waiting = Number(response.headers.get("rootseal-waiting"));
    tell(region, waiting ? `Saved ${name}, without the ${waiting} not certified yet.` : `Saved ${name}.`, waiting ? "warn" : "good");
  } catch (error) {
    tell(region, error);
  }
}
