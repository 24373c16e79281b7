#![doc = include_str!("../README.md")]

mod app;
mod attendance;
mod auth;
mod body;
mod clock;
mod connections;
mod inquiry;
mod limits;
mod metrics;
mod options;
mod problem;
mod qr;
mod query;
mod routes;
mod rpc;
mod selection;
mod server;
mod tokens;
mod unread;
mod upload;

pub use options::Options;
pub use qr::qr_svg;
pub use server::{ServeError, Server};
pub use tokens::{TokenInfo, create_auditor_token, create_token, list_tokens, revoke_token};
