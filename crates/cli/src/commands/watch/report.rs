//! A watcher's lines. Programs get all of each look; people get what has changed.

use std::io;

use rootseal::watch::{Conclusion, Event, Kind, Severity, Verdict};
use serde::Serialize;

use crate::{
    exit::Exit,
    output::{Output, SANDBOX_WARNING, count, time},
    sources::{Provenance, Sources},
    trust_args::{Expectation, PublisherCheck},
};

pub(super) struct Printer {
    out: Output,
    sources: Sources,
    is_publisher_named: bool,
    expectation: Expectation,
    /// The events of the look before.
    shown: Option<Vec<Event>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Json<'a> {
    #[serde(flatten)]
    verdict: &'a Verdict,
    #[serde(flatten)]
    provenance: Provenance,

    publisher_named: bool,
    publisher_check: PublisherCheck,
}

impl Printer {
    pub(super) fn new(
        out: Output,
        sources: Sources,
        is_publisher_named: bool,
        expectation: Expectation,
    ) -> Self {
        Self { out, sources, is_publisher_named, expectation, shown: None }
    }

    fn check(&self, verdict: &Verdict) -> PublisherCheck {
        self.expectation.check(verdict.who.chain_id, verdict.who.publisher)
    }

    pub(super) fn event(&self, event: &Event) -> io::Result<()> {
        let is_shown = self.shown.as_ref().is_some_and(|shown| shown.contains(event));
        let advice = match event.kind {
            Kind::UnexplainedDisowning => " with --accept-disowned",
            Kind::LostAnchor => " with --accept-lost",
            _ => "",
        };
        let out = self.out.needing_reader();
        out.json(event)?;
        if is_shown {
            return Ok(());
        }
        out.line(format_args!("{}: {}{advice}", event.severity.word(), event.message))
    }

    /// The last verdict needs no reader, as the exit status tells it too.
    pub(super) fn verdict(&mut self, verdict: &Verdict, is_last: bool) -> io::Result<Exit> {
        let out = if is_last { self.out } else { self.out.needing_reader() };

        out.json(&Json {
            verdict,
            provenance: self.sources.provenance(Some(verdict.registry)),

            publisher_named: self.is_publisher_named,
            publisher_check: self.check(verdict),
        })?;
        match self.shown.replace(verdict.events.clone()) {
            Some(shown) if !has_changed(&shown, &verdict.events) => {}
            Some(_) => self.describe(out, verdict)?,
            None => {
                self.describe(out, verdict)?;
                if verdict.who.sandbox {
                    self.out.note(SANDBOX_WARNING);
                }
            }
        }
        Ok(match verdict.conclusion {
            Conclusion::Consistent => Exit::Done,
            Conclusion::Undecided => Exit::NotYet,
            Conclusion::Failed => Exit::Invalid,
        })
    }

    fn describe(&self, out: Output, verdict: &Verdict) -> io::Result<()> {
        out.line(verdict.headline())?;
        self.sources.caution().map_or(Ok(()), |caution| out.line(caution))?;
        let unnamed = if self.is_publisher_named { "" } else { " (the state's; you gave no --publisher)" };
        out.field("Publisher", format_args!("{}{unnamed}", verdict.who.who()))?;
        out.field("", self.check(verdict))?;
        out.field(
            "Registry",
            format_args!("{} on {}", self.sources.registry(verdict.registry), verdict.who.chain()),
        )?;
        if let Some(block) = verdict.block {
            let node = self.sources.node();
            out.field(
                "As of",
                format_args!("block {} of {}, from {node}", block.number, time(block.timestamp)),
            )?;
        }
        out.field("Anchors", anchors(verdict))?;
        if verdict.disowned_anchors > 0 {
            let (disowned, accepted) = (count(verdict.disowned_anchors, "anchor"), verdict.accepted_anchors);
            out.field(
                "Disowned",
                format_args!(
                    "{disowned}; you have accepted {accepted} of them that the log does not explain"
                ),
            )?;
        }
        if verdict.waiting_snapshots > 0 {
            out.field(
                "Left out",
                format_args!("{} without a confirmed anchor", count(verdict.waiting_snapshots, "snapshot")),
            )?;
        }
        if verdict.skipped_snapshots > 0 {
            out.field(
                "Skipped",
                format_args!("{} that the state had", count(verdict.skipped_snapshots, "snapshot")),
            )?;
        }
        if let Some(signer) = verdict.signer {
            out.field("Signer", signer)?;
        }
        out.field("Checked", verdict.checked)?;
        out.field("Not checked", verdict.not_checked)
    }
}

fn anchors(verdict: &Verdict) -> String {
    let &Verdict { verified_anchors: verified, last_anchor: last, records, .. } = verdict;
    let reach = match last {
        0 => String::new(),
        _ => format!(", up to anchor {last} with {}", count(records, "record")),
    };
    let waiting = match verdict.unconfirmed_anchors {
        0 => String::new(),
        waiting => format!("; {} awaiting confirmation", count(waiting, "anchor")),
    };
    match verdict.anchor_count {
        Some(total) if total >= last => format!("{verified} of {total} verified{reach}{waiting}"),
        Some(total) => {
            format!("{verified} verified earlier{reach}; the node shows {}", count(total, "anchor"))
        }
        None => format!("{verified} verified earlier{reach}"),
    }
}

/// Whether there is a new event, or a doubt has ended.
fn has_changed(before: &[Event], now: &[Event]) -> bool {
    now.iter().any(|event| !before.contains(event))
        || before.iter().any(|event| event.severity != Severity::Notice && !now.contains(event))
}
