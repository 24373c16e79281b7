use std::{fs, path::PathBuf};

use clap::{Args, Subcommand};
use eyre::{OptionExt, Result, WrapErr, ensure};
use rootseal::{
    Error, Log,
    lots::{self, ShareId, ShareOptions},
};
use rootseal_server::qr_svg;
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    output::{Output, count, time},
    select_args::{OnlyArgs, SelectArgs},
};

const NO_URL: &str = "say where customers reach the service: rootseal config --public-url URL";

/// Make, list and withdraw the links under which the service shows a lot
#[derive(Args)]
#[command(after_help = "\
Anyone who has the link can read its records, until it is withdrawn. A forgotten record leaves it.

Examples:
  rootseal share create --stream L-0042 --growing --qr pallet.svg
  rootseal share list
  rootseal share withdraw ID")]
pub(crate) struct Share {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Make a link to the selected records
    Create(Box<Create>),
    /// List the links, newest first
    List,
    /// Write a link's QR code again
    Qr {
        /// Its id, or the whole link
        #[arg(value_parser = id_in)]
        id: ShareId,
        /// The SVG file to write
        #[arg(long, value_name = "PATH")]
        out: PathBuf,
    },
    /// End a link
    Withdraw {
        /// Its id, or the whole link
        #[arg(value_parser = id_in)]
        id: ShareId,
    },
}

#[derive(Args)]
struct Create {
    #[command(flatten)]
    select: SelectArgs,
    #[command(flatten)]
    only: OnlyArgs,
    /// Let records that match later join it [default: only those that match now]
    #[arg(long)]
    growing: bool,
    /// Your own note, which its readers never see
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    /// Also write the link as a QR code, to this SVG file
    #[arg(long, value_name = "PATH")]
    qr: Option<PathBuf>,
}

#[derive(Serialize)]
struct Listed {
    #[serde(flatten)]
    share: lots::Share,
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
}

fn id_in(text: &str) -> Result<ShareId, rootseal::causes::ParseShareIdError> {
    text.rsplit(['/', '=']).next().unwrap_or(text).parse()
}

fn url_of(log: &Log, id: ShareId) -> Option<String> {
    log.public_url().map(|site| format!("{site}/s/{id}"))
}

impl Share {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (log, out) = (context.log().await?, &context.out);
        let unknown = "no share has this id; `rootseal share list` shows them";
        match self.action {
            Action::Create(create) => return create.run(&log, out).await,
            Action::List => {
                let shares = log.shares().await?;
                if shares.is_empty() {
                    out.line("There are no shares.")?;
                }
                let listed = Vec::from_iter(
                    shares.into_iter().map(|share| Listed { url: url_of(&log, share.id), share }),
                );
                listed.iter().try_for_each(|listed| out.line(listed))?;
                out.json(&listed)?;
            }
            Action::Qr { id, out: path } => {
                ensure!(log.shared(id).await?.is_some(), unknown);
                write_qr(&log, id, &path)?;
                out.line(format_args!("Wrote {}.", path.display()))?;
                out.json(&serde_json::json!({ "url": url_of(&log, id) }))?;
            }
            Action::Withdraw { id } => {
                ensure!(log.withdraw_share(id).await?, unknown);
                out.line("Withdrawn. Dossiers that were downloaded stay valid.")?;
                out.json(&serde_json::json!({ "withdrawn": id }))?;
            }
        }
        Ok(Exit::Done)
    }
}

impl Create {
    async fn run(self, log: &Log, out: &Output) -> Result<Exit> {
        ensure!(self.qr.is_none() || log.public_url().is_some(), "for a QR code, {NO_URL}");
        let options =
            self.label.iter().fold(ShareOptions::default().growing(self.growing), ShareOptions::label);
        let handout = self.only.of(self.select.selector_of_existing(log, *out).await?);
        let share = match log.share(handout, options).await {
            Err(Error::NothingSelected) => {
                self.select.tell_no_match(out);
                return Ok(Exit::Invalid);
            }
            share => share?,
        };
        if let Some(Err(error)) = self.qr.as_ref().map(|path| write_qr(log, share.id, path)) {
            log.withdraw_share(share.id).await?;
            return Err(error);
        }
        let listed = Listed { url: url_of(log, share.id), share };
        out.line(listed.link())?;
        out.json(&listed)?;
        let later = if self.growing { ", and those that match later" } else { "" };
        out.note(format_args!(
            "Anyone who has this link can read {}{later}{}.",
            count(listed.share.records, "record"),
            listed.fields()
        ));
        if listed.url.is_none() {
            out.note(format_args!("The service shows it at /s/ID. For a whole link, {NO_URL}"));
        }
        Ok(Exit::Done)
    }
}

fn write_qr(log: &Log, id: ShareId, path: &PathBuf) -> Result<()> {
    let url = url_of(log, id).ok_or_else(|| eyre::eyre!("for a QR code, {NO_URL}"))?;
    ensure!(
        path.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg")),
        "a QR code is written as SVG, so end its name in .svg"
    );
    let image = qr_svg(&url).ok_or_eyre("the link is too long for a QR code")?;
    fs::write(path, image).wrap_err_with(|| format!("cannot write {}", path.display()))
}

impl Listed {
    fn fields(&self) -> String {
        self.share.only.as_ref().map(|only| format!("; only the fields {only}")).unwrap_or_default()
    }

    fn link(&self) -> String {
        self.url.clone().unwrap_or_else(|| self.share.id.to_string())
    }
}

impl std::fmt::Display for Listed {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let lots::Share { label, selects, growing, records, created, .. } = &self.share;
        let size = if *growing { "growing".into() } else { count(*records, "record") };
        let label = label.as_ref().map(|label| format!("  {label}")).unwrap_or_default();
        write!(f, "{}  {}  {size}{label}  ({selects}{})", self.link(), time(*created), self.fields())
    }
}
