use axum::{
    http::header,
    response::{IntoResponse, Response},
};
use qrcode::{QrCode, render::svg};

use crate::problem::Problem;

/// A URL as an SVG image of its QR code.
pub(crate) fn image(url: &str) -> Result<Response, Problem> {
    let code = QrCode::new(url).map_err(|_| Problem::bad_request("the address is too long for a QR code"))?;
    Ok((
        [(header::CONTENT_TYPE, "image/svg+xml")],
        code.render::<svg::Color>().min_dimensions(256, 256).build(),
    )
        .into_response())
}
