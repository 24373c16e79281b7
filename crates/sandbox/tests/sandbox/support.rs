use alloy::consensus::{SignableTransaction, TxEip1559, TxEnvelope};
use alloy::eips::Encodable2718;
use alloy::primitives::{Address, B256, Bytes, Signature, TxKind, U256, bytes};
use alloy::providers::{Provider, RootProvider};
use alloy::rpc::client::RpcClient;
use alloy::signers::SignerSync;
use alloy::signers::local::PrivateKeySigner;
use alloy::transports::TransportResult;
use rootseal_receipt::SANDBOX_CHAIN_ID;
use rootseal_sandbox::Sandbox;

pub(crate) const GWEI: u128 = 1_000_000_000;

/// Creates a contract that adds 1 to slot 0, and logs and returns the sum.
pub(crate) const COUNTER: Bytes = bytes!("60145f8160095f39f3" "5f54600101805f555f52600760205fa160205ff3");

pub(crate) fn connect(sandbox: Sandbox) -> RootProvider {
    RootProvider::new(RpcClient::new(sandbox, true))
}

pub(crate) fn key(n: u8) -> PrivateKeySigner {
    PrivateKeySigner::from_bytes(&B256::repeat_byte(n)).unwrap()
}

pub(crate) fn transaction(nonce: u64, to: TxKind, input: Bytes) -> TxEip1559 {
    TxEip1559 {
        chain_id: SANDBOX_CHAIN_ID,
        nonce,
        gas_limit: 200_000,
        max_fee_per_gas: 5 * GWEI,
        max_priority_fee_per_gas: GWEI,
        to,
        input,
        ..TxEip1559::default()
    }
}

pub(crate) async fn send<T>(
    provider: &RootProvider,
    key: &PrivateKeySigner,
    unsigned: T,
) -> TransportResult<B256>
where
    T: SignableTransaction<Signature>,
    TxEnvelope: From<alloy::consensus::Signed<T>>,
{
    let signature = key.sign_hash_sync(&unsigned.signature_hash()).unwrap();
    let raw = TxEnvelope::from(unsigned.into_signed(signature)).encoded_2718();
    Ok(*provider.send_raw_transaction(&raw).await?.tx_hash())
}

pub(crate) fn counter() -> Address {
    key(1).address().create(0)
}

/// Deploys the counter in block 1, and calls it once in each of the next `calls` blocks.
pub(crate) async fn count_to(provider: &RootProvider, calls: u64) -> B256 {
    let mut last = send(provider, &key(1), transaction(0, TxKind::Create, COUNTER)).await.unwrap();
    for nonce in 1..=calls {
        last = send(provider, &key(1), transaction(nonce, counter().into(), Bytes::new())).await.unwrap();
    }
    last
}

pub(crate) async fn count(provider: &RootProvider) -> u64 {
    provider.get_storage_at(counter(), U256::ZERO).await.unwrap().to()
}
