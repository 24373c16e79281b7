// Times, and other people's text, made fit to show.

/** @type {(options: Intl.DateTimeFormatOptions) => (seconds: bigint) => string} A node may set a time beyond any date. */
function unixTimeAs(options) {
  const format = new Intl.DateTimeFormat(undefined, options);
  return (seconds) => {
    const date = new Date(Number(seconds) * 1000);
    return Number.isNaN(date.getTime()) ? `Unix time ${seconds}` : format.format(date);
  };
}

export const timeText = unixTimeAs({ dateStyle: "long", timeStyle: "long" });
export const shortTimeText = unixTimeAs({ day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit", timeZoneName: "short" });

/** @param {string} char */
export const escaped = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

/**
 * A user's text, cut to a length, and with the characters spelt out that could hide or reorder others.
 * @param {string} text
 */
export function visible(text, limit = 2000) {
  const cut = text.length > limit ? `${text.slice(0, limit)}… (${text.length - limit} more characters)` : text;
  return cut.replace(/(?![\n\t])[\p{Cc}\p{Bidi_Control}]/gu, escaped);
}

/** @param {string} cause A clause, such as an error's message. */
export const sentence = (cause) => `${visible(cause.charAt(0).toUpperCase() + cause.slice(1), 400)}.`;
