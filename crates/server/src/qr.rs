use axum::{
    http::header,
    response::{IntoResponse, Response},
};
use qrcode::{QrCode, render::svg};

use crate::problem::Problem;

/// A URL's QR code as SVG, unless it is too long for one.
#[doc(hidden)]
pub fn qr_svg(url: &str) -> Option<String> {
    Some(QrCode::new(url).ok()?.render::<svg::Color>().min_dimensions(256, 256).build())
}

pub(crate) fn svg(url: &str) -> Result<String, Problem> {
    qr_svg(url).ok_or_else(|| Problem::bad_request("the address is too long for a QR code"))
}

/// The same, as an answer.
pub(crate) fn image(url: &str) -> Result<Response, Problem> {
    Ok(([(header::CONTENT_TYPE, "image/svg+xml")], svg(url)?).into_response())
}
