//! The end of a range of lines, which holds only for the bytes that it was given for.

use alloy::primitives::B128;
use rootseal_ingest::Options;
use rootseal_store::Store;

use super::Source;
use crate::{error::Result, files::passes::Passes};

impl Source {
    pub(super) fn has_closed_range(&self) -> bool {
        self.reading.lines.is_some_and(|range| range.last.is_some())
    }

    /// Drops the end of a remembered range if the bytes have changed, as it would leave out later rows for ever.
    pub(super) fn fit_range(&mut self, store: &Store, passes: &mut Passes) -> Result<()> {
        if self.remembered.is_none() || !self.has_closed_range() {
            return Ok(());
        }
        passes.hold();
        if self.range_for == Some(tag_of_bytes(store, passes)?) {
            return Ok(());
        }
        self.lapsed_range = self.reading.lines;
        for flags in self.remembered.iter_mut().chain([&mut self.reading]) {
            flags.lines.iter_mut().for_each(|range| range.last = None);
            flags.lines.take_if(|range| range.first == 1);
        }
        self.remembered.take_if(|flags| *flags == Options::default());
        Ok(())
    }

    /// Whether a pass that is to be stored must hash the bytes.
    pub(in crate::files) fn needs_hashes(&self) -> bool {
        self.with_file || self.is_given_closed_range()
    }

    fn is_given_closed_range(&self) -> bool {
        self.name.is_some() && self.remembered.is_none() && self.has_closed_range()
    }

    /// Ties the end of a range that was given to the bytes that were just read.
    pub(in crate::files) fn tie_range(&mut self, store: &Store, passes: &mut Passes) -> Result<()> {
        if self.is_given_closed_range() {
            self.range_for = Some(tag_of_bytes(store, passes)?);
        }
        Ok(())
    }
}

fn tag_of_bytes(store: &Store, passes: &mut Passes) -> Result<B128> {
    let hash = store.keyed("range of lines", &passes.hashes()?.digest.0);
    Ok(B128::from_slice(&hash[..B128::len_bytes()]))
}
