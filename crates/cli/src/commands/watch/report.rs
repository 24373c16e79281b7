//! A watcher's lines. Programs get all of each look; people get what has changed.

use std::io;

use eyre::Result;
use rootseal::watch::{Conclusion, Event, Kind, Severity, Verdict};
use serde::Serialize;

use crate::{
    exit::Exit,
    output::{Output, SANDBOX_WARNING, count, time},
};

pub(super) struct Printer {
    out: Output,
    node_is_the_stores: bool,
    is_publisher_named: bool,
    /// The events of the look before.
    shown: Option<Vec<Event>>,
    failure: io::Result<()>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Json<'a> {
    #[serde(flatten)]
    verdict: &'a Verdict,
    node_from: &'static str,
    publisher_named: bool,
}

impl Printer {
    pub(super) fn new(out: Output, node_is_the_stores: bool, is_publisher_named: bool) -> Self {
        Self { out, node_is_the_stores, is_publisher_named, shown: None, failure: Ok(()) }
    }

    pub(super) fn event(&mut self, event: &Event) {
        let is_shown = self.shown.as_ref().is_some_and(|shown| shown.contains(event));
        let advice = match event.kind {
            Kind::UnexplainedDisowning => " with --accept-disowned",
            _ => "",
        };
        let mut printed = self.out.json(event);
        if !is_shown {
            printed = printed.and(self.out.line(format_args!(
                "{}: {}{advice}",
                event.severity.word(),
                event.message
            )));
        }
        if printed.is_err() {
            self.failure = printed;
        }
    }

    pub(super) fn verdict(&mut self, verdict: &Verdict) -> Result<Exit> {
        std::mem::replace(&mut self.failure, Ok(()))?;
        let node_from = if self.node_is_the_stores { "store" } else { "user" };
        self.out.json(&Json { verdict, node_from, publisher_named: self.is_publisher_named })?;
        match self.shown.replace(verdict.events.clone()) {
            Some(shown) if !has_changed(&shown, &verdict.events) => {}
            Some(_) => self.describe(verdict)?,
            None => {
                self.describe(verdict)?;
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

    fn describe(&self, verdict: &Verdict) -> io::Result<()> {
        let out = &self.out;
        out.line(verdict.conclusion.sentence())?;
        let unnamed = if self.is_publisher_named { "" } else { " (the state's; you gave no --publisher)" };
        out.field("Publisher", format_args!("{}{unnamed}", verdict.who.who()))?;
        out.field("Registry", format_args!("{} on {}", verdict.registry, verdict.who.chain()))?;
        if let Some(block) = verdict.block {
            let node = if self.node_is_the_stores { "the store's node" } else { "your node" };
            out.field(
                "As of",
                format_args!("block {} of {}, from {node}", block.number, time(block.timestamp)),
            )?;
        }
        let total = verdict.anchor_count.map(|count| format!(" of {count}")).unwrap_or_default();
        let mut anchors = format!("{}{total} verified", verdict.verified_anchors);
        if verdict.last_anchor > 0 {
            anchors +=
                &format!(", up to anchor {} with {}", verdict.last_anchor, count(verdict.records, "record"));
        }
        out.field("Anchors", anchors)?;
        if verdict.disowned_anchors > 0 {
            let (disowned, accepted) = (count(verdict.disowned_anchors, "anchor"), verdict.accepted_anchors);
            out.field(
                "Disowned",
                format_args!("{disowned}; you have accepted {accepted} that the log does not explain"),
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

/// Whether there is a new event, or a doubt has ended.
fn has_changed(before: &[Event], now: &[Event]) -> bool {
    now.iter().any(|event| !before.contains(event))
        || before.iter().any(|event| event.severity != Severity::Notice && !now.contains(event))
}
