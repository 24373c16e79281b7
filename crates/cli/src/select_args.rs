//! The flags that choose records, and the confirmation that a lasting change to them needs.

use std::{
    collections::HashSet,
    io::{self, IsTerminal, Write},
    path::PathBuf,
    str::FromStr,
};

use alloy::hex;
use clap::Args;
use eyre::{Result, bail, ensure};
use rootseal::{
    Digest, Error, Index, Log, Selector, StreamName,
    causes::IndexRangeError,
    fields::Only,
    lots::Handout,
    lots::{Condition, IndexRange, Selection},
};
use rootseal_registry::parse_time;

use crate::{
    inputs::{ReadArgs, input_of},
    output::{Output, count},
};

const HEADING: &str = "Selecting";

/// A record must meet every flag.
#[derive(Args)]
#[command(mut_group("ReadArgs", |group| group.requires("file")))]
pub(crate) struct SelectArgs {
    /// A record such as 3.1.13, a segment such as 3.1, or a range such as 3.1.1..3.5.9
    #[arg(value_name = "INDEX")]
    indexes: Vec<Place>,
    /// Only this stream
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    stream: Option<StreamName>,
    /// Only records with this value in a column, a key or a /json/pointer; may be repeated
    #[arg(long = "where", value_name = "KEY=VALUE", help_heading = HEADING)]
    conditions: Vec<Condition>,
    /// Only records first anchored at this time or later: a date in UTC, or RFC 3339
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = HEADING)]
    since: Option<u64>,
    /// Only records first anchored before this time
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = HEADING)]
    until: Option<u64>,
    /// Only the records of this file or folder, read as `check` reads it
    #[arg(long, value_name = "PATH", help_heading = HEADING)]
    file: Option<PathBuf>,
    /// Only records with this Keccak-256 digest; repeat it for any of several
    #[arg(long, value_name = "HEX", help_heading = HEADING)]
    digest: Vec<Digest>,
    /// Only records whose `sha256` is this hash; repeat it for any of several
    #[arg(long, value_name = "HEX", value_parser = sha256, help_heading = HEADING)]
    sha256: Vec<[u8; 32]>,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy)]
enum Place {
    Record(Index),
    Range(IndexRange),
}

impl FromStr for Place {
    type Err = IndexRangeError;

    fn from_str(text: &str) -> Result<Self, IndexRangeError> {
        match text.parse::<Index>() {
            Ok(index) if index.entries().len() != 2 => Ok(Self::Record(index)),
            _ => text.parse().map(Self::Range),
        }
    }
}

pub(crate) fn sha256(text: &str) -> Result<[u8; 32], &'static str> {
    hex::decode_to_array(text).map_err(|_| "a SHA-256 is 64 hex digits")
}

impl SelectArgs {
    fn of_flags(&self) -> Selector {
        let mut selector = self.stream.iter().cloned().fold(Selector::default(), Selector::stream);
        selector = self.conditions.iter().cloned().fold(selector, Selector::matching);
        selector = self.since.into_iter().fold(selector, Selector::since);
        selector = self.until.into_iter().fold(selector, Selector::until);
        selector = self.digest.iter().copied().fold(selector, Selector::digest);
        self.sha256.iter().copied().fold(selector, Selector::sha256)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.plain_indexes().is_some_and(|indexes| indexes.is_empty())
    }

    /// The records' indexes, if nothing else is given.
    pub(crate) fn plain_indexes(&self) -> Option<Vec<Index>> {
        let plain = self
            .indexes
            .iter()
            .map(|&place| if let Place::Record(index) = place { Some(index) } else { None });
        let (mut plain, mut seen) = (plain.collect::<Option<Vec<_>>>()?, HashSet::new());
        plain.retain(|&index| seen.insert(index));
        (self.file.is_none() && self.of_flags().is_empty()).then_some(plain)
    }

    pub(crate) async fn selector(&self, log: &Log, out: Output) -> Result<Selector> {
        let mut selector = self.of_flags();
        for &place in &self.indexes {
            selector = selector.indexes(match place {
                Place::Record(index) => IndexRange::new(index, index)?,
                Place::Range(range) => range,
            });
        }
        let Some(file) = &self.file else { return Ok(selector) };
        Ok(log.select_file(selector, input_of(file), self.read.options(out)).await?)
    }

    /// As [`selector`](Self::selector), but a record that is named and does not exist is an error, not left out.
    pub(crate) async fn selector_of_existing(&self, log: &Log, out: Output) -> Result<Selector> {
        for &place in &self.indexes {
            if let Place::Record(index) = place {
                match log.link(index).await {
                    Ok(_) | Err(Error::Forgotten(_)) => {}
                    Err(error) => return Err(error.into()),
                }
            }
        }
        self.selector(log, out).await
    }

    /// Says that nothing matches, and why that may be.
    pub(crate) fn tell_no_match(&self, out: &Output) {
        let mut hints = String::new();
        if !self.conditions.is_empty() {
            hints += " Keys and values are compared exactly, and a forgotten record has none.";
        }
        if self.since.is_some() || self.until.is_some() {
            hints += " The time is the anchor's, not a column's, so a record that waits for one has none.";
        }
        if !self.digest.is_empty() {
            hints += " A digest is a Keccak-256; look for a SHA-256 with --sha256.";
        }
        out.note(format_args!("No record matches.{hints}"));
    }
}

#[derive(Args)]
pub(crate) struct ConfirmArgs {
    /// Go ahead only if exactly this many records are selected; plain indexes need no confirming
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// Go ahead however many are selected
    #[arg(long, short, conflicts_with = "count")]
    yes: bool,
}

impl ConfirmArgs {
    /// Fails if `--count` names another number.
    pub(crate) fn check_count(&self, selected: usize) -> Result<()> {
        let wrong = self.count.filter(|&expected| expected != selected as u64);
        wrong.map_or(Ok(()), |expected| {
            bail!(
                "this selects {}, and --count says {expected}; nothing was changed",
                count(selected as u64, "record")
            )
        })
    }

    /// Has the user agree to `verb` these records, by a flag or at the terminal.
    pub(crate) fn confirm(&self, verb: &str, selection: &Selection) -> Result<()> {
        let (records, total) = (&selection.records, selection.records.len());
        self.check_count(total)?;
        let (Some(((first, _), (last, _))), false) =
            (records.first().zip(records.last()), self.yes || self.count.is_some())
        else {
            return Ok(());
        };
        let place =
            if total == 1 { first.to_string() } else { format!("the first {first} and the last {last}") };
        let what = format!("{verb} {} for good ({place})", count(total as u64, "record"));
        ensure!(
            io::stdin().is_terminal() && io::stderr().is_terminal(),
            "this would {what}, so nothing was changed; list them with `rootseal find`, then confirm with --count {total}"
        );
        write!(io::stderr(), "This will {what}. Type {total} to go ahead: ")?;
        let mut answer = String::new();
        io::stdin().read_line(&mut answer)?;
        ensure!(answer.trim() == total.to_string(), "not confirmed; nothing was changed");
        Ok(())
    }
}

#[derive(Args)]
pub(crate) struct OnlyArgs {
    /// Show only these fields, such as time,temp_c, of records that were added with --fields
    #[arg(long, value_name = "NAMES")]
    only: Vec<Only>,
    /// With --only, withhold the records that were added without --fields, where they would be an error
    #[arg(long, requires = "only")]
    withhold_plain: bool,
}

impl OnlyArgs {
    pub(crate) fn names(&self) -> Option<Only> {
        Only::join(self.only.iter().cloned())
    }

    pub(crate) fn of(&self, selector: Selector) -> Handout {
        Handout::new(selector, self.names()).withholding_plain(self.withhold_plain)
    }
}
