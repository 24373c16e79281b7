//! The flags that several commands share.

use std::time::Duration;

use clap::Args;
use rootseal::{Config, Confirmations, GasPrice};

/// RPC URLs, which often hold API keys.
#[derive(Args)]
pub(crate) struct RpcArgs {
    /// A node's JSON-RPC URL; repeat it for fail-over
    #[arg(long, value_name = "URL", env = "ROOTSEAL_RPC_URL", hide_env_values = true, value_delimiter = ' ')]
    rpc: Vec<String>,
}

impl RpcArgs {
    /// `None` if none was given. An empty `--rpc` is a bad URL, and must not mean the sandbox.
    pub(crate) fn urls(&self) -> Option<&[String]> {
        Some(self.rpc.as_slice()).filter(|urls| !urls.is_empty())
    }
}

#[derive(Args)]
pub(crate) struct PolicyArgs {
    /// Blocks before an anchor counts, or `finalized` [new store: 1]
    #[arg(long, value_name = "N")]
    confirmations: Option<Confirmations>,
    /// The fee ceiling per gas; above it the publisher waits [new store: 200, or four times the chain's price]
    #[arg(long, value_name = "GWEI")]
    max_fee: Option<GasPrice>,
    /// The least time between automatic replacements [new store: 1m]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    replace_after: Option<Duration>,
}

impl PolicyArgs {
    pub(crate) fn config(&self) -> Config {
        let mut config = Config::default();
        config.confirmations = self.confirmations;
        config.max_fee = self.max_fee;
        config.replace_after = self.replace_after;
        config
    }
}

#[derive(Args)]
pub(crate) struct FieldsArgs {
    /// Commit each record field by field, so that a receipt can show some fields and hide the others
    #[arg(long)]
    fields: bool,
    /// Commit each record as one text [default, unless the store has `config --fields`]
    #[arg(long, conflicts_with = "fields")]
    no_fields: bool,
}

impl FieldsArgs {
    pub(crate) fn choice(&self) -> Option<bool> {
        (self.fields || self.no_fields).then_some(self.fields)
    }
}

const LONGEST: Duration = Duration::from_secs(3650 * 24 * 60 * 60);

/// Parses `90s`, `10m`, `1h30m` or `1d`; a bare number is seconds.
pub(crate) fn duration(text: &str) -> Result<Duration, String> {
    let parsed = text.parse().map(Duration::from_secs).ok().or_else(|| {
        let span: jiff::Span = text.parse().ok()?;
        span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok()?.try_into().ok()
    });
    parsed
        .filter(|duration| !duration.is_zero() && *duration <= LONGEST)
        .ok_or_else(|| "expected a length of time such as 500ms, 30s, 10m, 2h or 1d".into())
}

/// The inverse of [`duration`].
pub(crate) fn show_duration(duration: Duration) -> String {
    format!("{:#}", jiff::SignedDuration::try_from(duration).unwrap_or(jiff::SignedDuration::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_read_as_people_write_them() {
        for (text, millis) in
            [("45", 45_000), ("500ms", 500), ("10m", 600_000), ("1h30m", 5_400_000), ("1d", 86_400_000)]
        {
            assert_eq!(duration(text), Ok(Duration::from_millis(millis)));
            assert_eq!(duration(&show_duration(Duration::from_millis(millis))), duration(text));
        }
        for text in ["", "0", "-5s", "soon", "1mo", "18446744073709551615"] {
            assert!(duration(text).is_err(), "{text}");
        }
    }
}
