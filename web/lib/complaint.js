// What a node's error is about. Words decide, since providers' codes clash. The Rust client has the same rules.

/** @typedef {"request" | "no_block" | "slow_down" | "provider"} Complaint */

const TOO_LARGE = [
  "too large", "too big", "batch size", "batch limit", "batch request", "returned more than",
];
const OUT_OF_QUOTA = [
  "monthly", "daily request", "quota", "out of credits", "billing",
];
const SLOW_DOWN = [
  "rate limit", "rate-limit", "ratelimit", "rate exceeded", "too many requests", "request limit", "requests limited",
  "credits limited", "rps limit", "per second", "concurrent requests", "over capacity", "too much load",
  "code: 1015",
];
const NO_METHOD = [
  "method not found", "method not enabled", "method not allowed", "method not supported", "method is not",
  "unsupported method", "access method", "does not exist/is not available",
];
const NO_STATE = [
  "missing trie node", "historical state", "state unavailable", "state is not available", "no state available",
  "pruned", "proof window", "archive",
];
const NO_BLOCK = [
  "header not found", "header for hash not found", "block not found", "unknown block", "could not find block",
  "could not be found", "block is out of range", "blockoutofrange", "invalid block tag", "greater than latest",
  "cannot query unfinalized", "after last accepted block", "height must be less than or equal",
];
const BAD_CREDENTIALS = [
  "api key", "access key", "project id", "unauthorized", "be authenticated", "token is invalid", "is inactive",
  "not on whitelist", "not on allowlist",
];
const UNWELL = [
  "timed out", "timeout", "deadline exceeded", "healthy", "backend offline", "no nodes available",
  "no server available", "service unavailable", "temporarily unavailable", "cannot fulfill request",
];

/**
 * Classifies an error. Only "request" and "no_block" say something about the request.
 * @param {number} status The HTTP status.
 * @param {unknown} code
 * @param {unknown} message
 * @returns {Complaint}
 */
export function complaintOf(status, code, message) {
  const words = typeof message === "string" ? message.toLowerCase() : "";
  /** @param {string[]} phrases */
  const says = (phrases) => phrases.some((phrase) => words.includes(phrase));
  // A contract chooses the words of its revert.
  if (code === 3 || words.includes("revert")) return "request";
  if (says(OUT_OF_QUOTA) && !says(["per second"])) return "provider";
  if (status === 429 || code === 429) return "slow_down";
  if (says(TOO_LARGE) && status < 500) return "request";
  if (says(SLOW_DOWN) || words === "limit exceeded") return "slow_down";
  if ([401, 402, 407, 408].includes(status) || status >= 499) return "provider";
  if (code === -32601 || says(NO_METHOD) || says(NO_STATE)) return "request";
  if (says(NO_BLOCK)) return "no_block";
  return says(BAD_CREDENTIALS) || says(UNWELL) ? "provider" : "request";
}
