use clap::Args;
use eyre::Result;
use rootseal_store::Location;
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
        let (store, target) = (context.open()?, self.target.parse::<Location>()?);
        let bar = progress("Copying", Work::Unknown);
        let records = store.migrate(&target)?.summary()?.records;
        drop(bar);
        let out = &context.out;
        out.line(format_args!("Copied {} to {target}.", count(records, "record")))?;
        out.line(format_args!(
            "Point --store or ROOTSEAL_STORE at it, and write no more to {}.",
            store.location()
        ))?;
        out.json(&Migrated { records, store: target.to_string() })?;
        Ok(Exit::Done)
    }
}
