//! How users name fields.

use std::{fmt, str::FromStr};

use serde_json::Value;

/// The most names in a list. A record has no more fields.
const MAX_NAMES: usize = super::MAX_FIELDS as usize;

/// Names of fields, parsed from a list such as `time,temp_c`. A comma in a name is written `\,`.
///
/// A name is a column or top-level key, or a JSON Pointer if it starts with `/`. It covers all fields beneath it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Only(Vec<Name>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Name {
    typed: String,
    /// The keys and positions that lead to it.
    steps: Vec<String>,
}

/// The text is not a list of names.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OnlyError {
    /// The list, or a name in it, is empty.
    #[error("expected the names of fields, joined by commas, such as time,temp_c")]
    Empty,
    /// The list is longer than any record.
    #[error("more than {MAX_NAMES} fields are named")]
    TooMany,
}

impl Only {
    /// Takes each name as it is, commas included.
    pub fn new<S: Into<String>>(names: impl IntoIterator<Item = S>) -> Result<Self, OnlyError> {
        let names: Vec<Name> =
            names.into_iter().take(MAX_NAMES + 1).map(|name| Name::new(name.into())).collect();
        if names.is_empty() || names.iter().any(|name| name.typed.is_empty()) {
            return Err(OnlyError::Empty);
        }
        if names.len() > MAX_NAMES { Err(OnlyError::TooMany) } else { Ok(Self(names)) }
    }

    /// Joins several lists, as from a repeated flag. Returns `None` if there are none.
    pub fn join(lists: impl IntoIterator<Item = Self>) -> Option<Self> {
        let names: Vec<Name> = lists.into_iter().flat_map(|list| list.0).collect();
        (!names.is_empty()).then_some(Self(names))
    }

    /// The names, as they were given.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|name| name.typed.as_str())
    }

    /// Whether the field with this path is named, or lies beneath a name.
    pub fn covers(&self, path: &str) -> bool {
        let steps = steps_of(path);
        self.0.iter().any(|name| steps.starts_with(&name.steps))
    }

    /// The names that cover none of these paths.
    pub fn unmatched<'a>(&self, paths: impl IntoIterator<Item = &'a str>) -> Vec<&str> {
        self.names_without(paths, <[String]>::starts_with)
    }

    /// The names that are not exactly one of these paths. Fields beneath a name may have hidden neighbours.
    pub fn not_among<'a>(&self, paths: impl IntoIterator<Item = &'a str>) -> Vec<&str> {
        self.names_without(paths, <[String]>::eq)
    }

    /// What a user would call the field with this path.
    pub fn name_of(path: &str) -> String {
        match steps_of(path).as_slice() {
            [key] if !key.is_empty() && !key.starts_with('/') => key.clone(),
            steps => {
                steps.iter().map(|step| format!("/{}", step.replace('~', "~0").replace('/', "~1"))).collect()
            }
        }
    }

    fn names_without<'a>(
        &self,
        paths: impl IntoIterator<Item = &'a str>,
        fits: fn(&[String], &[String]) -> bool,
    ) -> Vec<&str> {
        let paths: Vec<_> = paths.into_iter().map(steps_of).collect();
        let lacking = self.0.iter().filter(|name| !paths.iter().any(|path| fits(path, &name.steps)));
        lacking.map(|name| name.typed.as_str()).collect()
    }
}

impl Name {
    fn new(typed: String) -> Self {
        let steps = match typed.strip_prefix('/') {
            Some(pointer) => {
                pointer.split('/').map(|step| step.replace("~1", "/").replace("~0", "~")).collect()
            }
            None => vec![typed.clone()],
        };
        Self { typed, steps }
    }
}

/// A path's keys and positions. As in a JSON Pointer, the key `"0"` and the position 0 look alike.
fn steps_of(path: &str) -> Vec<String> {
    let steps = serde_json::from_str::<Vec<Value>>(path).unwrap_or_default().into_iter();
    steps.map(|step| if let Value::String(key) = step { key } else { step.to_string() }).collect()
}

impl FromStr for Only {
    type Err = OnlyError;

    fn from_str(list: &str) -> Result<Self, OnlyError> {
        let mut names: Vec<String> = Vec::new();
        for piece in list.split(',') {
            match names.last_mut().filter(|name| name.ends_with('\\')) {
                Some(name) => {
                    name.pop();
                    name.extend([",", piece]);
                }
                None => names.push(piece.to_owned()),
            }
        }
        Self::new(names)
    }
}

impl fmt::Display for Only {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.names().map(|name| name.replace(',', "\\,")).collect::<Vec<_>>().join(","))
    }
}

/// It is written as a list of names.
impl serde::Serialize for Only {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.names())
    }
}

impl<'de> serde::Deserialize<'de> for Only {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(Vec::<String>::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
