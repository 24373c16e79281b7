// Written by `npm run types`. Do not edit.
export class Repeats {
    count: number;
    keep(row: Row, question: Question): void;
    add(row: Row, question: Question): void;
    #private;
}
import type { Row } from "./report.js";
import type { Question } from "./item.js";
