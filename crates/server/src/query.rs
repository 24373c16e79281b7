//! A query string that is read strictly, as a mistyped condition must not select more than was meant.

use std::{collections::BTreeSet, fmt::Display, str::FromStr};

use axum::{
    extract::{FromRequestParts, Query},
    http::request::Parts,
};

use rootseal_log::{Handout, Selector};
use rootseal_receipt::fields::Only;

use crate::problem::Problem;

/// The parameters that are not taken yet.
pub(crate) struct Params(Vec<(String, String)>);

impl Params {
    /// Takes each value of a parameter that may be repeated.
    pub(crate) fn all_with<T, E: Display>(
        &mut self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Vec<T>, Problem> {
        let values = self.0.extract_if(.., |(key, _)| key == name).map(|(_, value)| parse(&value));
        values
            .collect::<Result<_, _>>()
            .map_err(|cause| Problem::bad_request(format_args!("{name}: {cause}")))
    }

    pub(crate) fn one_with<T, E: Display>(
        &mut self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>, Problem> {
        let mut values = self.all_with(name, parse)?;
        if values.len() > 1 {
            return Err(Problem::bad_request(format_args!("{name} is given more than once")));
        }
        Ok(values.pop())
    }

    pub(crate) fn one<T: FromStr<Err: Display>>(&mut self, name: &str) -> Result<Option<T>, Problem> {
        self.one_with(name, str::parse)
    }

    /// Takes the names of the fields to show, if there are any.
    pub(crate) fn only(&mut self) -> Result<Option<Only>, Problem> {
        self.all_with("only", str::parse).map(Only::join)
    }

    /// Takes the fields to show, and gives what makes a selector into a handout of them.
    pub(crate) fn handout(&mut self) -> Result<impl FnOnce(Selector) -> Handout + use<>, Problem> {
        let (only, withholds_plain) = (self.only()?, self.one("withholdPlain")?.unwrap_or(false));
        Ok(move |selector| Handout::new(selector, only).withholding_plain(withholds_plain))
    }

    /// For a route that has always passed over unknown parameters: refuses one with the letters of `name`, give or take one.
    ///
    /// Passing over that would disclose, or store, more than was meant.
    pub(crate) fn refuse_like(&self, name: &str) -> Result<(), Problem> {
        let letters = |word: &str| word.to_lowercase().chars().collect::<BTreeSet<_>>();
        let is_like = |key: &&String| letters(key).symmetric_difference(&letters(name)).count() <= 1;
        self.0.iter().map(|(key, _)| key).find(is_like).map_or(Ok(()), |key| Err(unknown(key)))
    }

    /// Refuses a parameter that nothing took.
    pub(crate) fn finish(self) -> Result<(), Problem> {
        self.0.first().map_or(Ok(()), |(name, _)| Err(unknown(name)))
    }
}

fn unknown(name: &str) -> Problem {
    Problem::bad_request(format_args!("the parameter {name:?} is unknown here; /openapi.json lists them"))
}

impl<S: Sync> FromRequestParts<S> for Params {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        Query::try_from_uri(&parts.uri).map(|Query(pairs)| Self(pairs)).map_err(Problem::bad_request)
    }
}
