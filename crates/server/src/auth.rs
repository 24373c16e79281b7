//! Who sent a request, by its bearer token.

use std::sync::Arc;

use axum::{
    extract::FromRequestParts,
    http::{StatusCode, header, request::Parts},
};
use rootseal_receipt::StreamName;

use crate::{app::App, problem::Problem, tokens::TokenInfo};

/// Whose valid token a request bears; `None` is the operator's.
async fn sender(parts: &Parts, app: &App) -> Result<Option<Arc<TokenInfo>>, Problem> {
    let credentials =
        parts.headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
    let Some((_, token)) = credentials.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) else {
        return Err(Problem::new(StatusCode::UNAUTHORIZED, "send a token as `Authorization: Bearer TOKEN`"));
    };
    if app.tokens.is_the_operator_s(token.trim()) {
        return Ok(None);
    }
    let info = app.tokens.named(&app.log, token.trim()).await?;
    info.map(Some).ok_or_else(|| Problem::new(StatusCode::UNAUTHORIZED, "the token is not valid"))
}

/// The sender of a request with a token that may write; `None` inside is the operator.
pub(crate) struct Writer(Option<Arc<TokenInfo>>);

impl Writer {
    pub(crate) fn may_write(&self, stream: &StreamName) -> Result<(), Problem> {
        match &self.0 {
            Some(info)
                if !info.streams.is_empty() && !info.streams.iter().any(|name| name == stream.as_str()) =>
            {
                Err(Problem::new(StatusCode::FORBIDDEN, "this token may not write to this stream"))
            }
            _ => Ok(()),
        }
    }
}

impl FromRequestParts<Arc<App>> for Writer {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Problem> {
        match sender(parts, app).await? {
            Some(info) if info.auditor => {
                Err(Problem::new(StatusCode::FORBIDDEN, "an auditor's token only reads the feed"))
            }
            sender => Ok(Self(sender)),
        }
    }
}

/// The sender of a request with the operator's token.
pub(crate) struct Operator;

impl FromRequestParts<Arc<App>> for Operator {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Problem> {
        match Writer::from_request_parts(parts, app).await? {
            Writer(None) => Ok(Self),
            Writer(Some(_)) => Err(Problem::new(StatusCode::FORBIDDEN, "this takes the operator's token")),
        }
    }
}

/// The sender of a request with an auditor's token, or the operator's.
pub(crate) struct Auditor;

impl FromRequestParts<Arc<App>> for Auditor {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Problem> {
        match sender(parts, app).await? {
            Some(info) if !info.auditor => {
                Err(Problem::new(StatusCode::FORBIDDEN, "this takes an auditor's token, or the operator's"))
            }
            _ => Ok(Self),
        }
    }
}
