// Written by `npm run types`. Do not edit.
export function itemOf(receipt: import("./receipt.js").Receipt, line: number, pace: Pace): Promise<Item>;
export function readReceipts(bytes: Uint8Array, pace: Pace): Promise<Item[]>;
import type { Pace } from "./pace.js";
import type { Item } from "./item.js";
