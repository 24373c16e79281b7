use clap::Args;
use eyre::Result;
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    output::{Work, count, progress},
};

/// Copy the store to PostgreSQL, or back, with every index, link and receipt unchanged
#[derive(Args)]
#[command(after_help = "\
Stop whatever writes to the store first, and use only the copy afterwards: two stores on one key stop each other.
The password can come from PGPASSWORD.

Examples:
  rootseal migrate postgres://rootseal@db.internal/records?sslmode=verify-full
  rootseal migrate ./local-copy --store postgres://rootseal@db.internal/records")]
pub(crate) struct Migrate {
    /// A postgres:// URL or a directory that holds no store
    #[arg(value_name = "TO")]
    target: String,
}

#[derive(Serialize)]
struct Migrated {
    records: u64,
    store: String,
}

impl Migrate {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let log = context.log().await?;
        let bar = progress("Copying", Work::Unknown);
        let copy = log.migrate(&self.target).await?;
        let (target, records) = (copy.profile().store, copy.totals().await?.records);
        drop(bar);
        let out = &context.out;
        out.line(format_args!("Copied {} to {target}.", count(records, "record")))?;
        out.line(format_args!(
            "Point --store or ROOTSEAL_STORE at it, and write no more to {}.",
            log.profile().store
        ))?;
        out.json(&Migrated { records, store: target })?;
        Ok(Exit::Done)
    }
}
