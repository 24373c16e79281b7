// Written by `npm run types`. Do not edit.
export function copyDigestOf(entry: Pick<Entry, "digest" | "text" | "byField">): Hex | undefined;
export function statedSha256(text: string | undefined, fields: Entry["fields"]): Hex | undefined;
export function asSha256(value: unknown): `0x${string}` | undefined;
import type { Entry } from "./item.js";
import type { Hex } from "./bytes.js";
