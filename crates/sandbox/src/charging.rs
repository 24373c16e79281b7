//! Tells the chains that charge as Ethereum does from those that do not.

use alloy::eips::BlockNumberOrTag;
use alloy::primitives::{Address, address};
use alloy::providers::{Provider, RootProvider};
use alloy_chains::NamedChain;
use serde::Serialize;
use serde_json::Value;

/// The OP Stack's contract that prices a transaction's data.
const OP_GAS_PRICE_ORACLE: Address = address!("0x420000000000000000000000000000000000000F");
/// Hedera's three networks, which `alloy-chains` does not list.
const HEDERA: [u64; 3] = [295, 296, 297];

/// How a chain's fees relate to the gas that Ethereum's rules count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Charging {
    /// Nothing shows that the fee is more than the gas times its price.
    #[default]
    Ethereum,
    /// A rollup that counts gas as Ethereum does, and may add a fee for the transaction's data.
    DataFee,
    /// A chain of Arbitrum's kind, which adds gas for the transaction's data.
    Arbitrum,
    /// A chain that counts or charges gas in a way of its own, such as zkSync, Hedera or Monad.
    Own,
}

impl Charging {
    /// What a figure under Ethereum's rules leaves out, as a sentence.
    pub fn caveat(self) -> Option<&'static str> {
        match self {
            Self::Ethereum => None,
            Self::DataFee => {
                Some("This rollup may add a fee for each transaction's data, which is not included.")
            }
            Self::Arbitrum => {
                Some("This chain adds gas for each transaction's data, which Ethereum's rules do not count.")
            }
            Self::Own => Some("This chain charges gas in its own way, so Ethereum's figures may be far off."),
        }
    }

    pub(crate) async fn of(provider: &RootProvider, chain_id: u64, header: &Value) -> Self {
        if let Some(listed) = Self::listed(chain_id) {
            return listed;
        }
        if !header["l1BatchNumber"].is_null() {
            return Self::Own;
        }
        if !header["sendRoot"].is_null() {
            return Self::Arbitrum;
        }
        let oracle =
            provider.get_code_at(OP_GAS_PRICE_ORACLE).block_id(BlockNumberOrTag::Latest.into()).await;
        if oracle.is_ok_and(|code| !code.is_empty()) { Self::DataFee } else { Self::Ethereum }
    }

    fn listed(chain_id: u64) -> Option<Self> {
        use NamedChain::*;
        if HEDERA.contains(&chain_id) {
            return Some(Self::Own);
        }
        match NamedChain::from_chain_id(chain_id)? {
            FilecoinMainnet | FilecoinCalibrationTestnet | Kusama | Polkadot | PolkadotTestnet => {
                Some(Self::Own)
            }
            Mantle | MantleSepolia | MegaEth | MegaEthTestnet | Monad | MonadTestnet => Some(Self::Own),
            Moonbase | Moonbeam | Moonriver => Some(Self::Own),
            chain if chain.is_elastic() || chain.is_tempo() => Some(Self::Own),
            chain if chain.is_arbitrum() => Some(Self::Arbitrum),
            Scroll | ScrollSepolia => Some(Self::DataFee),
            chain => chain.is_optimism().then_some(Self::DataFee),
        }
    }
}
