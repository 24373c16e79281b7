//! Share links: an unguessable id under which the service hands out a dossier, until the operator withdraws it.

use std::{fmt, str::FromStr, time::SystemTime};

use alloy::hex;
use rootseal_receipt::fields::Only;
use rootseal_store::{Handout, IndexRange, SavedSelector, Standing, random_bytes};
use serde::{Deserialize, Serialize};

use crate::{
    Log,
    error::{Error, Result},
    offload::cancellable,
};

// The kinds of document. The selection is apart, as it can be long and a list of shares does not need it.
const SHARE: &str = "share";
const SELECTION: &str = "share selection";
const VERSION: u64 = 1;

/// A share holds no more records than this when it is made. The page is to open it on a phone.
pub(crate) const MAX_SHARED_RECORDS: u64 = 100_000;
pub(crate) const MAX_LABEL_CHARS: usize = 200;

/// The key to a share: 128 random bits, written as 32 hex digits.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct ShareId([u8; 16]);

/// The text is not a share's id.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a share's id is 32 hex digits")]
#[non_exhaustive]
pub struct ParseShareIdError;

/// Records that anyone who has the id may read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Share {
    /// The service shows it at `/s/ID`.
    pub id: ShareId,
    /// The operator's own note. Its readers never see it.
    pub label: Option<String>,
    /// What it selects, in short and for the operator: a growing one's conditions, or a fixed one's first indexes.
    pub selects: String,
    /// Whether records that match later join it.
    pub growing: bool,
    /// The only fields that it shows, if it hides others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub only: Option<Only>,
    /// How many records it had when it was made.
    pub records: u64,
    /// When it was made, in Unix seconds.
    pub created: u64,
}

/// What kind of share to make. The default has no label, and is fixed to the records that match now.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ShareOptions {
    label: Option<String>,
    growing: bool,
}

impl ShareOptions {
    /// A note by which the operator knows the share, of up to 200 characters.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into()).filter(|label| !label.is_empty());
        self
    }

    /// Whether records that match later join it. The store then keeps the selector, with its values, until it is withdrawn.
    pub fn growing(mut self, growing: bool) -> Self {
        self.growing = growing;
        self
    }
}

/// A share's selection as it is stored. A later release that adds a kind of condition raises the version.
#[derive(Serialize, Deserialize)]
struct Stored<T> {
    version: u64,
    selector: T,
}

impl Log {
    /// Makes a share of the selected records. A growing one may have none yet, so its code can be printed first.
    ///
    /// With [`Selector::only`](crate::Selector::only) it shows only some fields. A plain record that joins it later is withheld.
    ///
    /// # Errors
    ///
    /// If the selector is empty or chooses over 100,000 records; if a fixed share would be empty, or a growing one selects
    /// by a hash; if the label is too long; or under the single strategy.
    pub async fn share(&self, records: impl Into<Handout>, options: ShareOptions) -> Result<Share> {
        self.require_dossiers()?;
        let (handout, ShareOptions { label, growing }) = (records.into(), options);
        if handout.selector.is_empty() {
            return Err(Error::EmptySelector);
        } else if growing && handout.selector.to_saved().is_none() {
            return Err(Error::CannotGrow);
        } else if label.as_ref().is_some_and(|label| label.chars().count() > MAX_LABEL_CHARS) {
            return Err(Error::LabelTooLong);
        }
        let store = self.store().clone();
        cancellable(move |cancellation| {
            let (mut ranges, mut records) = (Vec::new(), 0);
            store.standings(&handout.selector, |index, standing| {
                records += u64::from(standing != Standing::Forgotten);
                IndexRange::push_record(&mut ranges, index);
                if records > MAX_SHARED_RECORDS { Err(Error::TooManyToShare) } else { cancellation.check() }
            })?;
            if records == 0 && !growing {
                return Err(if ranges.is_empty() { Error::NothingSelected } else { Error::AllForgotten });
            }
            store.check_handout(&handout)?;
            let Handout { selector, only, .. } = handout;
            let kept = if growing { selector } else { selector.fixed_to(ranges) };
            let created = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs());
            let selects = kept.to_saved().map(ToString::to_string).unwrap_or_default();
            let share =
                Share { id: ShareId(random_bytes()?), label, selects, growing, only, records, created };
            // A link works only while both documents are there, and only the first is listed. So none works unlisted.
            store.insert_document(SHARE, &share.id.to_string(), &share)?;
            store.insert_document(
                SELECTION,
                &share.id.to_string(),
                &Stored { version: VERSION, selector: kept.to_saved() },
            )?;
            Ok(share)
        })
        .await
    }

    /// The shares that are not withdrawn, newest first.
    ///
    /// # Errors
    ///
    /// If the store fails.
    pub async fn shares(&self) -> Result<Vec<Share>> {
        let mut shares: Vec<Share> = self.with_store(|store| store.documents(SHARE)).await?;
        shares.sort_by_key(|share| std::cmp::Reverse(share.created));
        Ok(shares)
    }

    /// The share with this id and what it shows, to be given to [`dossier`](Self::dossier); or `None` if there is none.
    ///
    /// # Errors
    ///
    /// If the store fails, or a later release made the share.
    pub async fn shared(&self, id: ShareId) -> Result<Option<(Share, Handout)>> {
        let name = id.to_string();
        let read = self.with_store(move |store| {
            Ok(store.document(SHARE, &name)?.zip(store.document(SELECTION, &name)?))
        });
        let Some((share, Stored::<serde_json::Value> { version, selector })) = read.await? else {
            return Ok(None);
        };
        let selector = serde_json::from_value::<SavedSelector>(selector).ok().filter(|_| version <= VERSION);
        let Share { only, .. } = &share;
        let handout = Handout::of_share(selector.ok_or(Error::NewerShare)?.into(), only.clone());
        Ok(Some((share, handout)))
    }

    /// Ends a share, and says whether there was one. Dossiers that were downloaded stay valid.
    ///
    /// # Errors
    ///
    /// If the store fails.
    pub async fn withdraw_share(&self, id: ShareId) -> Result<bool> {
        let name = id.to_string();
        self.with_store(move |store| {
            store.remove_document(SELECTION, &name).and_then(|_| store.remove_document(SHARE, &name))
        })
        .await
    }
}

impl fmt::Display for ShareId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&hex::encode(self.0))
    }
}

/// An id is a key, so it stays out of logs.
impl fmt::Debug for ShareId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("ShareId(…)")
    }
}

impl FromStr for ShareId {
    type Err = ParseShareIdError;

    fn from_str(text: &str) -> Result<Self, ParseShareIdError> {
        hex::decode_to_array(text).map(Self).map_err(|_| ParseShareIdError)
    }
}

impl TryFrom<String> for ShareId {
    type Error = ParseShareIdError;

    fn try_from(text: String) -> Result<Self, ParseShareIdError> {
        text.parse()
    }
}

impl From<ShareId> for String {
    fn from(id: ShareId) -> Self {
        id.to_string()
    }
}
