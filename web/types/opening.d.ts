// Written by `npm run types`. Do not edit.
/**
 * @param {Uint8Array} bytes UTF-8.
 * @returns {"page" | "dossier" | undefined}
 */
export function openingOf(bytes: Uint8Array): "page" | "dossier" | undefined;
