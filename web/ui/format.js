// Numbers and times in words.

/** @param {number} value */
export const number = (value) => value.toLocaleString("en");

/**
 * @param {number} value
 * @param {string} noun
 */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/** @param {string | number} when RFC 3339, or Unix milliseconds. */
export const time = (when) => new Date(when).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 120) return count(Math.max(0, Math.round(seconds)), "second");
  if (seconds < 7200) return count(Math.round(seconds / 60), "minute");
  return seconds < 172_800 ? count(Math.round(seconds / 3600), "hour") : count(Math.round(seconds / 86_400), "day");
}

/**
 * An amount of wei, rounded for reading.
 * @param {string | number} wei
 */
export function money(wei) {
  const [unit, size] = Number(wei) > 0 && Number(wei) < 1e13 ? ["gwei", 1e9] : ["ETH", 1e18];
  const amount = Number(wei) / size;
  const digits = amount < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 };
  return `${amount.toLocaleString("en", { ...digits, notation: amount < 1e6 ? "standard" : "compact" })} ${unit}`;
}
