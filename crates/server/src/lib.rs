#![doc = include_str!("../README.md")]

mod app;
mod attendance;
mod body;
mod connections;
mod intake;
mod leadership;
mod metrics;
mod problem;
mod publishing;
mod qr;
mod routes;
mod server;
mod tokens;

pub use server::{Options, ServeError, Server};
pub use tokens::{TokenInfo, create_token, list_tokens, revoke_token};
