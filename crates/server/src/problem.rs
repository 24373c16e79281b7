//! Errors as RFC 9457 problem details.

use std::{fmt::Display, time::Duration};

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use rootseal_log::{Error, ExportError};
use rootseal_store::StoreError;
use serde::Serialize;
use utoipa::ToSchema;

pub(crate) const MEDIA_TYPE: &str = "application/problem+json";

/// Why a request was refused.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Problem {
    /// Always `about:blank`: the status says what kind of problem it is.
    r#type: &'static str,
    /// The status in words.
    title: &'static str,
    /// The HTTP status.
    status: u16,
    /// What happened, where, and what to do.
    detail: String,
    /// Seconds, for the statuses that ask to try again.
    #[serde(skip)]
    retry_after: u64,
}

impl Problem {
    pub(crate) fn new(status: StatusCode, detail: impl Display) -> Self {
        let title = status.canonical_reason().unwrap_or("Error");
        Self {
            r#type: "about:blank",
            title,
            status: status.as_u16(),
            detail: detail.to_string(),
            retry_after: 1,
        }
    }

    pub(crate) fn too_many(detail: impl Display, wait: Duration) -> Self {
        let retry_after = (wait.as_millis() as u64).div_ceil(1000).max(1);
        Self { retry_after, ..Self::new(StatusCode::TOO_MANY_REQUESTS, detail) }
    }

    /// The same cause, as a 503.
    pub(crate) fn unavailable(self) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, self.detail)
    }

    pub(crate) fn internal() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "the request failed; see the service's log")
    }

    pub(crate) fn bad_request(detail: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let retry_after = self.retry_after.into();
        let mut response = (status, axum::Json(self)).into_response();
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(MEDIA_TYPE));
        match status {
            StatusCode::UNAUTHORIZED => {
                headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))
            }
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                headers.insert(header::RETRY_AFTER, retry_after)
            }
            _ => None,
        };
        response
    }
}

/// The cause goes to the log alone, as it may name the machine's paths.
impl From<StoreError> for Problem {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Fields { .. } | StoreError::Narrow { .. } => return Self::bad_request(error),
            StoreError::NoFieldsInSingle => return Self::new(StatusCode::CONFLICT, error),
            _ => tracing::error!(%error, "the store failed"),
        }
        match error {
            StoreError::DiskFull => Self::new(StatusCode::INSUFFICIENT_STORAGE, "the store's disk is full"),
            StoreError::Damaged(_) => {
                Self::new(StatusCode::INTERNAL_SERVER_ERROR, "the store is damaged; see the service's log")
            }
            _ => Self::new(StatusCode::SERVICE_UNAVAILABLE, "the store is not available; try again"),
        }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error {
            Error::Store(error) | Error::Export(ExportError::Store(error)) => error.into(),
            Error::QueueFull => Self::new(StatusCode::TOO_MANY_REQUESTS, error),
            Error::StreamColumn { ref source, .. } => Self::bad_request(format_args!("{error}: {source}")),
            Error::Input(error) => Self::bad_request(crate::upload::explain(&error)),
            Error::RowFields { .. }
            | Error::NothingToCheck(_)
            | Error::EmptySelector
            | Error::CannotGrow
            | Error::TooManyToShare
            | Error::LabelTooLong => Self::bad_request(error),
            Error::NothingSelected | Error::NothingToShow => Self::new(StatusCode::NOT_FOUND, error),
            Error::NoDossierInSingle | Error::Export(ExportError::NothingToWatch) => {
                Self::new(StatusCode::CONFLICT, error)
            }
            Error::AllForgotten => Self::new(StatusCode::GONE, error),
            _ => {
                tracing::error!(%error, "a request failed");
                Self::internal()
            }
        }
    }
}

impl From<tokio::task::JoinError> for Problem {
    fn from(error: tokio::task::JoinError) -> Self {
        tracing::error!(%error, "a task failed");
        Self::internal()
    }
}

/// Rewrites axum's own plain-text refusals, so that every error has one form. A page for people stays.
pub(crate) async fn normalize(response: Response) -> Response {
    let status = response.status();
    let is_in_form = |kind: &HeaderValue| kind == MEDIA_TYPE || kind.as_bytes().starts_with(b"text/html");
    if status.as_u16() < 400 || response.headers().get(header::CONTENT_TYPE).is_some_and(is_in_form) {
        return response;
    }
    let (parts, body) = response.into_parts();
    let text = axum::body::to_bytes(body, 1024).await.unwrap_or_default();
    let detail = if text.is_empty() {
        "see /openapi.json for the routes".into()
    } else {
        String::from_utf8_lossy(&text)
    };
    let mut response = Problem::new(status, detail).into_response();
    response
        .headers_mut()
        .extend(parts.headers.get(header::ALLOW).map(|allowed| (header::ALLOW, allowed.clone())));
    response
}
