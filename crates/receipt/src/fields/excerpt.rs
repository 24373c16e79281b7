//! What a verdict says of a partial record: the fields that it shows, and where the others are.

use serde::Serialize;

use super::{Field, Only};

/// The disclosed fields of a record, without their proofs. Places count from 1.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Excerpt {
    /// How many fields the record has.
    pub total: u32,
    /// The disclosed ones, in order.
    pub shown: Vec<ShownField>,
    /// How many are hidden.
    pub hidden: u32,
    /// The first and the last place of each run of hidden fields.
    pub hidden_places: Vec<[u32; 2]>,
}

/// A disclosed field, without its proof.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ShownField {
    /// Its place among the record's fields.
    pub place: u32,
    /// Its name, as [`Only`] takes it. The key `"0"` and the position 0 have one name, and different paths.
    pub name: String,
    /// The canonical text of its path.
    pub path: String,
    /// The canonical text of its value.
    pub value: String,
}

impl Excerpt {
    /// Describes fields that have been checked. Any others give some description, and no panic.
    pub fn of(fields: &[Field]) -> Self {
        let total = total_of(fields);
        let shown: Vec<_> = fields
            .iter()
            .map(|Field { path, value, proof, .. }| ShownField {
                place: proof.index.first().map_or(0, |index| index.div_ceil(2)),
                name: Only::name_of(path),
                path: path.clone(),
                value: value.clone(),
            })
            .collect();
        let places = || shown.iter().map(|field| field.place);
        let firsts = [0].into_iter().chain(places()).map(|place| place + 1);
        let lasts = places().map(|place| place.saturating_sub(1)).chain([total]);
        let hidden_places = firsts.zip(lasts).filter(|(first, last)| first <= last).map(Into::into).collect();
        Self { total, hidden: hidden_among(fields), shown, hidden_places }
    }
}

fn total_of(fields: &[Field]) -> u32 {
    fields.first().and_then(|field| field.proof.sizes.first()).copied().unwrap_or(0)
}

pub(crate) fn hidden_among(fields: &[Field]) -> u32 {
    total_of(fields).saturating_sub(fields.len() as u32)
}
