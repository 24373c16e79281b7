//! The OpenAPI descriptions of queries that are read by hand, so that an unknown parameter is refused.
#![allow(dead_code, reason = "only the descriptions are used; a test holds the routes to them")]

use serde::Serialize;
use utoipa::IntoParams;

/// The file in the body, and how to read it.
#[derive(IntoParams, Serialize)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase")]
pub(super) struct FileQuery {
    /// The name of the file in the body. Its extension picks the format.
    file: Option<String>,
    /// csv, tsv, xlsx, json, jsonl, file (the raw bytes), digest (one a line) or sha256sum.
    format: Option<String>,
    /// Such as utf-8, utf-16le or windows-1252.
    encoding: Option<String>,
    /// comma, semicolon, tab, pipe, space, none, or a character.
    delimiter: Option<String>,
    /// The line of a table's header, or `none`.
    header: Option<String>,
    /// Names for the columns of a table without a header, joined by commas. With `header`, they replace its names.
    columns: Option<String>,
    /// Only these lines, or rows of a sheet, such as `5-20` or `5-`.
    lines: Option<String>,
    /// Whether a quote is an ordinary character.
    no_quotes: Option<bool>,
    /// Whether spaces after a delimiter are skipped.
    skip_spaces: Option<bool>,
    /// Whether each later header starts another table.
    all_tables: Option<bool>,
    /// The doubts to read on despite, joined by commas: `headers`, `quotes`, `surplus`.
    accept: Option<String>,
    /// A workbook's sheet.
    sheet: Option<String>,
    /// A JSON Pointer to the list whose elements are the records.
    each: Option<String>,
    /// The column, or top-level key, that names each row's stream.
    stream_column: Option<String>,
    /// Whether to use none of the parameters that are remembered for this name. Adding the file then clears them.
    no_flags: Option<bool>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct WithFileQuery {
    /// Whether the file's own bytes are a record too, after its rows.
    #[param(rename = "withFile")]
    with_file: Option<bool>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct StreamQuery {
    /// The stream that the records join: `default` unless given.
    stream: Option<String>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct FieldsQuery {
    /// Whether the records are committed field by field. The default is the store's.
    fields: Option<bool>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct OnlyQuery {
    /// Shows only these fields, such as `time,temp_c`. The records must have been added with `fields`.
    only: Option<Vec<String>>,
}

#[derive(IntoParams, Serialize)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase")]
pub(super) struct PlainQuery {
    /// With `only`: whether records that were added without `fields` are withheld. Otherwise they are an error.
    withhold_plain: Option<bool>,
}

/// Conditions combine with "and".
#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct SelectorQuery {
    /// Only this stream.
    stream: Option<String>,
    /// KEY=VALUE, where KEY is a column, a top-level key or a JSON Pointer. All must hold.
    r#where: Option<Vec<String>>,
    /// First anchored at this time or later: a date in UTC, or RFC 3339.
    since: Option<String>,
    /// First anchored before this time.
    until: Option<String>,
    /// With one of these digests.
    digest: Option<Vec<String>>,
    /// With one of these SHA-256 hashes.
    sha256: Option<Vec<String>>,
    /// In one of these: a record such as 3.1.13, a segment such as 3.1, or a range such as 3.1.1..3.5.9.
    index: Option<Vec<String>>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct PageQuery {
    /// The `next` of the page before.
    after: Option<String>,
    /// At most this many records: 100 unless given, and never over 1,000.
    limit: Option<u32>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct DossierQuery {
    /// `jsonl`, the default; or `html`, a page that opens from disk.
    r#as: Option<String>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct ShareQuery {
    /// What the operator calls it.
    label: Option<String>,
    /// Whether records that match later join it. The default is false.
    growing: Option<bool>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct FeedQuery {
    /// The number of the last snapshot that the reader has whole. The default is 0, the start.
    after: Option<u64>,
    /// The last segment that it has of the next snapshot, such as 3.1.
    resume: Option<String>,
}
