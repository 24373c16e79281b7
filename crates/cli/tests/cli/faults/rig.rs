//! An operator whose node mines only when told to, behind a proxy.

use std::{
    io::{self, BufRead, BufReader},
    process::Child,
};

use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::{Value, json};

use super::payments::{Payment, assert_spend_is, payments};
use crate::support::*;

pub(super) const TREE: &str = "tree";
pub(super) const STRATEGIES: [&str; 2] = [TREE, "single"];
pub(super) const SEND: &str = "eth_sendRawTransaction";
pub(super) const GWEI: u64 = 1_000_000_000;
/// The tip that anvil suggests.
pub(super) const TIP: u64 = GWEI;

/// Replaces an attempt as soon as a block has passed it over.
pub(super) const IMPATIENT: [&str; 2] = ["--replace-after", "1ms"];
/// Only there to end a test that has failed.
const PATIENCE: [&str; 2] = ["--timeout", "2m"];

pub(super) struct Rig {
    pub(super) user: User,
    pub(super) proxy: Proxy,
    pub(super) anvil: Anvil,
    strategy: &'static str,
    /// The index that `add` gave each record, whose text is its place here.
    indexes: Vec<String>,
    first_nonce: u64,
}

impl Rig {
    /// The store starts with one record waiting.
    pub(super) fn new(strategy: &'static str) -> Self {
        Self::with(strategy, &[], &[])
    }

    pub(super) fn with(strategy: &'static str, anvil_args: &[&str], init_args: &[&str]) -> Self {
        println!("strategy {strategy}, anvil {anvil_args:?}, init {init_args:?}");
        let anvil = Anvil::start(anvil_args);
        let proxy = Proxy::start(anvil.url());
        Self::on(anvil, proxy, strategy, init_args)
    }

    /// For a proxy that has its script before `init` runs.
    pub(super) fn on(anvil: Anvil, proxy: Proxy, strategy: &'static str, init_args: &[&str]) -> Self {
        let user = User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0));
        user.run(&[&["init", "--rpc", proxy.url(), "--strategy", strategy], init_args].concat()).exits(0);
        let first_nonce = mined(&anvil, &address(0));
        let mut rig = Self { user, proxy, anvil, strategy, indexes: Vec::new(), first_nonce };
        rig.automine(false);
        rig.add("a");
        rig
    }

    pub(super) fn add(&mut self, stream: &str) {
        let args = ["add", "-", "--stream", stream, "--json"];
        let added = self.user.run_with_input(&args, record(self.indexes.len())).exits(0).json();
        self.indexes.push(added["inputs"][0]["first"].as_str().unwrap().into());
    }

    pub(super) fn rpc(&self, method: &'static str, params: Value) -> Value {
        rpc(self.anvil.url(), method, params)
    }

    pub(super) fn automine(&self, on: bool) {
        self.rpc("evm_setAutomine", json!([on]));
    }

    pub(super) fn mine(&self, blocks: u64) {
        for _ in 0..blocks {
            self.rpc("evm_mine", json!([]));
        }
    }

    pub(super) fn mine_at_base_fee(&self, wei: u64) {
        self.rpc("anvil_setNextBlockBaseFeePerGas", json!([format!("{wei:#x}")]));
        self.mine(1);
    }

    pub(super) fn drop_pool(&self) {
        self.rpc("anvil_dropAllTransactions", json!([]));
    }

    pub(super) fn pending(&self) -> u64 {
        quantity(&self.rpc("txpool_status", json!([]))["pending"])
    }

    /// The transactions mined from the store's key since `init`.
    pub(super) fn mined(&self) -> u64 {
        mined(&self.anvil, &address(0)) - self.first_nonce
    }

    /// The signed transaction that was last sent to the proxy.
    pub(super) fn last_sent(&self) -> Value {
        self.proxy.requests(SEND).pop().unwrap()[0].clone()
    }

    pub(super) fn status(&self) -> Value {
        self.user.json(&["status"])
    }

    pub(super) fn step(&self, args: &[&str]) -> Ran {
        self.user.run(&[&["publish", "--no-wait", "--json"], args].concat())
    }

    /// One step of publishing, which must end in the wait named `code`.
    #[track_caller]
    pub(super) fn waits(&self, code: &str, args: &[&str]) -> Ran {
        let ran = self.step(args).exits(3);
        assert_eq!(ran.json()["waitingFor"]["code"], code, "{ran:?}");
        ran
    }

    /// Publishes to the end, on a chain that mines by itself.
    #[track_caller]
    pub(super) fn publish(&self, args: &[&str]) -> Ran {
        self.user.run(&[&["publish"], &PATIENCE[..], args].concat())
    }

    pub(super) fn start_publishing(&self, args: &[&str]) -> Running {
        Running(self.user.command(&[&["publish"], &PATIENCE[..], args].concat()).spawn().unwrap())
    }

    /// Steps and mines in turn until every record is anchored.
    #[track_caller]
    pub(super) fn settle(&self) {
        for _ in 0..40 {
            let ran = self.step(&[]);
            if ran.status == Some(0) {
                return;
            }
            ran.exits(3);
            self.mine(1);
        }
        self.step(&[]).exits(0);
    }

    /// What anchoring all records together should take.
    pub(super) fn one_batch(&self) -> u64 {
        if self.strategy == TREE { 1 } else { self.indexes.len() as u64 }
    }

    /// Every record must end up anchored at the index that it was given, for exactly so many mined transactions.
    #[track_caller]
    pub(super) fn finish(&self, transactions: u64) {
        self.settle();
        assert_eq!(self.user.verify_all(), self.indexes.len());
        for (place, index) in self.indexes.iter().enumerate() {
            assert_eq!(self.user.json(&["receipt", index])["record"], record(place), "at {index}");
        }
        // Whatever is still in the pool would be a further fee.
        self.mine(1);
        assert_eq!((self.mined(), self.pending()), (transactions, 0));
    }

    /// As [`finish`](Self::finish), for one transaction at each of these tips.
    #[track_caller]
    pub(super) fn finish_at(&self, tips: &[u64]) {
        self.finish(tips.len() as u64);
        self.has_paid(tips);
    }

    /// Since `init`, the key must have paid just these tips, and `status` must count every fee.
    #[track_caller]
    pub(super) fn has_paid(&self, tips: &[u64]) {
        assert_eq!(self.payments().iter().map(|paid| paid.tip).collect::<Vec<_>>(), tips);
        assert_spend_is(&self.user, &payments(&self.anvil));
    }

    /// What the store's key has paid since `init`.
    pub(super) fn payments(&self) -> Vec<Payment> {
        payments(&self.anvil).split_off(self.first_nonce as usize)
    }

    pub(super) fn receipts(&self) -> String {
        self.user.run(&["receipt", "--all"]).exits(0).stdout
    }

    /// As a stranger would, past the proxy.
    pub(super) fn verify(&self, receipts: &str) -> Ran {
        User::new().run_with_input(&["verify", "-", "--rpc", self.anvil.url()], receipts)
    }
}

/// Mines a block after each send, before the sender's next request is answered.
pub(super) fn mine_after_each_send(anvil: &Anvil, proxy: &Proxy) {
    let (url, mut has_sent) = (anvil.url().to_owned(), false);
    proxy.script(move |method| {
        if std::mem::replace(&mut has_sent, method == SEND) {
            rpc(&url, "evm_mine", json!([]));
        }
        Treatment::Forward
    });
}

/// The least that replaces a tip.
pub(super) fn raised(tip: u64) -> u64 {
    tip + tip / 10 + 1
}

fn record(place: usize) -> String {
    json!({ "n": place }).to_string()
}

pub(super) fn quantity(value: &Value) -> u64 {
    u64::from_str_radix(&value.as_str().unwrap()[2..], 16).unwrap()
}

/// A `publish` in the background. Dropping it is kill -9.
pub(super) struct Running(pub(super) Child);

impl Running {
    /// Returns once it has said `text`.
    #[track_caller]
    pub(super) fn until_it_says(mut self, text: &str) -> Self {
        let mut lines = BufReader::new(self.0.stderr.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains(text)), "it ended without saying {text:?}");
        self
    }

    pub(super) fn has_ended(&mut self) -> bool {
        self.0.try_wait().unwrap().is_some()
    }

    pub(super) fn end(mut self) -> Ran {
        // Its standard output is too short to fill the pipe meanwhile.
        let stderr = io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        let stdout = io::read_to_string(self.0.stdout.take().unwrap()).unwrap();
        Ran { status: self.0.wait().unwrap().code(), stdout, stderr }
    }

    #[track_caller]
    pub(super) fn succeeds(self) {
        self.end().exits(0);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}
