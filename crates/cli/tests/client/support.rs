use std::{path::PathBuf, time::Duration};

use alloy::{eips::BlockId, providers::Provider};
use rootseal::{Key, Log, LogBuilder, Node};
use rootseal_tests::Anvil;
use serde_json::Value;
use tempfile::TempDir;

/// A directory that is removed with the test.
pub(crate) struct Place(TempDir);

impl Place {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn builder(&self) -> LogBuilder {
        Log::builder(self.path("log"))
    }

    pub(crate) async fn on_the_sandbox(&self) -> Log {
        self.builder().open_or_create().await.unwrap()
    }

    /// With anvil's first key.
    pub(crate) async fn on(&self, url: &str) -> Log {
        self.builder().rpc(url).signer(key(0)).open_or_create().await.unwrap()
    }
}

pub(crate) fn key(n: usize) -> Key {
    Anvil::key(n).parse().unwrap()
}

pub(crate) async fn rpc(anvil: &Anvil, method: &'static str, params: Value) -> Value {
    Node::http(&[anvil.url().into()]).unwrap().provider().client().request(method, params).await.unwrap()
}

/// How many transactions of anvil's first key are mined.
pub(crate) async fn mined(anvil: &Anvil) -> u64 {
    Node::http(&[anvil.url().into()]).unwrap().nonce(key(0).address(), BlockId::latest()).await.unwrap()
}

/// The limit is only there to end a test that has failed.
pub(crate) async fn until(what: &str, mut is_so: impl AsyncFnMut() -> bool) {
    let look = async {
        while !is_so().await {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(90), look)
        .await
        .unwrap_or_else(|_| panic!("waited in vain for {what}"));
}
