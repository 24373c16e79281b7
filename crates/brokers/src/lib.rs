#![doc = include_str!("../README.md")]
#![cfg_attr(
    not(all(feature = "mqtt", feature = "nats")),
    allow(unused, reason = "some parts serve one broker")
)]

mod brokers;
mod dropped;
#[cfg(any(feature = "mqtt", feature = "nats"))]
mod endpoint;
mod message;
#[cfg(feature = "mqtt")]
mod mqtt;
#[cfg(feature = "nats")]
mod nats;
mod options;
mod routes;
mod set_aside;
mod sink;
mod stop;

pub use brokers::{Activity, Brokers, Running};
pub use dropped::{Dropped, dropped};
pub use options::{MqttOptions, NatsOptions, OptionError, Options};
pub use set_aside::{SetAside, set_aside};
