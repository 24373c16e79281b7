#![doc = include_str!("../README.md")]

mod brokers;
mod endpoint;
mod message;
mod mqtt;
mod nats;
mod options;
mod routes;
mod set_aside;
mod sink;
mod stop;

pub use brokers::{Activity, Brokers, Running};
pub use options::{MqttOptions, NatsOptions, OptionError, Options};
pub use set_aside::{SetAside, set_aside};
