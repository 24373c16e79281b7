// Written by `npm run types`. Do not edit.
/**
 * @param {string} text
 * @param {{ skipsDeep?: boolean }} [options] Whether what nests too deep is checked and left out, rather than refused.
 * @returns {Json}
 * @throws {SyntaxError}
 */
export function parseJson(text: string, { skipsDeep }?: {
    skipsDeep?: boolean;
}): Json;
/**
 * RFC 8785's text, except that no number is rounded.
 * @param {Json} value
 * @returns {string}
 * @throws {SyntaxError} For a repeated key, a lone surrogate or a vast exponent.
 */
export function canonicalText(value: Json): string;
/**
 * What `read` gives, or nothing if its JSON is damaged or has no canonical text.
 * @template T
 * @param {() => T} read
 */
export function unlessDamaged<T>(read: () => T): T | undefined;
export function parseCanonical(text: string): Json | undefined;
/** @typedef {null | boolean | string | JsonNumber | JsonObject | JsonArray} Json */
/** @typedef {Json[]} JsonArray */
export class JsonNumber {
    /** @param {string} text */
    constructor(text: string);
    text: string;
}
export class JsonObject {
    /** @param {[string, Json][]} entries */
    constructor(entries: [string, Json][]);
    entries: [string, Json][];
}
export function hasLoneSurrogate(text: string): boolean;
export function tryParseJson(text: string): Json | undefined;
export type Json = null | boolean | string | JsonNumber | JsonObject | JsonArray;
export type JsonArray = Json[];
