import { hidesFields, isWithheld } from "../standing.js";
import { wordingOf } from "../wording.js";

/**
 * A row's standing in a few words. A row whose text is left out never reads as certified: nobody can see what was.
 * @param {import("../standing.js").Line} line
 * @returns {{ label: string, tone: import("../wording.js").Tone }}
 */
export function labelOf(line) {
  const { label, tone } = wordingOf(line.standing);
  if (line.standing === "valid" && hidesFields(line)) return { label: "Certified part", tone };
  if (!isWithheld(line)) return { label, tone };
  return line.standing === "valid" ? { label: "Withheld", tone: "unsure" } : { label: `Withheld, ${label.toLowerCase()}`, tone };
}
