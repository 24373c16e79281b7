// Written by `npm run types`. Do not edit.
export class Sha256 {
    /** @param {Uint8Array} bytes */
    update(bytes: Uint8Array): this;
    /** The hash of all parts. Nothing can be added after it. */
    digest(): `0x${string}`;
    #private;
}
