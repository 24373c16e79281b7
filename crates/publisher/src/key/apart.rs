//! Runs a user's signer apart from the publisher, so that one that blocks or panics stops nothing else.

use std::sync::{Arc, LazyLock};

use alloy::{consensus::TypedTransaction, network::TxSigner, primitives::Signature};
use tokio::runtime::{Builder, Runtime};

pub(super) type AlloySigner = dyn TxSigner<Signature> + Send + Sync;

/// It lasts as long as the process, as a signer keeps its connections on the runtime that made them.
static RUNTIME: LazyLock<std::io::Result<Runtime>> = LazyLock::new(|| {
    Builder::new_multi_thread().worker_threads(1).thread_name("signer").enable_all().build()
});

/// The error is the cause in words.
pub(super) async fn sign(
    signer: Arc<AlloySigner>,
    mut transaction: TypedTransaction,
) -> Result<Signature, String> {
    let runtime = RUNTIME.as_ref().map_err(|error| format!("cannot start the signer's runtime: {error}"))?;
    let signing = runtime.spawn_blocking(move || runtime.block_on(signer.sign_transaction(&mut transaction)));
    signing.await.map_err(|_| "the signer panicked")?.map_err(|error| error.to_string())
}
