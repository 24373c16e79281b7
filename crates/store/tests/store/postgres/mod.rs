//! PostgreSQL as it is run in production: busy, behind a pooler, or managed by someone else.

mod certificates;
mod environment;
mod managed;
mod pooler;
mod relay;
mod writers;

use rootseal_receipt::Record;
use rootseal_store::{Appended, Store, StoreError, Submission};

use crate::support::{IDENTITY, stream};

fn create(url: &str) -> Store {
    Store::create(&url.parse().unwrap(), IDENTITY, &()).unwrap()
}

fn submission(name: &str, text: &str) -> Submission {
    Submission::new(stream(name), [Record::Text(text)]).unwrap()
}

/// Stores one record, and returns its index.
fn post(store: &Store, name: &str, text: &str) -> Result<String, StoreError> {
    match &store.append(&[submission(name, text)])?[0] {
        Appended::Stored(tickets) => Ok(tickets[0].index.to_string()),
        other => panic!("{other:?}"),
    }
}
