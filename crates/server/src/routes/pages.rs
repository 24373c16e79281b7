//! The files of web/, as any static host would serve them.

use axum::{
    http::{Method, StatusCode, Uri, header},
    response::{IntoResponse, Response},
};

/// Route, media type and content.
const FILES: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/assets.rs"));

pub(super) async fn file(method: Method, uri: Uri) -> Response {
    let path = if uri.path() == "/" { "/index.html" } else { uri.path() };
    let found = FILES.iter().find(|(route, ..)| *route == path || route.strip_suffix(".html") == Some(path));
    match found {
        Some(&(_, media_type, content)) if [Method::GET, Method::HEAD].contains(&method) => {
            ([(header::CONTENT_TYPE, media_type)], content).into_response()
        }
        _ => StatusCode::NOT_FOUND.into_response(),
    }
}
