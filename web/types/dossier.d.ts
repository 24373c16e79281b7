// Written by `npm run types`. Do not edit.
/**
 * The lines of the dossier that a file is or holds, or nothing if it is some other file.
 * @param {Uint8Array} bytes UTF-8.
 */
export function dossierLines(bytes: Uint8Array): Generator<TextLine, any, any> | undefined;
export function readDossier(lines: Iterable<TextLine>, size: number, pace: Pace): Promise<Dossier>;
export type TextLine = {
    line: number;
    text: string;
    end: number;
};
export type Dossier = {
    log: Log;
    covering: RootQuestion;
    segments: Segment[];
    inconsistent?: string;
};
import type { Pace } from "./pace.js";
import type { Log } from "./layout.js";
import type { RootQuestion } from "./item.js";
import { Segment } from "./segment.js";
