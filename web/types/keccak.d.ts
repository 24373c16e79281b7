// Written by `npm run types`. Do not edit.
/**
 * The hash of the parts, one after another.
 * @param {...(Uint8Array | Hex)} parts
 */
export function keccak(...parts: (Uint8Array | Hex)[]): `0x${string}`;
/** Hashes bytes that arrive in parts. */
export class Keccak {
    /** @param {Uint8Array} bytes */
    update(bytes: Uint8Array): this;
    /** The hash of all parts so far. */
    digest(): `0x${string}`;
    #private;
}
import type { Hex } from "./bytes.js";
