// Written by `npm run types`. Do not edit.
/** @param {Int32Array} s The 25 lanes, each low word first. */
export function permute(s: Int32Array): void;
