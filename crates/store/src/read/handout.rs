//! What is handed to someone: which records, and which of their fields.

use std::collections::HashSet;

use rootseal_receipt::fields::{NarrowError, Narrowing, Only};

use crate::{
    Selector, Store,
    db::Db,
    error::{Result, StoreError},
    tree::{chunk::bodies, nodes::by_window, placement::Segment},
};

/// The records that a dossier, a share or a set of receipts holds, whole or with only some fields.
///
/// A [`Selector`] converts into one that shows them whole. [`Selector::only`] gives one that hides fields.
#[derive(Clone, Debug)]
pub struct Handout {
    #[doc(hidden)]
    pub selector: Selector,
    #[doc(hidden)]
    pub only: Option<Only>,
    /// A share was checked when it was made. What has joined it since and cannot be narrowed is withheld, not an error.
    is_checked: bool,
    withholds_plain: bool,
}

impl Handout {
    #[doc(hidden)]
    pub fn new(selector: Selector, only: Option<Only>) -> Self {
        Self { selector, only, is_checked: false, withholds_plain: false }
    }

    #[doc(hidden)]
    pub fn of_share(selector: Selector, only: Option<Only>) -> Self {
        Self { selector, only, is_checked: true, withholds_plain: true }
    }

    /// Whether a plain record, which cannot hide a field, is withheld. Otherwise it is an error.
    #[must_use]
    pub fn withholding_plain(self, withholds_plain: bool) -> Self {
        Self { withholds_plain, ..self }
    }

    pub(super) fn sieve(&self) -> Sieve<'_> {
        Sieve {
            narrowing: self.only.as_ref().map(Narrowing::new),
            is_strict: !self.is_checked,
            withholds_plain: self.withholds_plain,
            has_seen: false,
        }
    }
}

impl From<Selector> for Handout {
    fn from(selector: Selector) -> Self {
        Self::new(selector, None)
    }
}

impl Selector {
    /// Shows only these fields of the selected records. A record that has none of them is withheld.
    ///
    /// Handing it out fails if a record is plain, unless that is [withheld](Handout::withholding_plain), or if no record has one of the names.
    pub fn only(self, names: Only) -> Handout {
        Handout::new(self, Some(names))
    }
}

impl Store {
    /// Fails if the handout names fields that its records cannot show.
    #[doc(hidden)]
    pub fn check_handout(&self, handout: &Handout) -> Result<()> {
        let mut sieve = handout.sieve();
        if sieve.narrowing.is_some() && sieve.is_strict {
            self.walk(&mut *self.db()?, &handout.selector, None, |db, segment, picks| {
                sieve.withheld(db, segment, picks).map(drop)
            })?;
        }
        sieve.finish()
    }
}

/// Finds the records that have none of a handout's fields to show.
pub(super) struct Sieve<'a> {
    narrowing: Option<Narrowing<'a>>,
    is_strict: bool,
    withholds_plain: bool,
    has_seen: bool,
}

impl Sieve<'_> {
    /// Those of `picks`, forgotten ones aside.
    pub(super) fn withheld(&mut self, db: &mut Db, segment: &Segment, picks: &[u32]) -> Result<HashSet<u32>> {
        let mut withheld = HashSet::new();
        let Some(narrowing) = &mut self.narrowing else { return Ok(withheld) };
        for (range, picks) in by_window(picks) {
            let records = segment.records(db, range.clone())?;
            let bodies: Vec<_> = bodies(&records.bodies).collect();
            for &record in picks {
                let body = bodies[(record - range.start) as usize];
                self.has_seen |= !body.is_forgotten();
                match body.fields_text() {
                    _ if body.is_forgotten() => {}
                    Some(text) if narrowing.finds_any_in(text) => {}
                    None if !self.withholds_plain && body.is_well_formed() => {
                        let index = Some(segment.at(record).index()?);
                        return Err(StoreError::Narrow { index, cause: NarrowError::Plain.into() });
                    }
                    _ => withheld.extend([record]),
                }
            }
        }
        Ok(withheld)
    }

    /// Fails if there were records, and a name is in none of them.
    pub(super) fn finish(self) -> Result<()> {
        let narrowing = self.narrowing.filter(|_| self.is_strict && self.has_seen);
        narrowing.map_or(Ok(()), Narrowing::finish).map_err(StoreError::from)
    }
}
