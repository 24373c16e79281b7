//! What `add`, `certify` and `check` do with a reading.

mod advice;
mod flags;
mod folders;
mod hashes;
mod left_out;
mod passes;
mod released;

use std::{fs, path::PathBuf};

use serde_json::Value;

use crate::support::*;

fn fixture(name: &str) -> PathBuf {
    rootseal_tests::repo_root().join("tests/fixtures/v1-inputs").join(name)
}

impl User {
    /// Copies one of the files that release 0.1.0 has read.
    fn with_input(self, name: &str) -> Self {
        self.write(name, fs::read(fixture("files").join(name)).unwrap());
        self
    }

    fn append(&self, name: &str, more: &str) -> &Self {
        self.write(name, [fs::read(self.path(name)).unwrap(), more.into()].concat())
    }

    fn edit(&self, name: &str, from: &str, to: &str) -> &Self {
        let text = fs::read_to_string(self.path(name)).unwrap();
        assert!(text.contains(from), "no {from:?} in {name}");
        self.write(name, text.replacen(from, to, 1))
    }

    /// Runs a command line in which no argument has a space.
    fn sh(&self, line: &str) -> Ran {
        self.run(&line.split(' ').collect::<Vec<_>>())
    }

    /// The report on the one input of an `add` or `certify` that must succeed.
    #[track_caller]
    fn added(&self, line: &str) -> Value {
        self.sh(&format!("{line} --json")).exits(0).json()["inputs"][0].take()
    }

    /// The texts of the records that `find` gives.
    #[track_caller]
    fn found(&self, selector: &str) -> Vec<String> {
        let records = self.sh(&format!("find {selector} --json")).exits(0).json_lines();
        records.iter().map(|record| record["record"].as_str().unwrap_or("no text").to_owned()).collect()
    }
}
