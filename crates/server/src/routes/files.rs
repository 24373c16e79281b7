//! The operator's files: how one would be read, and adding it.

use std::sync::Arc;

use axum::{Json, body::Body, extract::State};
use rootseal_log::{Added, FileOptions, Preview, left_out_in_words};
use rootseal_receipt::StreamName;

use super::{
    parameters::{FieldsQuery, FileQuery, StreamQuery, WithFileQuery},
    schemas,
};
use crate::{app::App, auth::Operator, problem::Problem, query::Params, upload::Upload};

const PREVIEWED_RECORDS: usize = 10;

/// See how a file would be read
///
/// It reads the whole file, and stores nothing.
#[utoipa::path(post, path = "/v1/files/preview", tag = "files", security(("token" = [])), params(FileQuery, StreamQuery, FieldsQuery, WithFileQuery),
    request_body(content = String, content_type = "application/octet-stream"),
    responses(
        (status = 200, description = "How it was read, and its first 10 records", body = schemas::Preview),
        (status = "4XX", description = "As for adding it", body = Problem, content_type = "application/problem+json"),
    ),
)]
pub(super) async fn preview_file(
    _: Operator,
    State(app): State<Arc<App>>,
    params: Params,
    body: Body,
) -> Result<Json<Preview>, Problem> {
    let (upload, destination) = Destination::take(params)?;
    let preview = |input, options| app.log.preview_file(input, destination.apply(options), PREVIEWED_RECORDS);
    let mut preview = upload.read(&app, body, preview).await?;
    preview.notes.extend(left_out_in_words(&preview.left_out, preview.with_file));
    Ok(Json(preview))
}

/// Add a file's records
///
/// All of them are stored, or none. A file of the same name that comes again adds only what is new.
#[utoipa::path(post, path = "/v1/files", tag = "files", security(("token" = [])), params(FileQuery, StreamQuery, FieldsQuery, WithFileQuery),
    request_body(content = String, content_type = "application/octet-stream"),
    responses(
        (status = 200, description = "Stored durably", body = schemas::Added),
        (status = "4XX", body = Problem, content_type = "application/problem+json", description = "Nothing was stored. \
            400: the query or the file. 401, 403: the token. 408: too slow. 413: over 256 MiB. 429: two other files are being read"),
    ),
)]
pub(super) async fn add_file(
    _: Operator,
    State(app): State<Arc<App>>,
    params: Params,
    body: Body,
) -> Result<Json<Added>, Problem> {
    let (upload, destination) = Destination::take(params)?;
    let add = |input, options| app.log.add_file(input, destination.apply(options));
    let mut added = upload.read(&app, body, add).await?;
    added.notes.extend(left_out_in_words(&added.left_out, added.with_file));
    Ok(Json(added))
}

/// Where a file's records go, and in what form.
struct Destination {
    stream: Option<StreamName>,
    fields: Option<bool>,
    with_file: bool,
}

impl Destination {
    fn take(mut params: Params) -> Result<(Upload, Self), Problem> {
        let upload = Upload::take(&mut params)?;
        let (stream, fields) = (params.one_with("stream", StreamName::new)?, params.one("fields")?);
        let with_file = params.one("withFile")?.unwrap_or(false);
        params.finish()?;
        if stream.is_some() && upload.routes_rows() {
            return Err(Problem::bad_request("give stream or streamColumn, not both"));
        }
        Ok((upload, Self { stream, fields, with_file }))
    }

    fn apply(self, options: FileOptions) -> FileOptions {
        let options = self.fields.into_iter().fold(options.with_file(self.with_file), FileOptions::fields);
        self.stream.into_iter().fold(options, |options, stream| options.stream(stream.as_str()))
    }
}
