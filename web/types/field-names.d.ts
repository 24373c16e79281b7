// Written by `npm run types`. Do not edit.
export function stepsOf(path: string): Step[] | undefined;
/** @param {string} path The shortest name of a field. */
export function nameOfPath(path: string): string;
/**
 * The JSON Pointer that each name stands for.
 * @param {unknown} names
 * @throws {TypeError} If they are not a list of names.
 */
export function pointersOf(names: unknown): any[];
export function showsAll(fields: {
    path: string;
}[], pointers: string[]): boolean;
export function pointerStep(key: string): string;
export function pointerOfPath(path: string): string;
export function splitNames(list: string): string[];
export function joinNames(names: string[]): string;
/**
 * A key, or a position in a list.
 */
export type Step = string | JsonNumber;
import { JsonNumber } from "./json.js";
