//! `KEY=VALUE`, and whether a record's text meets it.

use std::{collections::HashMap, fmt, str::FromStr};

use memchr::memmem::Finder;
use rootseal_receipt::canonicalize;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

/// No record is nested deeper.
const MAX_DEPTH: usize = 128;

/// A value that a record must have under a key. It is parsed from `KEY=VALUE`, with `\=` for a `=` in the key.
///
/// The key is a column or a top-level key, or a JSON Pointer if it starts with `/`. A list matches if an element does.
/// Text is compared exactly, and `42` matches both the string and the number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Condition {
    key: String,
    value: String,
}

/// The text is not a [`Condition`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a condition is KEY=VALUE, such as lot=L-0042")]
#[non_exhaustive]
pub struct ParseConditionError;

impl Condition {
    /// The condition that `key` has `value`.
    pub fn new(key: impl Into<String>, value: impl Into<String>) -> Self {
        Self { key: key.into(), value: value.into() }
    }
}

impl FromStr for Condition {
    type Err = ParseConditionError;

    fn from_str(text: &str) -> Result<Self, ParseConditionError> {
        let mut signs = text.match_indices('=').map(|(at, _)| at);
        let at =
            signs.find(|&at| !text[..at].ends_with('\\')).filter(|&at| at > 0).ok_or(ParseConditionError)?;
        Ok(Self::new(text[..at].replace("\\=", "="), &text[at + 1..]))
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}={}", self.key.replace('=', "\\="), self.value)
    }
}

/// Tests texts for one of some values at one place.
pub(super) struct ValueTest {
    path: Vec<String>,
    /// Each way in which canonical text can write a wanted value.
    spellings: Vec<Finder<'static>>,
}

impl ValueTest {
    pub(super) fn of(condition: &Condition) -> Self {
        Self::any_of(&condition.key, [condition.value.as_str()])
    }

    pub(super) fn any_of<'a>(key: &str, values: impl IntoIterator<Item = &'a str>) -> Self {
        let path = match key.strip_prefix('/') {
            Some(pointer) => {
                pointer.split('/').map(|step| step.replace("~1", "/").replace("~0", "~")).collect()
            }
            None => vec![key.to_owned()],
        };
        let spellings = values.into_iter().flat_map(|value| {
            let is_bare = value.trim() == value && !value.starts_with(['"', '[', '{']);
            let bare = is_bare.then(|| canonicalize(value).ok()).flatten();
            bare.into_iter().chain([serde_json::Value::from(value).to_string()])
        });
        Self { path, spellings: spellings.map(|spelling| Finder::new(&spelling).into_owned()).collect() }
    }

    /// What the search index knows these values by.
    pub(super) fn terms(&self) -> Vec<&[u8]> {
        let spellings = self.spellings.iter().map(Finder::needle);
        let unquoted = spellings.map(|text| if let [b'"', inside @ .., b'"'] = text { inside } else { text });
        let mut terms: Vec<_> = unquoted.collect();
        terms.dedup();
        terms
    }

    pub(super) fn is_met_by(&self, text: &[u8]) -> bool {
        // Parsing takes far longer than looking for the value.
        self.spellings.iter().any(|spelling| spelling.find(text).is_some())
            && str::from_utf8(text).is_ok_and(|text| self.is_at(text, &self.path, MAX_DEPTH))
    }

    fn is_at(&self, value: &str, path: &[String], depth: usize) -> bool {
        let Some(depth) = depth.checked_sub(1) else { return self.is_wanted(value, path) };
        match (value.as_bytes().first(), path.split_first()) {
            (Some(b'{'), Some((key, rest))) => {
                let members: HashMap<String, &RawValue> = serde_json::from_str(value).unwrap_or_default();
                members.get(key).is_some_and(|member| self.is_at(member.get(), rest, depth))
            }
            (Some(b'['), step) => {
                let elements: Vec<&RawValue> = serde_json::from_str(value).unwrap_or_default();
                match step.and_then(|(step, rest)| Some((step.parse::<usize>().ok()?, rest))) {
                    Some((place, rest)) => {
                        elements.get(place).is_some_and(|at| self.is_at(at.get(), rest, depth))
                    }
                    None => elements.iter().any(|element| self.is_at(element.get(), path, depth)),
                }
            }
            _ => self.is_wanted(value, path),
        }
    }

    fn is_wanted(&self, value: &str, path: &[String]) -> bool {
        path.is_empty() && self.spellings.iter().any(|spelling| spelling.needle() == value.as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_condition_matches_its_value_at_its_key_and_nowhere_else() {
        let text = r#"{"a/b":1,"a=b":"c=d","items":[{"n":[7,8]},{"n":9}],"lot":"L-42","n":4.5,"none":null,"note":"\"lot\":\"X\"\n","s":"42","void":""}"#;
        let is_met = |condition: &str| ValueTest::of(&condition.parse().unwrap()).is_met_by(text.as_bytes());
        for condition in [
            "lot=L-42",
            "/lot=L-42",
            "n=4.5",
            "n=4.50",
            "s=42",
            "none=null",
            "void=",
            "a/b=1",
            "/a~1b=1",
            r"a\=b=c=d",
            "/items/n=8",
            "/items/1/n=9",
            "/items/0/n/1=8",
            "note=\"lot\":\"X\"\n",
        ] {
            assert!(is_met(condition), "{condition}");
            assert_eq!(condition.parse::<Condition>().unwrap().to_string(), condition);
        }
        for condition in [
            "lot=L-4",
            "lot=l-42",
            "Lot=L-42",
            "lot=X",
            "lot=\"L-42\"",
            "s=42.0",
            "s=L-42",
            "n=9",
            "n= 4.5",
            "items=9",
            "/items/0/n=9",
            "/items/5/n=9",
            "/lot/more=L-42",
            "lot=",
        ] {
            assert!(!is_met(condition), "{condition}");
        }
        assert!(["lot", "=x", ""].iter().all(|text| text.parse::<Condition>().is_err()));
    }
}
