// Written by `npm run types`. Do not edit.
export function jsonOfPlain(value: any): Json;
import type { Json } from "./json.js";
