//! What the user looks for in a dossier, and what its partial records show.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use serde::Serialize;

use super::Form;
use super::content::Content;
use crate::Digest;
use crate::fields::{Field, Only, hidden_among};

/// So many paths of partial records are listed.
const LISTED_PATHS: usize = 100;

/// What a [`Reader`](super::Reader) marks in the entries. A hash that is given twice has its first place.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wanted<'a> {
    /// The digests of the user's files. A record that has one counts as shown.
    pub files: &'a [Digest],
    /// Digests that the user has without their records. Their places follow those of `files`.
    pub digests: &'a [Digest],
    /// The SHA-256 of the user's files, for records that state one.
    pub sha256: &'a [[u8; 32]],
    /// A partial record counts as shown if each of these names is exactly one of its fields.
    pub need: Option<&'a Only>,
}

/// [`Wanted`], ready to be looked up.
#[derive(Default)]
pub(super) struct Search {
    digests: HashMap<Digest, u32>,
    files: usize,
    sha256: HashMap<[u8; 32], u32>,
    need: Option<Only>,
}

/// What a search found in one record.
#[derive(Default)]
pub(super) struct Marks {
    pub(super) matches: Option<u32>,
    pub(super) states_sha256: bool,
    pub(super) sha256_matches: Option<u32>,
    pub(super) is_shown: bool,
}

fn first_places<'a, T: Copy + Eq + Hash + 'a>(items: impl Iterator<Item = &'a T>) -> HashMap<T, u32> {
    let mut places = HashMap::new();
    for (item, place) in items.zip(0..) {
        places.entry(*item).or_insert(place);
    }
    places
}

impl Search {
    pub(super) fn new(Wanted { files, digests, sha256, need }: Wanted<'_>) -> Self {
        Self {
            digests: first_places(files.iter().chain(digests)),
            files: files.len(),
            sha256: first_places(sha256.iter()),
            need: need.cloned(),
        }
    }

    pub(super) fn mark(&self, content: &Content<'_>) -> Marks {
        // Hashing or parsing a text is spared where nothing is sought.
        let digest = (!self.digests.is_empty()).then(|| content.content_digest()).flatten();
        let sha256 = (!self.sha256.is_empty()).then(|| content.sha256()).flatten();
        let matches = digest.and_then(|digest| self.digests.get(&digest).copied());
        let has_needed = self.need.as_ref().zip(content.fields()).is_some_and(|(need, fields)| {
            need.not_among(fields.iter().map(|field| field.path.as_str())).is_empty()
        });
        let is_users_file = matches.is_some_and(|place| (place as usize) < self.files);
        Marks {
            matches,
            states_sha256: sha256.is_some(),
            sha256_matches: sha256.and_then(|hash| self.sha256.get(&hash).copied()),
            is_shown: content.form() == Form::Text || has_needed || is_users_file,
        }
    }
}

/// What a dossier's partial records show. The fields of a record that was edited are not counted.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Partials {
    /// How many records are partial.
    pub records: u64,
    /// How many fields they show in all.
    pub shown_fields: u64,
    /// How many they hide.
    pub hidden_fields: u64,
    /// The first 100 paths that some of them show, as canonical text.
    pub paths: BTreeSet<String>,
    /// Whether they show others too.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub more_paths: bool,
}

impl Partials {
    /// Whether no record is partial.
    pub fn is_empty(&self) -> bool {
        self.records == 0
    }

    pub(super) fn add(&mut self, fields: &[Field], is_sound: bool) {
        self.records += 1;
        if !is_sound {
            return;
        }
        self.shown_fields += fields.len() as u64;
        self.hidden_fields += u64::from(hidden_among(fields));
        for Field { path, .. } in fields {
            match (self.paths.contains(path), self.paths.len()) {
                (true, _) => {}
                (false, LISTED_PATHS) => self.more_paths = true,
                (false, _) => _ = self.paths.insert(path.clone()),
            }
        }
    }
}
