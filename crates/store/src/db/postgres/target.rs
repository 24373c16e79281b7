//! A `postgres://` URL: libpq's form, with `schema` added.

use std::time::Duration;

use tokio_postgres::Config;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{settings::Settings, tls};
use crate::error::{Result, StoreError};

pub(super) const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) struct Target {
    pub(super) config: Config,
    pub(super) tls: MakeRustlsConnect,
    /// Holds the store's tables, so that they meet no others in the database.
    pub(super) schema: String,
    /// The URL without its password.
    pub(crate) shown: String,
}

fn bad(cause: impl Into<String>) -> StoreError {
    StoreError::Location(cause.into())
}

impl Target {
    pub(crate) fn parse(url: &str) -> Result<Self> {
        // As in the driver, the first `@` ends the credentials, so a password may hold a `?`.
        let (scheme, rest) = url.split_once("://").unwrap_or_default();
        let (credentials, rest) = rest.split_at(rest.find('@').map_or(0, |at| at + 1));
        if rest.contains('@') {
            return Err(bad("write an @ in a user name or password as %40"));
        }
        let (address, query) = rest.split_once('?').unwrap_or((rest, ""));

        let mut settings =
            Settings::of_url(credentials.trim_end_matches('@'), address, query).map_err(bad)?;
        let is_root_in_url = settings.get("sslrootcert").is_some();
        settings.complete().map_err(bad)?;
        let (schema, password) = (settings.take_even_if_empty("schema"), settings.take_password());
        let (mode, tls) = tls::configure(&mut settings, is_root_in_url).map_err(bad)?;
        // The cause names the option at fault, not its value.
        let config = settings.for_driver().map_err(bad)?.parse::<Config>();
        let mut config = config.map_err(|error| bad(super::describe(&error)))?;
        config.ssl_mode(mode);
        if let Some(password) = password {
            config.password(password);
        }
        set_defaults(&mut config);

        let schema = schema.unwrap_or("rootseal".into());
        if !(1..=63).contains(&schema.len())
            || !schema.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
        {
            return Err(bad("a schema's name has up to 63 lower-case letters, digits and underscores"));
        }
        let user = credentials.split([':', '@']).next().filter(|user| !user.is_empty());
        let user = user.map(|user| format!("{user}@")).unwrap_or_default();
        let harmless: Vec<&str> =
            query.split('&').filter(|pair| !pair.is_empty() && !pair.contains("password")).collect();
        let mark = if harmless.is_empty() { "" } else { "?" };
        Ok(Self {
            config,
            tls,
            schema,
            shown: format!("{scheme}://{user}{address}{mark}{}", harmless.join("&")),
        })
    }
}

/// Sets what the URL leaves open. A server that has vanished must be noticed in seconds, not in TCP's two hours.
fn set_defaults(config: &mut Config) {
    if config.get_application_name().is_none() {
        config.application_name("rootseal");
    }
    if config.get_connect_timeout().is_none() {
        config.connect_timeout(CONNECT_TIMEOUT);
    }
    if config.get_tcp_user_timeout().is_none() {
        config.tcp_user_timeout(Duration::from_secs(30));
    }
    if config.get_keepalives_interval().is_none() {
        config.keepalives_idle(Duration::from_secs(10)).keepalives_interval(Duration::from_secs(5));
    }
}
