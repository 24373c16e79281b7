//! The routes, their OpenAPI description, and what is done to every answer.

mod dossiers;
mod feed;
mod files;
mod links;
mod operations;
mod pages;
mod parameters;
mod receipts;
mod records;
mod rpc;
mod schemas;
mod search;
mod shares;

use std::{sync::Arc, time::Instant};

use axum::{
    Extension, Router,
    extract::{MatchedPath, Request, State},
    http::{HeaderName, HeaderValue, StatusCode, header},
    middleware::{self, Next},
    response::Response,
    routing::get,
};
use utoipa::{
    OpenApi,
    openapi::security::{Http, HttpAuthScheme, SecurityScheme},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    app::App,
    attendance,
    problem::{self, Problem},
};

/// Nothing runs or loads but the service's own files. A page may ask any node, as the visitor chooses it.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self' blob:; connect-src 'self' http: https:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const ON_EVERY_ANSWER: [(HeaderName, &str); 4] = [
    (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "no-referrer"),
    // An answer may hold a record, or turn from pending to certified.
    (header::CACHE_CONTROL, "no-store"),
];

/// Routes that a verification page on another host needs. None of them takes a token.
const OPEN_TO_OTHER_ORIGINS: [&str; 5] =
    ["/rpc", "/v1/chain", "/v1/receipts/{id}", "/v1/shares/{id}/dossier", "/.well-known/rootseal.json"];
const EXPOSED_HEADERS: &str = "retry-after, rootseal-waiting, rootseal-growing";

#[derive(OpenApi)]
#[openapi(
    info(title = "Rootseal", description = "Store records, have them anchored, and fetch their receipts."),
    components(schemas(Problem))
)]
struct Api;

pub(crate) fn router(app: &Arc<App>) -> Router {
    let (router, mut api) = OpenApiRouter::with_openapi(Api::openapi())
        .routes(routes!(records::add_records))
        .routes(routes!(records::add_digests))
        .routes(routes!(receipts::receipt))
        .routes(routes!(receipts::qr_code))
        .routes(routes!(links::open_link))
        .routes(routes!(files::add_file))
        .routes(routes!(files::preview_file))
        .routes(routes!(search::find_records))
        .routes(routes!(search::find_file))
        .routes(routes!(dossiers::dossier, dossiers::dossier_of_file))
        .routes(routes!(dossiers::shared_dossier))
        .routes(routes!(shares::create_share, shares::list_shares))
        .routes(routes!(shares::withdraw_share))
        .routes(routes!(shares::share_qr_code))
        .routes(routes!(links::open_share))
        .routes(routes!(feed::feed))
        .routes(routes!(operations::statement))
        .routes(routes!(operations::publish))
        .routes(routes!(operations::status))
        .routes(routes!(operations::chain))
        .routes(routes!(operations::health))
        .routes(routes!(operations::readiness))
        .routes(routes!(operations::metrics))
        .routes(routes!(rpc::call, rpc::preflight))
        .merge(attendance::routes())
        .split_for_parts();
    api.components
        .get_or_insert_default()
        .add_security_scheme("token", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    router
        .route("/openapi.json", get(axum::Json(api)))
        .layer(Extension(Arc::new(dossiers::Limits::new())))
        .layer(Extension(Arc::new(feed::Limits::new())))
        .fallback(pages::file)
        .layer(middleware::from_fn_with_state(app.clone(), finish))
        .with_state(app.clone())
}

async fn finish(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let (start, method, matched) =
        (Instant::now(), request.method().clone(), request.extensions().get::<MatchedPath>().cloned());
    let route = matched.as_ref().map_or("other", MatchedPath::as_str);
    let mut response = problem::normalize(next.run(request).await).await;
    let headers = response.headers_mut();
    headers.extend(ON_EVERY_ANSWER.map(|(name, value)| (name, HeaderValue::from_static(value))));
    if OPEN_TO_OTHER_ORIGINS.contains(&route) {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, HeaderValue::from_static("*"));
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static(EXPOSED_HEADERS));
    }
    let (status, took) = (response.status(), start.elapsed());
    if status == StatusCode::INSUFFICIENT_STORAGE && route == "/v1/files" {
        app.log.note_full_disk();
    }
    app.metrics.count_answer(route, status, took);
    tracing::debug!(%method, route, status = status.as_u16(), micros = took.as_micros() as u64, "request");
    response
}
