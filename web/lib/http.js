import { concat } from "./bytes.js";

const TIMEOUT_MS = 20_000;

/** @type {(response: Response, maxBytes: number) => Promise<Uint8Array | undefined>} */
async function boundedBody(response, maxBytes) {
  const reader = response.body?.getReader();
  const parts = [];
  for (let size = 0, part; (part = (await reader?.read())?.value); parts.push(part)) {
    size += part.length;
    if (size <= maxBytes) continue;
    await reader?.cancel();
    return undefined;
  }
  return concat(parts);
}

/**
 * A request with limits on time and size. It gives nothing if no answer came, and no `body` if that is too large.
 * It throws only when `signal` aborts.
 * @param {string | URL} url
 * @param {RequestInit} request
 * @param {number} maxBytes
 * @param {AbortSignal} [signal]
 */
export async function fetchBounded(url, request, maxBytes, signal) {
  signal?.throwIfAborted();
  // `AbortSignal.any` is too new for many phones.
  const controller = new AbortController();
  const stop = () => controller.abort();
  const timer = setTimeout(stop, TIMEOUT_MS);
  signal?.addEventListener("abort", stop);
  try {
    const response = await fetch(url, { ...request, referrerPolicy: "no-referrer", signal: controller.signal });
    return { response, body: await boundedBody(response, maxBytes) };
  } catch {
    signal?.throwIfAborted();
    return undefined;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", stop);
  }
}
