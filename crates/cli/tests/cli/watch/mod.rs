//! `export --seals-only`, `audit --state`, the feed and `watch`.

mod bundles;
mod delivery;
mod feed;
mod histories;
mod hostile;
mod losses;
mod nodes;
mod running;
mod states;

use std::{
    io::{BufRead, BufReader, Lines},
    process::{Child, ChildStdout},
};

use alloy::primitives::B256;
use rootseal_tests::Anvil;
use serde_json::{Value, json};

use crate::{
    audit::{add, plant},
    service::served::Served,
    support::{Ran, User, address, rpc},
};

/// An operator on anvil, and an auditor who has no store.
struct Scene {
    anvil: Anvil,
    operator: User,
    auditor: User,
}

impl Scene {
    fn new() -> Self {
        let anvil = Anvil::start(&[]);
        Self { operator: User::on(&anvil), auditor: User::new(), anvil }
    }

    /// Adds a few records to each stream, and anchors them.
    fn anchor(&self, streams: &[&str]) {
        streams.iter().for_each(|stream| add(&self.operator, stream, 3));
        self.operator.run(&["publish"]).exits(0);
    }

    fn serve(&self) -> Served {
        serve(&self.operator)
    }

    /// A second operator, with a backup of the store as it is now.
    fn twin(&self) -> User {
        let twin = User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0));
        self.operator.run(&["backup", twin.path("rootseal-data").to_str().unwrap()]).exits(0);
        twin
    }

    fn rpc(&self, method: &'static str, params: Value) -> Value {
        rpc(self.anvil.url(), method, params)
    }

    /// Does `work`, and then takes its blocks off the chain.
    fn undone<T>(&self, work: impl FnOnce() -> T) -> T {
        let mark = self.rpc("evm_snapshot", json!([]));
        let result = work();
        self.rpc("evm_revert", json!([mark]));
        self.rpc("anvil_mine", json!([5]));
        result
    }

    /// Anchors the last snapshot of a seals-only bundle, past any store.
    fn plant_last_of(&self, bundle: &str) {
        let line = bundle.lines().rfind(|line| line.starts_with("snapshot ")).unwrap();
        let fields: Vec<&str> = line.split(' ').collect();
        plant(&self.anvil, fields[3].parse::<B256>().unwrap().0, fields[2].parse().unwrap());
    }

    fn arguments<'a>(&'a self, publisher: &'a str, command: &[&'a str], more: &[&'a str]) -> Vec<&'a str> {
        [command, &["--rpc", self.anvil.url(), "--publisher", publisher, "--state", "watch.json"], more]
            .concat()
    }

    /// One look, for people.
    fn look_at(&self, address_of_feed: &str, more: &[&str]) -> Ran {
        let url = format!("http://{address_of_feed}");
        self.auditor.run(&self.arguments(&address(0), &["watch", &url, "--once"], more))
    }

    fn look(&self, served: &Served, more: &[&str]) -> Ran {
        self.look_at(&served.address, &[more, &["--json"]].concat())
    }

    fn advance(&self, bundle: &str, more: &[&str]) -> Ran {
        self.auditor.run_with_input(&self.arguments(&address(0), &["audit", "-"], more), bundle)
    }

    fn keep_watching(&self, served: &Served) -> Running {
        let (url, publisher) = (format!("http://{}", served.address), address(0));
        let arguments = self.arguments(&publisher, &["watch", &url], &["--json", "--every", "100ms"]);
        let mut child = self.auditor.command(&arguments).spawn().unwrap();
        Running { lines: BufReader::new(child.stdout.take().unwrap()).lines(), child }
    }

    fn state(&self) -> String {
        std::fs::read_to_string(self.auditor.path("watch.json")).unwrap()
    }
}

/// A watcher that is killed with SIGKILL on drop.
struct Running {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Running {
    /// The next line that has this value.
    fn until(&mut self, field: &str, value: impl Into<Value>) -> Value {
        let value = value.into();
        let mut lines = self.lines.by_ref().take(2000).map(|line| line.unwrap().parse::<Value>().unwrap());
        lines
            .find(|line| line[field] == value)
            .unwrap_or_else(|| panic!("no line has {value} as its {field}"))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn serve(operator: &User) -> Served {
    Served::start(operator, &["--no-publish", "--public-feed"])
}

fn seals(operator: &User, since: u64) -> String {
    operator.run(&["export", "--seals-only", "--since", &since.to_string(), "--out", "-"]).exits(0).stdout
}

/// Each event as its kind and its anchors, such as `disowned 2-3`.
fn events(ran: &Ran) -> Vec<String> {
    let describe = |line: &Value| {
        let runs = line["anchors"].as_array().unwrap().iter();
        let runs = runs.map(|run| {
            if run[0] == run[1] { format!(" {}", run[0]) } else { format!(" {}-{}", run[0], run[1]) }
        });
        format!("{}{}", line["event"].as_str().unwrap(), runs.collect::<String>())
    };
    ran.json_lines().iter().filter(|line| line["event"] != "verdict").map(describe).collect()
}

#[track_caller]
fn expect(ran: Ran, status: i32, expected: &[&str]) -> Value {
    let ran = ran.exits(status);
    assert_eq!(events(&ran), expected, "{}", ran.stdout);
    ran.json_lines().pop().unwrap()
}
