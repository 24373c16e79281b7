mod brokers;
mod watch;

use std::{
    io::IsTerminal,
    net::{SocketAddr, ToSocketAddrs},
    time::Duration,
};

use clap::Args;
use eyre::Result;
use rootseal::server::{Options, Server};
use serde::Serialize;
use tracing_subscriber::{filter::LevelFilter, filter::Targets, fmt, prelude::*};

use self::{brokers::BrokerArgs, watch::WatchArgs};
use crate::{
    context::Context,
    exit::Exit,
    output::SANDBOX_WARNING,
    settings_args::{PolicyArgs, duration, show_duration},
};

/// Take records over HTTP, NATS or MQTT or from a folder, publish them, and serve receipts and pages
#[derive(Args)]
#[command(after_help = "\
Writes take the bearer token in ROOTSEAL_TOKEN; without it, one is made and shown. With no store yet, it makes one on
the sandbox. Logs go to standard error, as JSON unless that is a terminal. Other commands work on the store meanwhile.

Examples:
  rootseal serve
  rootseal serve --every 1m --when-waiting 10000
  rootseal serve --listen 0.0.0.0:8080 --public-url https://proof.example.org
  rootseal serve --watch /srv/loggers --stream cold-store
  rootseal serve --nats nats://localhost --nats-stream PLANT
  rootseal serve --mqtt mqtt://localhost --mqtt-topic 'plant/+/temperature=temperatures'
  curl -H \"Authorization: Bearer $ROOTSEAL_TOKEN\" -d '{\"temp\":4.5}' localhost:8080/v1/streams/line-4/records")]
pub(crate) struct Serve {
    /// The address to listen on
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080", value_parser = address)]
    listen: SocketAddr,
    /// Publish once a record has waited this long
    #[arg(long, value_name = "TIME", default_value = "10m", value_parser = duration)]
    every: Duration,
    /// Also publish as soon as this many records wait
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    when_waiting: Option<u64>,
    /// The address under which visitors reach the service, for links and QR codes [default: from `rootseal config`]
    #[arg(long, value_name = "URL")]
    public_url: Option<String>,
    /// A node for the verification page to suggest; everyone sees it, so it must hold no API key
    #[arg(long, value_name = "URL")]
    public_rpc: Option<String>,
    /// Do not pass verifiers' calls to the store's node; without --public-rpc, visitors must then name their own
    #[arg(long)]
    no_relay: bool,
    /// How many calls the relay passes on in a day; keep it well within the node's quota
    #[arg(long, value_name = "N", default_value = "50000", value_parser = clap::value_parser!(u32).range(1000..))]
    relay_per_day: u32,
    /// Let anyone read the feed that watchers follow, without an auditor's token
    #[arg(long)]
    public_feed: bool,
    /// Memory for posts and brokers' messages, from their first byte to their answer; past it posts get 429
    #[arg(long, value_name = "MIB", default_value = "256", value_parser = clap::value_parser!(u32).range(1..4096))]
    queue: u32,
    /// Only store records and serve receipts, which needs no key
    #[arg(long)]
    no_publish: bool,
    /// error, warn, info, or debug for every request
    #[arg(long, value_name = "LEVEL", default_value = "info", env = "ROOTSEAL_LOG")]
    log: LevelFilter,
    #[command(flatten)]
    policy: PolicyArgs,
    #[command(flatten)]
    brokers: BrokerArgs,
    #[command(flatten)]
    watch: WatchArgs,
}

#[derive(Serialize)]
struct Listening<'a> {
    url: &'a str,
    token: Option<&'a str>,
    sandbox: bool,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let resolved =
        text.to_socket_addrs().ok().and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6));
    resolved.ok_or("expected an address and a port, such as 127.0.0.1:8080")
}

impl Serve {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        // First, so that a mistake in them makes no store.
        let options = self.options()?;
        let log = context.log_or_sandbox(context.builder().queue_bytes(self.queue << 20)).await?;
        let log = log.with_config(&self.policy.config())?;
        let log = if self.no_publish { log } else { context.signing(log).await? };
        let (out, is_sandbox) = (&context.out, log.profile().sandbox);
        self.start_logging(out.is_json());
        // Before the address is shown, so that a signal sent at once is not fatal.
        let stop = stop_signal()?;
        let server = Server::over(log, options).await?;

        let url = format!("http://{}", server.address());
        out.json(&Listening { url: &url, token: server.made_up_token(), sandbox: is_sandbox })?;
        out.line(format_args!("Listening on {url}"))?;
        out.field("verify", format_args!("{url}/"))?;
        out.field("operate", format_args!("{url}/operator"))?;
        if !self.no_publish {
            out.field("publishes", format_args!("within {}", show_duration(self.every)))?;
        }
        if let Some(folder) = &self.watch.folder {
            out.field("watches", folder.display())?;
        }
        if let Some(token) = server.made_up_token() {
            out.field("token", format_args!("{token}  (set ROOTSEAL_TOKEN to choose your own)"))?;
        }
        if is_sandbox {
            tracing::warn!("{SANDBOX_WARNING}");
        }
        server.run(stop).await?;
        Ok(Exit::Done)
    }

    fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.listen = self.listen;
        options.token =
            std::env::var_os("ROOTSEAL_TOKEN").map(|token| token.to_string_lossy().trim().to_owned());
        options.token.take_if(|token| token.is_empty());
        options.every = self.every;
        options.when_waiting = self.when_waiting;
        options.publishes = !self.no_publish;
        options.public_url = self.public_url.clone();
        options.public_rpc = self.public_rpc.clone();
        options.relays = !self.no_relay;
        options.relay_per_day = self.relay_per_day;
        options.public_feed = self.public_feed;
        options.watch = self.watch.check()?;
        options.brokers = self.brokers.check()?;
        Ok(options)
    }

    fn start_logging(&self, as_json: bool) {
        // Only our own crates: a dependency's log may hold a URL.
        let ours = Targets::new().with_target("rootseal", self.log);
        let (logs, lines) =
            (tracing_subscriber::registry().with(ours), fmt::layer().with_writer(std::io::stderr));
        if as_json || !std::io::stderr().is_terminal() {
            logs.with(lines.json().flatten_event(true)).init();
        } else {
            logs.with(lines.with_target(false)).init();
        }
    }
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
