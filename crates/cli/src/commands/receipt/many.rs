//! Receipts and links in bulk. Each printer returns `None` if no record matches.

use std::{fmt, io::Write};

use eyre::Result;
use rootseal::{Error, Index, Link, Log, Selector, lots::Handout};
use serde::Serialize;

use crate::{
    exit::Exit,
    output::{Lines, Output, Work, count, progress},
};

/// A record's link: a URL if the service's address is known, or else only its id.
#[derive(Serialize)]
pub(super) struct Linked {
    id: Link,
    index: Index,
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
}

impl Linked {
    pub(super) fn new(log: &Log, index: Index, id: Link) -> Self {
        Self { id, index, url: log.public_url().map(|site| format!("{site}/r/{id}")) }
    }
}

impl fmt::Display for Linked {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.url {
            Some(url) => url.fmt(f),
            None => self.id.fmt(f),
        }
    }
}

pub(super) async fn print_links(log: &Log, out: &Output, selector: Selector) -> Result<Option<Exit>> {
    let (is_all, mut matches, mut printed, mut forgotten) = (selector.is_empty(), log.find(selector)?, 0, 0);
    Lines::print(async |lines| {
        while let Some(found) = matches.next().await? {
            let Some(linked) = found.link.map(|id| Linked::new(log, found.index, id)) else {
                forgotten += 1;
                continue;
            };
            printed += 1;
            if out.is_json() { lines.json(&linked)? } else { writeln!(lines, "{} {linked}", found.index)? }
        }
        Ok(())
    })
    .await?;
    conclude(out, is_all, printed, 0, forgotten)
}

pub(super) async fn print_receipts(log: &Log, out: &Output, handout: Handout) -> Result<Option<Exit>> {
    let is_all = handout.selector.is_empty();
    let work = match is_all {
        true => log.totals().await.map(|totals| Work::Items(totals.records - totals.waiting))?,
        false => Work::Unknown,
    };
    let (mut receipts, mut printed) = (log.receipts_of(handout)?, 0_u64);
    Lines::print(async |lines| {
        let bar = (!lines.is_terminal()).then(|| progress("Writing receipts", work));
        while let Some(receipt) = receipts.next().await? {
            printed += 1;
            lines.json(&receipt)?;
            if let Some(bar) = bar.as_ref().filter(|_| printed.is_multiple_of(4096)) {
                bar.set_position(printed);
            }
        }
        Ok(())
    })
    .await?;
    let omitted = receipts.omitted().unwrap_or_default();
    if omitted.withheld > 0 {
        out.note(format_args!(
            "Left out {} that cannot show any of the named fields.",
            count(omitted.withheld, "record")
        ));
    }
    conclude(out, is_all, printed, omitted.pending, omitted.forgotten)
}

/// Says what was left out, and decides the exit status as one record's would be.
fn conclude(out: &Output, is_all: bool, printed: u64, pending: u64, forgotten: u64) -> Result<Option<Exit>> {
    if forgotten > 0 && printed + pending == 0 && !is_all {
        return Err(Error::AllForgotten.into());
    }
    if forgotten > 0 {
        out.note(format_args!("Left out {}.", count(forgotten, "forgotten record")));
    }
    if pending > 0 {
        out.note(format_args!("Left out {} not anchored yet.", count(pending, "record")));
    }
    Ok(match (printed, pending) {
        (1.., _) => Some(Exit::Done),
        (_, 1..) => Some(Exit::NotYet),
        _ => None,
    })
}
