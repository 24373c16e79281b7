// Shows the outcome of a check.

import { receiptText } from "../../lib/index.js";
import { byId } from "../dom.js";
import { comparisonView } from "./compare.js";
import { factsCard } from "./facts.js";
import { offerLink, save } from "./keep.js";
import { showChart } from "./lot/chart.js";
import { completenessCard, withdrawalsCard } from "./lot/completeness.js";
import { csvOf } from "./lot/csv.js";
import { offerNeed } from "./lot/need.js";
import { showTable } from "./lot/table.js";
import { offerNarrowing } from "./narrowing.js";
import { update } from "./parts.js";
import { isPreview } from "./preview.js";
import { pathCard, recordView } from "./record.js";
import { caveatsView, headingOf, verdictView } from "./verdict.js";

/** @import { Receipt } from "../../lib/index.js" */
/** @import { Findings, Outcome } from "./judge.js" */
/** @import { Sheet } from "./lot/sheet.js" */

/** The states in which a link is worth keeping, though it shows nothing yet. */
const WORTH_WAITING = ["pending", "share_pending", "service_down"];

/** @param {import("./compare.js").Comparison} comparison A file that failed to match one row is that row's affair. */
const concernsLot = ({ row, matches }) => row === undefined || matches.length > 0;

/** @type {(findings: Findings, receipt: Receipt) => void} */
function showRecord(findings, receipt) {
  const { lines: [line], comparisons, download } = findings;
  update("record-body", recordView(receipt, line), comparisons.map((each) => comparisonView(each, [line], false)));
  update("evidence", factsCard(findings, receipt), pathCard(receipt, line));
  byId("download").onclick = () => save([download ?? receiptText(receipt)], download ? "receipt.json" : `receipt-${line.row.index}.json`);
}

/** @type {(findings: Findings, sheet: Sheet) => void} */
function showLot(findings, sheet) {
  const { lines, download, dossiers } = findings;
  const kind = dossiers.length ? "dossier" : "receipts";
  showChart(lines, sheet);
  showTable(findings, sheet);
  update("extent", completenessCard(findings), withdrawalsCard(findings));
  update("evidence", factsCard(findings));
  update("download-lot", `Download ${kind}`);
  byId("download-lot").hidden = !download;
  byId("download-lot").onclick = () => download && save([download], `${kind}.jsonl`);
  byId("download-csv").onclick = async () => save(await csvOf(lines, sheet), "records.csv", "text/csv");
}

/** @param {Outcome} outcome */
function showLink({ status, link, findings }) {
  const isShown = link !== undefined && (findings !== undefined || WORTH_WAITING.includes(status));
  byId("keep").hidden = !isShown;
  if (!isShown) return;
  const [records, file] = link.kind === "share" ? ["these records", "dossier"] : ["this record", "receipt"];
  const isNarrowable = findings?.lines.some(({ row }) => row.byField && row.kind === "record");
  offerLink(link);
  byId("copy").classList.toggle("primary", !findings);
  update(
    "keep-why",
    findings
      ? `Anyone who has it can see ${records}${isNarrowable ? ", with every field" : ""}. Download the ${file} too: it still works if this site closes.`
      : `It is your only way back to ${records}. Bookmark it, copy it or take a screenshot.`,
  );
}

/** @param {Outcome} outcome */
export function show(outcome) {
  const { findings } = outcome;
  const sheet = findings?.sheet;
  const receipt = sheet ? undefined : findings?.lines[0].row.receipt();
  document.title = `${headingOf(outcome).title} · Rootseal`;
  update("verdict", verdictView(outcome));
  update("caveats", findings ? caveatsView(findings) : []);
  update("comparisons", sheet && findings.comparisons.filter(concernsLot).map((each) => comparisonView(each, findings.lines, true)));
  update("paper-title", outcome.status === "valid" ? "Certificate" : "Report of a check");
  if (sheet) showLot(findings, sheet);
  else if (findings && receipt) showRecord(findings, receipt);
  else update("evidence");
  offerNarrowing(receipt);
  offerNeed(findings);
  showLink(outcome);
  document.body.classList.toggle("lot", Boolean(sheet));
  byId("start").hidden = true;
  byId("another").hidden = isPreview;
  byId("refresh").hidden = !findings?.growth?.isGrowing && !findings?.growth?.waiting;
  byId("record").hidden = !receipt;
  byId("rows").hidden = byId("extent").hidden = !sheet;
  if (!sheet) byId("chart").hidden = true;
  byId("details").hidden = !receipt && !sheet && byId("keep").hidden;
}
