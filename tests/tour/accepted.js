// Differences from the release that were made on purpose, such as a wrong result that is now right.

/**
 * `at` is a step and a path, exactly as the tour prints them. The tour fails if an entry no longer matches a difference.
 * @type {{ at: string, reason: string }[]}
 */
export const ACCEPTED = [
  ...["attempts", "transactions"].map((field) => ({
    at: `anvil: status (2) /stdout/0/spend/${field}`,
    reason: "The spend counts the publisher's calls and a deployment. `spend.onAnchors` has the anchors alone.",
  })),
    ...["add", "certify"].flatMap((command) => ["stdout/0/inputs/0/error", "errors/0/error"].map((path) => ({
    at: `sandbox: ${command} bad.csv /${path}`,
    reason: "The message now goes on to show the line, and the flag that settles it.",
  }))),
  ...["headers/content-type", "body"].map((path) => ({
    at: `service: GET /r/cut /${path}`,
    reason: "A cut link gets a page, as people open it. A client whose Accept names JSON still gets the problem.",
  })),
  ...["single: verify single.json /stdout/0", ...[0, 1, 2, 3, 4, 5].map((line) => `released single store: verify all.jsonl /stdout/${line}`)]
    .flatMap((verdict) => [`${verdict}/stream`, `${verdict}/index`])
    .map((at) => ({
      at,
      reason: "No hash covers a single receipt's stream or index, so they stand under `unproved`, and not beside `valid`.",
    })),
];
