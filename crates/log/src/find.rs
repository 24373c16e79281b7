//! Finding records.

use rootseal_store::{Match, Selector, Standing, Tally};
use rootseal_tree::Index;
use serde::Serialize;

use crate::{
    Log,
    error::{Error, Result},
    feed::Feed,
    offload::cancellable,
};

/// About what a match takes besides its record.
const MATCH_BYTES: usize = 256;
/// A page ends early once it holds this much.
const PAGE_BYTES: usize = 16 << 20;

/// The records that a selector chooses, in index order. They are read a little ahead, in bounded memory.
#[derive(Debug)]
pub struct Matches(Feed<Match>);

impl Matches {
    /// The next record, or `None` after the last.
    ///
    /// # Errors
    ///
    /// If the store fails. No record follows then.
    pub async fn next(&mut self) -> Result<Option<Match>> {
        self.0.next().await
    }
}

/// Some of the records that a selector chooses.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Page {
    /// The records, in index order.
    pub records: Vec<Match>,
    /// If there are more, the index after which they follow.
    pub next: Option<Index>,
}

/// The indexes that a selector chooses at one moment, for acting on exactly the records that were counted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// Each record's index and standing, in index order.
    pub records: Vec<(Index, Standing)>,
    /// Their totals.
    pub tally: Tally,
}

fn weight(found: &Match) -> usize {
    MATCH_BYTES + found.record.as_ref().map_or(0, String::len)
}

impl Log {
    /// Starts to read the records that a selector chooses. It asks no node.
    ///
    /// ```
    /// # use rootseal_log::Log;
    /// # use rootseal_store::Selector;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let directory = tempfile::tempdir()?;
    /// # let log = Log::builder(directory.path().join("log")).open_or_create().await?;
    /// let ticket = log.append("line-4", &serde_json::json!({"lot": "L-0042"})).await?;
    /// let mut found = log.find(Selector::default().matching("lot=L-0042".parse()?))?;
    /// assert_eq!(found.next().await?.map(|record| record.index), Some(ticket.index));
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// If no thread can be started.
    pub fn find(&self, selector: Selector) -> Result<Matches> {
        let store = self.store().clone();
        let feed = Feed::start(move |feeder| {
            store.select(&selector, None, |found| {
                let bytes = weight(&found);
                feeder.push(found, bytes)
            })
        });
        feed.map(Matches)
    }

    /// Up to `limit` of those records, from the first or from behind `after`. Large records make a page shorter.
    ///
    /// # Errors
    ///
    /// If `after` is not a record's index, or the store fails.
    pub async fn find_page(&self, selector: Selector, after: Option<Index>, limit: usize) -> Result<Page> {
        let store = self.store().clone();
        cancellable(move |cancellation| {
            let (mut page, mut bytes) = (Page::default(), 0);
            let read = store.select(&selector, after, |found| {
                if page.records.len() >= limit.max(1) || bytes >= PAGE_BYTES {
                    page.next = page.records.last().map(|last| last.index);
                    return Err(Error::Interrupted);
                }
                bytes += weight(&found);
                page.records.push(found);
                cancellation.check()
            });
            if page.next.is_some() { Ok(page) } else { read.map(|()| page) }
        })
        .await
    }

    /// The indexes that a selector chooses, to be counted and then [revoked](Self::revoke) or [forgotten](Self::forget).
    ///
    /// # Errors
    ///
    /// [`Error::EmptySelector`] if it has no condition, so that a slip cannot choose the whole log; or if the store fails.
    pub async fn select(&self, selector: Selector) -> Result<Selection> {
        if selector.is_empty() {
            return Err(Error::EmptySelector);
        }
        let store = self.store().clone();
        cancellable(move |cancellation| {
            let mut selection = Selection::default();
            store.standings(&selector, |index, standing| {
                selection.records.push((index, standing));
                selection.tally.add(standing);
                cancellation.check()
            })?;
            Ok(selection)
        })
        .await
    }
}
