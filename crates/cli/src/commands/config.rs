use std::{io, str::FromStr};

use clap::Args;
use eyre::Result;
use rootseal::{lots::PublicUrl, status::Profile};
use rootseal_registry::PublisherName;

use crate::{
    context::Context,
    exit::Exit,
    output::{Output, chain_name, count},
    settings_args::{FieldsArgs, PolicyArgs, show_duration},
};

/// Show or change a store's nodes, fees, confirmations, name, public URL and fields
#[derive(Args)]
#[command(after_help = "\
A store's chain, registry and publisher never change, as its receipts name them. Only flags are stored: nothing is taken
from the environment.

Examples:
  rootseal config
  rootseal config --max-fee 80 --confirmations 12
  rootseal config --rpc URL --rpc SECOND_URL
  rootseal config --name \"Alpine Dairy\" --public-url https://trace.example.com")]
pub(crate) struct Config {
    /// Replace the JSON-RPC URLs; repeat it for fail-over
    #[arg(long, value_name = "URL")]
    rpc: Vec<String>,
    /// The name that your site states beside your address; "" removes it
    #[arg(long, value_name = "NAME", value_parser = or_none::<PublisherName>)]
    name: Option<Setting<PublisherName>>,
    /// Where customers reach the service, for links and QR codes; "" removes it
    #[arg(long, value_name = "URL", value_parser = or_none::<PublicUrl>)]
    public_url: Option<Setting<PublicUrl>>,
    #[command(flatten)]
    fields: FieldsArgs,
    #[command(flatten)]
    policy: PolicyArgs,
}

/// The alias keeps clap from taking the flag's value as optional.
type Setting<T> = Option<T>;

fn or_none<T: FromStr>(text: &str) -> Result<Setting<T>, T::Err> {
    (!text.is_empty()).then(|| text.parse()).transpose()
}

impl Config {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (mut log, mut config) = (context.log().await?, self.policy.config());
        config.rpc = self.rpc;
        config.name = self.name;
        config.fields = self.fields.choice();
        config.public_url = self.public_url;
        if context.keys.has_keystore_flag() {
            config.keystore = context.keys.keystore_to_remember()?;
        }
        log.save_config(config).await?;
        if self.fields.choice().is_some() {
            context.out.note(
                "This holds for records that are added from now on. Restart a service that is running.",
            );
        }
        let profile = log.profile();
        context.out.line(format_args!("Store {}", profile.store))?;
        show_profile(&context.out, &profile)?;
        context.out.json(&profile)?;
        Ok(Exit::Done)
    }
}

pub(super) fn show_profile(out: &Output, profile: &Profile) -> io::Result<()> {
    let through = match profile.rpc_urls {
        0 => String::new(),
        urls => format!(", through {}", count(urls as u64, "RPC URL")),
    };
    out.field("anchors on", format_args!("{}{through}", chain_name(profile.chain_id)))?;
    match profile.registry {
        Some(registry) => out.field("registry", registry)?,
        None => out.field("strategy", "single: one transaction for each record")?,
    }
    out.field("publisher", profile.publisher)?;
    profile.name.iter().try_for_each(|name| out.field("name", name))?;
    profile.public_url.iter().try_for_each(|url| out.field("public URL", url))?;
    if profile.fields {
        out.field("new records", "committed field by field")?;
    }
    out.field("confirmations", profile.confirmations)?;
    out.field("fee ceiling", profile.max_fee)?;
    out.field("replace after", show_duration(profile.replace_after))
}
