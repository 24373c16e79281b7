// Written by `npm run types`. Do not edit.
export function refuseFields(content: (WholeFields | SomeFields) & {
    digest: Hex;
}): FieldsFault | undefined;
export type FieldsFault = {
    status: "record_edited" | "proof_malformed";
    cause?: string;
};
export type WholeFields = {
    record: string;
    seed: Hex;
    salt?: undefined;
    fields?: undefined;
};
export type SomeFields = {
    fields: Field[];
    salt: Hex;
    record?: undefined;
    seed?: undefined;
};
import type { Hex } from "./bytes.js";
import type { Field } from "./field-tree.js";
