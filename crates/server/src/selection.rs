//! Which records a request is about: conditions in the query, and perhaps a file in the body.

use alloy::hex;
use axum::body::{Body, HttpBody};
use rootseal_log::Selector;
use rootseal_receipt::{Digest, StreamName};
use rootseal_registry::parse_time;

use crate::{app::App, problem::Problem, query::Params, upload::Upload};

pub(crate) struct Selection {
    conditions: Selector,
    file: Option<(Upload, Body)>,
}

impl Selection {
    /// Takes all that is left of the query. A route without a `body` takes no file.
    pub(crate) fn take(mut params: Params, body: Option<Body>) -> Result<Self, Problem> {
        let mut all = Selector::default();
        all = params.one_with("stream", StreamName::new)?.into_iter().fold(all, Selector::stream);
        all = params.all_with("where", str::parse)?.into_iter().fold(all, Selector::matching);
        all = params.one_with("since", parse_time)?.into_iter().fold(all, Selector::since);
        all = params.one_with("until", parse_time)?.into_iter().fold(all, Selector::until);
        all = params.all_with("digest", hash)?.into_iter().map(Digest).fold(all, Selector::digest);
        all = params.all_with("sha256", hash)?.into_iter().fold(all, Selector::sha256);
        all = params.all_with("index", str::parse)?.into_iter().fold(all, Selector::indexes);
        let file = body.map(|body| file_in(&mut params, body)).transpose()?.flatten();
        params.finish()?;
        Ok(Self { conditions: all, file })
    }

    /// Reads the file, if there is one.
    pub(crate) async fn selector(self, app: &App) -> Result<Selector, Problem> {
        let Some((upload, body)) = self.file else { return Ok(self.conditions) };
        upload.read(app, body, |input, options| app.log.select_file(self.conditions, input, options)).await
    }
}

/// A body that was passed over in silence would select more than was meant.
fn file_in(params: &mut Params, body: Body) -> Result<Option<(Upload, Body)>, Problem> {
    match Upload::take_if_named(params)? {
        Some(upload) => Ok(Some((upload, body))),
        None if body.size_hint().exact() == Some(0) => Ok(None),
        None => Err(Problem::bad_request(
            "conditions go in the query; a body is a file, named as in file=readings.csv",
        )),
    }
}

fn hash(text: &str) -> Result<[u8; 32], &'static str> {
    hex::decode_to_array(text).map_err(|_| "expected 64 hex digits")
}
