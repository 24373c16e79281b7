//! Proof of Attendance: events, their QR codes, and check-in.

mod codes;
mod due;
mod event;
mod limits;
mod operator;
mod visitor;

use std::sync::Arc;

use axum::Extension;
use utoipa_axum::{router::OpenApiRouter, routes};

pub(crate) use self::due::trigger;
use crate::app::App;

const MAX_BODY_BYTES: usize = 4 << 10;

pub(crate) fn routes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new()
        .routes(routes!(operator::create_event, operator::list_events))
        .routes(routes!(operator::close_event))
        .routes(routes!(operator::show_code))
        .routes(routes!(visitor::scan))
        .routes(routes!(visitor::check_in))
        .layer(Extension(Arc::new(limits::Limits::new())))
}
