use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Output, Stdio},
};

use alloy::providers::Provider;
use rootseal_registry::Node;
use rootseal_tests::Anvil;
pub(crate) use rootseal_tests::free_port;
use serde_json::{Value, json};
use tempfile::TempDir;

/// A user with an empty working directory and an environment of their own.
pub(crate) struct User {
    directory: TempDir,
    environment: Vec<(String, String)>,
}

impl User {
    pub(crate) fn new() -> Self {
        Self { directory: tempfile::tempdir().unwrap(), environment: Vec::new() }
    }

    /// An operator with anvil's first key and a store on that node.
    pub(crate) fn on(anvil: &Anvil) -> Self {
        let user = Self::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0));
        user.run(&["init", "--rpc", anvil.url()]).exits(0);
        user
    }

    pub(crate) fn with(mut self, variable: &str, value: &str) -> Self {
        self.environment.push((variable.into(), value.into()));
        self
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub(crate) fn command(&self, args: &[&str]) -> Command {
        // Another build can stand in, to show that a test finds the fault of an earlier release.
        let program = std::env::var_os("ROOTSEAL_BIN");
        let mut command = Command::new(program.unwrap_or_else(|| env!("CARGO_BIN_EXE_rootseal").into()));
        command.args(args).current_dir(&self.directory).env_clear().envs(self.environment.iter().cloned());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn run(&self, args: &[&str]) -> Ran {
        self.command(args).output().unwrap().into()
    }

    pub(crate) fn run_with_input(&self, args: &[&str], input: impl AsRef<[u8]> + Send) -> Ran {
        let mut child = self.command(args).stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // The program may stop reading early.
            scope.spawn(move || stdin.write_all(input.as_ref()));
            child.wait_with_output().unwrap().into()
        })
    }

    /// The `--json` result of a command that must succeed.
    pub(crate) fn json(&self, args: &[&str]) -> Value {
        self.run(&[args, &["--json"]].concat()).exits(0).json()
    }

    /// Verifies every anchored record's receipt, and returns how many there are.
    pub(crate) fn verify_all(&self) -> usize {
        let receipts = self.run(&["receipt", "--all"]).exits(0).stdout;
        let verdicts = self.run_with_input(&["verify", "-", "--json"], &receipts).exits(0).json_lines();
        assert_eq!(verdicts.len(), receipts.lines().count());
        verdicts.len()
    }
}

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "\n{:.4000}{:.4000}", self.stdout, self.stderr);
        self
    }

    /// On either output.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.mentions(text), "no {text:?} in\n{:.4000}{:.4000}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn hides(self, text: &str) -> Self {
        assert!(!self.mentions(text), "{text:?} in\n{:.4000}{:.4000}", self.stdout, self.stderr);
        self
    }

    fn mentions(&self, text: &str) -> bool {
        self.stdout.contains(text) || self.stderr.contains(text)
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    pub(crate) fn json_lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub(crate) fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

pub(crate) fn example() -> PathBuf {
    rootseal_tests::repo_root().join("examples/cold-chain.csv")
}

/// Runs `work` with a connection to a node of the test's own.
pub(crate) fn with_node<T>(url: &str, work: impl AsyncFnOnce(Node) -> T) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(work(Node::http(&[url.into()]).unwrap()))
}

pub(crate) fn rpc(url: &str, method: &'static str, params: Value) -> Value {
    with_node(url, async |node| node.provider().client().request(method, params).await.unwrap())
}

pub(crate) fn quantity(value: &Value) -> u64 {
    u64::from_str_radix(&value.as_str().unwrap()[2..], 16).unwrap()
}

/// The gas of the first transaction in a node's newest block.
pub(crate) fn last_gas(url: &str) -> u64 {
    let hash = &rpc(url, "eth_getBlockByNumber", json!(["latest", false]))["transactions"][0];
    quantity(&rpc(url, "eth_getTransactionReceipt", json!([hash]))["gasUsed"])
}

/// The address of anvil's key `n`.
pub(crate) fn address(n: usize) -> String {
    Anvil::key(n).parse::<alloy::signers::local::PrivateKeySigner>().unwrap().address().to_string()
}

/// How many of an account's transactions are mined.
pub(crate) fn mined(anvil: &Anvil, account: &str) -> u64 {
    with_node(anvil.url(), async |node| {
        node.nonce(account.parse().unwrap(), alloy::eips::BlockId::latest()).await.unwrap()
    })
}
