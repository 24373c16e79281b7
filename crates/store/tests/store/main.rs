//! One conformance suite, run on both databases.
#![allow(clippy::duplicate_mod, reason = "each module is compiled once for each database")]

mod postgres;
mod postgres_server;
mod sqlite_files;
mod support;

#[path = "."]
mod on_sqlite {
    const DATABASE: crate::support::Database = crate::support::Database::Sqlite;

    mod erasure;
    mod imports;
    mod intake;
    mod leases;
    mod ledger;
    mod log;
    mod migration;
    mod opening;
    mod packing;
    mod search;
    mod upgrade;
    mod upkeep;
}

#[path = "."]
mod on_postgres {
    const DATABASE: crate::support::Database = crate::support::Database::Postgres;

    mod erasure;
    mod imports;
    mod intake;
    mod leases;
    mod ledger;
    mod log;
    mod migration;
    mod opening;
    mod packing;
    mod search;
    mod upgrade;
    mod upkeep;
}

#[path = "."]
mod behind_a_pooler {
    const DATABASE: crate::support::Database = crate::support::Database::Pooled;

    mod intake;
    mod leases;
    mod ledger;
    mod opening;
}
