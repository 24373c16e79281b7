//! The files of web/, as any static host would serve them.

use axum::{
    http::{HeaderMap, Method, StatusCode, Uri, header},
    response::{IntoResponse, Response},
};
use rootseal_log::WEB_FILES;

use super::links;

pub(super) async fn file(method: Method, uri: Uri, headers: HeaderMap) -> Response {
    let path = if uri.path() == "/" { "/index.html" } else { uri.path() };
    let found =
        WEB_FILES.iter().find(|(route, ..)| *route == path || route.strip_suffix(".html") == Some(path));
    let answer = match found {
        _ if ![Method::GET, Method::HEAD].contains(&method) => None,
        Some(&(_, media_type, content)) => {
            Some(([(header::CONTENT_TYPE, media_type)], content).into_response())
        }
        None => links::open(&uri, &headers),
    };
    answer.unwrap_or_else(|| StatusCode::NOT_FOUND.into_response())
}
