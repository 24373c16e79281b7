// Written by `npm run types`. Do not edit.
/**
 * A request with limits on time and size. It gives nothing if no answer came, and no `body` if that is too large.
 * It throws only when `signal` aborts.
 * @param {string | URL} url
 * @param {RequestInit} request
 * @param {number} maxBytes
 * @param {AbortSignal} [signal]
 */
export function fetchBounded(url: string | URL, request: RequestInit, maxBytes: number, signal?: AbortSignal): Promise<{
    response: Response;
    body: Uint8Array<ArrayBufferLike> | undefined;
} | undefined>;
