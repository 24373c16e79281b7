// Written by `npm run types`. Do not edit.
export function sleep(ms: number, signal?: AbortSignal): Promise<void>;
/** Loops say `if (pace.isDue) await pace.rest()`, as an `await` in every step would slow them. */
export class Pace {
    /**
     * @param {Progress["phase"]} phase
     * @param {Watch} watch
     */
    constructor(phase: Progress["phase"], watch: Watch);
    /** How much of the phase is done. */
    fraction: number;
    get isDue(): boolean;
    rest(): Promise<void>;
    finish(): void;
    #private;
}
/**
 * The fraction is of the phase, from 0 to 1.
 */
export type Progress = {
    phase: "reading" | "chain";
    fraction: number;
};
export type Watch = {
    signal?: AbortSignal;
    onProgress?: (progress: Progress) => void;
};
