//! A dossier's report in words.

use std::io;

use indicatif::HumanCount;
use rootseal::{
    DossierReport, Outcome, Verdict,
    dossier::{CoveringAnchor, Gap, GapReason, RecordVerdict, Records, StreamReport, StreamStatus},
};

use super::{
    dossiers::Dossiers,
    judgement::heading,
    report::fields::label,
    search::{Match, of_valid},
};
use crate::output::{count, time};

/// Streams that get a line. `--json` has more.
const STREAMS: usize = 100;
/// Gaps that are named of each stream, unless it must be complete.
const FEW_GAPS: usize = 3;

pub(super) struct Telling<'a> {
    pub(super) of: &'a Dossiers<'a>,
    pub(super) file: &'a str,
    pub(super) report: &'a DossierReport,
    pub(super) matches: &'a [Match<'a>],
}

impl Telling<'_> {
    pub(super) fn tell(&self, warning: Option<&str>) -> io::Result<()> {
        self.verdict()?;
        let out = self.of.out;
        for warning in warning.into_iter().chain(self.report.block_warning.as_deref()) {
            out.line(format_args!("WARNING: {warning}."))?;
        }
        self.of.choice.sources.caution().iter().try_for_each(|caution| out.line(caution))?;
        self.facts()?;
        of_valid(self.matches).try_for_each(|compared| compared.warn(out))?;
        self.records_that_fail()?;
        self.completeness()
    }

    fn verdict(&self) -> io::Result<()> {
        let Self { file, report, .. } = self;
        let (records, out) = (&report.records, self.of.out);
        let entries = count(records.entries, "record");
        if let (Outcome::Valid, Some([first, last])) = (report.outcome(), records.anchored_between) {
            return out.line(format_args!(
                "VALID: {}the {} in {file} existed, unchanged, {}.",
                if records.partial.is_empty() { "" } else { "what is disclosed of " },
                if records.entries == 1 { "record" } else { &entries },
                match first == last {
                    true => format!("at {}", time(last)),
                    false => format!("when anchored, from {} to {}", time(first), time(last)),
                }
            ));
        }
        let parts = records
            .counts
            .iter()
            .map(|(code, number)| format!("{} {}", HumanCount(*number), code.replace('_', " ")));
        let parts = parts.collect::<Vec<_>>().join(", ");
        out.line(format_args!("{}: {file} has {entries}: {parts}.", heading(report.outcome().into())))?;
        report
            .streams
            .inconsistent
            .iter()
            .try_for_each(|cause| out.line(format_args!("INCONSISTENT: {file}, {cause}.")))
    }

    fn facts(&self) -> io::Result<()> {
        let (report, out) = (self.report, self.of.out);
        out.field("publisher", report.log.who())?;
        out.field("", self.of.choice.expectation.check(report.log.chain_id, report.log.publisher))?;
        out.field("on", report.log.chain())?;
        report.log.explorer.iter().try_for_each(|url| out.field("explorer", url))?;
        let sources = &self.of.choice.sources;
        out.field("registry", sources.registry(report.registry))?;
        report.block.iter().try_for_each(|&block| out.field("as of", sources.as_of(block)))?;
        if let Some(block) = report.later_block {
            out.field(
                "read up to",
                format_args!("block {}, as the first could not answer everything", block.number),
            )?;
        }
        if report.records.withheld > 0 {
            let withheld = count(report.records.withheld, "record");
            out.field(
                "withheld",
                format_args!("{withheld}, given only by hash; --record FILE compares a file"),
            )?;
        }
        self.partial_records()?;
        self.matches.iter().try_for_each(|(comparison, record)| {
            let record = record.as_ref().map(|RecordVerdict { index, verdict, .. }| {
                format!(": record {index} ({})", verdict.code().replace('_', " "))
            });
            out.field("matches", comparison.part() + &record.unwrap_or_default())
        })
    }

    fn partial_records(&self) -> io::Result<()> {
        let (Records { partial, need, .. }, out) = (&self.report.records, self.of.out);
        if partial.is_empty() {
            return Ok(());
        }
        let (records, hidden) = (count(partial.records, "record"), count(partial.hidden_fields, "field"));
        out.field("partial", format_args!("{records}, with {hidden} hidden in all"))?;
        let names: Vec<_> = partial.paths.iter().map(|path| label(path)).collect();
        out.field("fields shown", names.join(", ") + if partial.more_paths { ", …" } else { "" })?;
        match need {
            Some(need) => {
                out.field("you need", format_args!("{need}; a partial record counts if it shows each"))
            }
            None => out.field(
                "",
                "a partial record is a gap, unless --complete --need names the fields that matter",
            ),
        }
    }

    fn records_that_fail(&self) -> io::Result<()> {
        let (records, out) = (&self.report.records, self.of.out);
        let revoked = records.count("revoked");
        let failed = records.entries - records.count("valid") - revoked;
        match records.failures.first().map(|first| &first.verdict) {
            Some(verdict)
                if records.count(verdict.code()) == records.entries && concerns_the_whole(verdict) =>
            {
                out.line(format_args!("Each record: {}", verdict.in_dossier()))?;
            }
            _ => self.list(&records.failures, failed, "not valid or not yet known")?,
        }
        self.list(&records.revoked, revoked, "revoked")
    }

    fn list(&self, listed: &[RecordVerdict], total: u64, kind: &str) -> io::Result<()> {
        let (file, out) = (self.file, self.of.out);
        for RecordVerdict { line, index, unproved, is_bare_leaf, verdict, .. } in listed {
            let word = if matches!(verdict, Verdict::Revoked(_)) {
                "REVOKED"
            } else {
                heading(verdict.outcome().into())
            };
            let unproved = if unproved.is_some() { " (index unproved)" } else { "" };
            let verdict = verdict.in_dossier();
            let withheld = if *is_bare_leaf { " (withheld)" } else { "" };
            out.line(format_args!(
                "{word}: {file}, line {line}, record {index}{unproved}{withheld}: {verdict}"
            ))?;
        }
        match total - listed.len() as u64 {
            0 => Ok(()),
            more => out.line(format_args!("And {} {kind}.", count(more, "more record"))),
        }
    }

    fn completeness(&self) -> io::Result<()> {
        let (report, out) = (self.report, self.of.out);
        let streams = &report.streams;
        let total: u64 = streams.counts.values().sum();
        let is_all_unproved = streams.counts.get(&StreamStatus::Unproved) == Some(&total);
        let shown = report.records.entries - report.records.withheld;
        match streams.completeness {
            StreamStatus::Complete | StreamStatus::Outdated => {}
            StreamStatus::Gaps => {
                let word = if self.of.must_be_complete { "NOT COMPLETE" } else { "A SELECTION" };
                let mut gaps = streams.listed.iter().flat_map(|stream| &stream.gaps);
                let is_all_listed =
                    streams.listed.len() as u64 == total && streams.listed.iter().all(|it| it.more_gaps == 0);
                match is_all_listed
                    && report.covering.verdict.is_valid()
                    && gaps.all(|gap| gap.reason == GapReason::Partial)
                {
                    true => out.line(format_args!(
                        "{word}: fields are hidden, but no record is missing {}.",
                        self.as_of()
                    ))?,
                    false => out.line(format_args!(
                        "{word}: {}; others may exist.",
                        count(shown, "selected record")
                    ))?,
                }
            }
            _ if streams.undecided => {
                out.line("CANNOT TELL YET whether it is complete; other records may exist.")?
            }
            _ => out.line("NOT SHOWN TO BE COMPLETE: other records may exist.")?,
        }
        if is_all_unproved && !report.covering.verdict.is_valid() {
            let CoveringAnchor { root, verdict, .. } = &report.covering;
            let standing = match verdict.outcome() {
                Outcome::Undecided => verdict.in_dossier().to_string(),
                _ => verdict.code().replace('_', " "),
            };
            return out.field("covering", format_args!("root {root}: {standing}"));
        }
        let mut worst_first: Vec<&StreamReport> = streams.listed.iter().collect();
        worst_first.sort_by_key(|stream| stream.status);
        worst_first.iter().take(STREAMS).try_for_each(|stream| self.stream(stream))?;
        if total > STREAMS as u64 {
            let complete = streams.counts.get(&StreamStatus::Complete).copied().unwrap_or(0);
            let (more, complete) = (count(total - STREAMS as u64, "more stream"), HumanCount(complete));
            out.line(format_args!("And {more}. Of all {}, {complete} are complete.", HumanCount(total)))?;
        }
        Ok(())
    }

    fn stream(&self, stream: &StreamReport) -> io::Result<()> {
        let out = self.of.out;
        let (name, cause) = (name_of(stream), stream.cause.as_deref().unwrap_or_default());
        let records = count(stream.records, "record");
        let all = if stream.records == 1 { "the only record".into() } else { format!("all {records}") };
        let has_partial = !self.report.records.partial.is_empty();
        let all = if has_partial && self.report.records.need.is_some() {
            format!("the fields that you need, in {all}")
        } else {
            all
        };
        match stream.status {
            StreamStatus::Complete => out.line(format_args!("COMPLETE: {all} of {name} {}.", self.as_of())),
            StreamStatus::Outdated => out.line(format_args!(
                "OUTDATED: {all} of {name} {}. Later anchors may add more: ask for a new dossier, or give \
                 --complete --as-of with the time that matters to you.",
                self.as_of()
            )),
            StreamStatus::Gaps => {
                let how = match (has_partial, &self.report.records.need) {
                    (false, _) => "",
                    (true, None) => " whole",
                    (true, Some(_)) => " with the fields that you need",
                };
                out.line(format_args!("GAPS: {name} shows {records}{how}, and not these:"))?;
                let named = if self.of.must_be_complete {
                    stream.gaps.len()
                } else {
                    stream.gaps.len().min(FEW_GAPS)
                };
                for gap in &stream.gaps[..named] {
                    let reason = match gap.reason {
                        GapReason::Withheld => "withheld",
                        GapReason::Partial => "partial",
                        _ => "missing",
                    };
                    out.field(reason, span(gap))?;
                }
                match (stream.gaps.len() - named) as u64 + stream.more_gaps {
                    0 => Ok(()),
                    more => out.field("", format_args!("and {}", count(more, "more gap"))),
                }
            }
            StreamStatus::Contradicted => out.line(format_args!("CONTRADICTED: {name}: {cause}.")),
            _ => out.line(format_args!("UNPROVED: {name}: {cause}.")),
        }
    }

    fn as_of(&self) -> String {
        let covering = &self.report.covering;
        let Some((anchor, anchors)) = covering.verdict.anchor().zip(covering.anchor_count) else {
            return String::new();
        };
        let moment =
            i64::try_from(anchor.timestamp).ok().and_then(|it| jiff::Timestamp::from_second(it).ok());
        let moment = moment
            .map_or_else(|| time(anchor.timestamp), |it| it.strftime("%-d %B %Y, %H:%M:%S UTC").to_string());
        let are_disowned = anchor.sequence < anchors && covering.has_later_anchors == Some(false);
        let rest = if are_disowned { " (the later ones are disowned)" } else { "" };
        format!("as of {moment}, anchor {} of {anchors}{rest}", anchor.sequence)
    }
}

/// Whether a verdict comes from the dossier's header or from the node, and not from any one record.
fn concerns_the_whole(verdict: &Verdict) -> bool {
    matches!(verdict.code(), "wrong_chain" | "wrong_registry" | "wrong_publisher" | "unreachable")
}

/// A name that could pass for the words around it is quoted.
fn name_of(StreamReport { name, number, name_unproved, .. }: &StreamReport) -> String {
    let is_plain = name.as_str().chars().all(|c| c.is_alphanumeric() || "-_./".contains(c));
    let name = if is_plain { name.to_string() } else { format!("{:?}", name.as_str()) };
    format!("stream {name} (number {number}{})", if *name_unproved { ", name unproved" } else { "" })
}

fn span(Gap { from, to, .. }: &Gap) -> String {
    let end = |index: &rootseal::Index| {
        format!("{} {index}", if index.entries().len() == 2 { "segment" } else { "record" })
    };
    if from == to { end(from) } else { format!("{} to {}", end(from), end(to)) }
}
