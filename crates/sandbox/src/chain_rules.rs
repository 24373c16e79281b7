//! Finds out which rules a chain runs.
//!
//! A header's fields give the oldest rules that fit. Osaka added none, and many chains take Ethereum's opcodes
//! without its fields, so the node also runs a few bytes of code. `eth_config` would not do: it names no rules,
//! and few nodes have it.

use std::fmt;

use alloy::eips::BlockNumberOrTag;
use alloy::primitives::{B256, Bytes, U256, hex};
use alloy::providers::{Provider, RootProvider};
use alloy::transports::{TransportErrorKind, TransportResult};
use revm::primitives::eip8038;
use rootseal_receipt::SANDBOX_CHAIN_ID;
use serde::Serialize;
use serde_json::Value;

use crate::charging::Charging;
use crate::rules::Rules;

/// The header field that each upgrade added, newest first.
const FIELDS: [(Rules, &str); 5] = [
    (Rules::Amsterdam, "slotNumber"),
    (Rules::Prague, "requestsHash"),
    (Rules::Cancun, "parentBeaconBlockRoot"),
    (Rules::Shanghai, "withdrawalsRoot"),
    (Rules::London, "baseFeePerGas"),
];

/// Code that leaves 1 on the stack only from that upgrade on, newest first.
const FEATURES: [(Rules, &[u8]); 4] = [
    // CLZ(1) != 0
    (Rules::Osaka, &hex!("6001 1e 15 15")),
    // A call to address 11 without input fails, as the BLS precompile is there.
    (Rules::Prague, &hex!("6000 6000 6000 6000 600b 611000 fa 15")),
    // TLOAD(0) == 0
    (Rules::Cancun, &hex!("6000 5c 15")),
    // PUSH0 == 0
    (Rules::Shanghai, &hex!("5f 15")),
];

/// Leaves the gas of the first `BALANCE` of an account: the gas before, less the gas after and 7 for other steps.
const ACCOUNT_READ: &[u8] = &hex!("5a 61dead 31 50 5a 6007 01 90 03");
const ACCOUNT_READ_IN_ISTANBUL: u64 = 700;
const ACCOUNT_READ_FROM_BERLIN: u64 = 2600;
/// Returns the word on top of the stack.
const RETURN_TOP: &[u8] = &hex!("6000 52 6020 6000 f3");

/// The rules that a chain runs, and how that is known. The default is Osaka, assumed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ChainRules {
    /// The version of the EVM.
    #[serde(rename = "name")]
    pub rules: Rules,
    /// What shows it.
    pub known_by: KnownBy,
    /// Whether the chain charges more than these rules count.
    pub charging: Charging,
}

/// What shows a chain's rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum KnownBy {
    /// Nothing, as no node told.
    #[default]
    Assumption,
    /// The chain is the sandbox.
    Sandbox,
    /// The fields of a block's header, as the node ran no probe. The true rules may be later ones.
    Header,
    /// Those fields, and code that the node ran.
    Probes,
}

impl ChainRules {
    /// The rules of a block. It only reads, and a probe that fails leaves what the header shows.
    ///
    /// # Errors
    ///
    /// If the node does not give its chain id or the block.
    pub async fn of(provider: &RootProvider, block: BlockNumberOrTag) -> TransportResult<Self> {
        let chain_id = provider.get_chain_id().await?;
        if chain_id == SANDBOX_CHAIN_ID {
            return Ok(Self { known_by: KnownBy::Sandbox, ..Self::default() });
        }
        let header: Value = provider.client().request("eth_getBlockByNumber", (block, false)).await?;
        if !header.is_object() {
            return Err(TransportErrorKind::custom_str(&format!("the node does not have block {block}")));
        }
        let shown = FIELDS.iter().find(|(_, field)| !header[field].is_null());
        let from_header = Self {
            rules: shown.map_or(Rules::Berlin, |(rules, _)| *rules),
            known_by: KnownBy::Header,
            charging: Charging::of(provider, chain_id, &header).await,
        };
        Ok(from_header.probed(provider, block).await.unwrap_or(from_header))
    }

    /// `None` if the node cannot be probed.
    async fn probed(mut self, provider: &RootProvider, block: BlockNumberOrTag) -> Option<Self> {
        self.known_by = KnownBy::Probes;
        // Every EVM runs this one, so a later refusal is about the feature and not about probing.
        match probe(provider, block, ACCOUNT_READ).await.ok()?.try_into().ok()? {
            eip8038::COLD_ACCOUNT_ACCESS => self.rules = Rules::Amsterdam,
            ACCOUNT_READ_FROM_BERLIN if self.rules == Rules::Amsterdam => self.rules = Rules::AmsterdamDraft,
            ACCOUNT_READ_FROM_BERLIN => {}
            ACCOUNT_READ_IN_ISTANBUL if self.rules == Rules::Berlin => self.rules = Rules::Istanbul,
            _ => self.charging = Charging::Own,
        }
        for (rules, code) in FEATURES {
            if rules <= self.rules {
                break;
            }
            match probe(provider, block, code).await {
                Ok(word) if word == U256::ONE => self.rules = rules,
                Err(outage) if !outage.is_error_resp() => return None,
                _ => {}
            }
        }
        Some(self)
    }
}

/// Has the node run `code` as a contract's creation, which needs nothing deployed.
async fn probe(provider: &RootProvider, block: BlockNumberOrTag, code: &[u8]) -> TransportResult<U256> {
    #[derive(Clone, Debug, Serialize)]
    struct Creation {
        data: Bytes,
    }

    let call = Creation { data: [code, RETURN_TOP].concat().into() };
    Ok(provider.client().request::<_, B256>("eth_call", (call, block)).await?.into())
}

impl fmt::Display for ChainRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let how = match self.known_by {
            KnownBy::Assumption => "assumed",
            KnownBy::Sandbox => "as on every sandbox",
            KnownBy::Header => "by the block's header alone; the chain's may be later",
            KnownBy::Probes => "by the block's header and probes of the node",
        };
        write!(f, "{}, {how}", self.rules)
    }
}

#[cfg(test)]
mod tests {
    use alloy::rpc::client::RpcClient;

    use super::*;
    use crate::transport::Sandbox;

    #[tokio::test]
    async fn the_probes_find_the_rules_that_revm_runs() {
        use Rules::*;
        // A chain may take an upgrade's opcodes without its header fields.
        let cases = [(Berlin, Istanbul), (Berlin, Berlin), (Amsterdam, AmsterdamDraft)];
        let without_fields =
            [London, Shanghai, Cancun, Prague, Osaka, Amsterdam].map(|rules| (London, rules));
        for (header, rules) in cases.into_iter().chain(without_fields) {
            let provider = RootProvider::new(RpcClient::new(Sandbox::under(rules), true));
            let from_header = ChainRules { rules: header, ..ChainRules::default() };
            let found = from_header.probed(&provider, BlockNumberOrTag::Latest).await.unwrap();
            assert_eq!((found.rules, found.charging), (rules, Charging::Ethereum));
        }
    }
}
