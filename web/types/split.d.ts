// Written by `npm run types`. Do not edit.
/**
 * The entries of one JSON document, of JSON Lines or of a JSON array. A run of lines that are not objects is one entry.
 * @param {Uint8Array} bytes UTF-8.
 * @returns {Generator<Piece>}
 */
export function split(bytes: Uint8Array): Generator<Piece>;
/**
 * Without bytes, it is the missing end of an array.
 */
export type Piece = {
    line: number;
    end: number;
    bytes?: Uint8Array;
};
