use axum::{
    http::header,
    response::{IntoResponse, Response},
};
use qrcode::{QrCode, render::svg};

use crate::problem::Problem;

/// A URL's QR code, as SVG.
pub(crate) fn svg(url: &str) -> Result<String, Problem> {
    let code = QrCode::new(url).map_err(|_| Problem::bad_request("the address is too long for a QR code"))?;
    Ok(code.render::<svg::Color>().min_dimensions(256, 256).build())
}

/// The same, as an answer.
pub(crate) fn image(url: &str) -> Result<Response, Problem> {
    Ok(([(header::CONTENT_TYPE, "image/svg+xml")], svg(url)?).into_response())
}
