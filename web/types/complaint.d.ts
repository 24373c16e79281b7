// Written by `npm run types`. Do not edit.
/**
 * Classifies an error. Only "request" and "no_block" say something about the request.
 * @param {number} status The HTTP status.
 * @param {unknown} code
 * @param {unknown} message
 * @returns {Complaint}
 */
export function complaintOf(status: number, code: unknown, message: unknown): Complaint;
export type Complaint = "request" | "no_block" | "slow_down" | "provider";
