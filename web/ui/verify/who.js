// Who recorded it, and on whose word.

import { vouchesFor } from "../../lib/index.js";
import { el } from "../dom.js";
import { count } from "../format.js";
import { aside, code, quoted } from "./parts.js";

/** @import { Child } from "../dom.js" */
/** @import { Findings } from "./judge.js" */
/** @import { Claim, Vouching } from "./standing.js" */

export const MAX_PUBLISHERS = 3;

/** @type {(claim: Claim, vouching: Vouching) => import("../../lib/index.js").Voucher | undefined} */
const voucherOf = (claim, { voucher, site }) => [voucher, site.voucher].find((each) => each && vouchesFor(each, claim));

/** @type {(claim: Claim, vouching: Vouching) => Child[]} */
function recordedBy(claim, vouching) {
  const { site, expected } = vouching;
  const voucher = voucherOf(claim, vouching);
  const address = code(claim.publisher);
  const isExpected = expected?.toLowerCase() === claim.publisher;
  const isForeign = site.voucher && !vouchesFor(site.voucher, claim);
  const foreign = isForeign && `This is not the publisher of ${site.voucher?.domain}.`;
  if (voucher) {
    const name = voucher.name ? el("strong", {}, quoted(voucher.name)) : "the publisher of ";
    const stated = voucher.name ? [", as stated by ", quoted(voucher.domain)] : [el("strong", {}, quoted(voucher.domain)), ", as stated by that site"];
    return ["Recorded by ", name, ...stated, (foreign || isExpected) && aside(foreign || "The address that you expected.")];
  }
  if (isExpected) return ["Recorded by ", address, ", the address that you expected", foreign && aside(foreign)];
  if (foreign) return ["Recorded by ", address, el("div", {}, el("strong", {}, foreign))];
  const doubt = site.failure ? `Cannot tell whether this is the site's publisher: ${site.failure}.` : "Nobody here vouches for this address. Check that you know it.";
  return ["Recorded by ", address, aside(doubt)];
}

/** @param {Findings} findings */
export function whoView({ lines, vouching }) {
  const onChain = new Set(lines.filter(({ row }) => row.anchor).map((line) => line.claim));
  // Strangers come first, so that none hides in the "more".
  const claims = [...vouching.claims].sort((a, b) => Number(Boolean(voucherOf(a, vouching))) - Number(Boolean(voucherOf(b, vouching))));
  const more = claims.length - MAX_PUBLISHERS;
  return [
    ...claims.slice(0, MAX_PUBLISHERS).map((claim) => el("div", {}, onChain.has(claim) ? recordedBy(claim, vouching) : ["Unproved: it names ", code(claim.publisher)])),
    more > 0 && aside(`And ${count(more, "other publisher")}.`),
  ];
}
