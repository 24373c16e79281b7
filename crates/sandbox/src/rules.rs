//! The versions of the EVM, and revm's settings for each.

use std::fmt;

use revm::context::CfgEnv;
use revm::context_interface::cfg::{GasId, GasParams};
use revm::primitives::hardfork::SpecId;
use serde::Serialize;

/// EIP-7825's limit for a transaction, applied to calls too.
pub(crate) const GAS_CAP: u64 = revm::primitives::eip7825::TX_GAS_LIMIT_CAP;

/// A version of the EVM and its gas schedule, named after Ethereum's upgrade. A later one is greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rules {
    /// The oldest that are told apart.
    Istanbul,
    /// The first read of an account or a slot costs more.
    Berlin,
    /// Blocks have a base fee. Paris charges the same gas.
    London,
    /// Creation code is charged by its length.
    Shanghai,
    /// Transient storage.
    Cancun,
    /// Calldata has a least price.
    Prague,
    /// Those of the sandbox.
    #[default]
    Osaka,
    /// Amsterdam without EIP-2780 and EIP-8038, which reprice transactions and access. Hardhat 3.18 runs this.
    AmsterdamDraft,
    /// New state costs far more.
    Amsterdam,
}

impl Rules {
    pub(crate) fn config(self, chain_id: u64) -> CfgEnv {
        let spec = match self {
            Self::Istanbul => SpecId::ISTANBUL,
            Self::Berlin => SpecId::BERLIN,
            Self::London => SpecId::LONDON,
            Self::Shanghai => SpecId::SHANGHAI,
            Self::Cancun => SpecId::CANCUN,
            Self::Prague => SpecId::PRAGUE,
            Self::Osaka => SpecId::OSAKA,
            Self::AmsterdamDraft | Self::Amsterdam => SpecId::AMSTERDAM,
        };
        let config = CfgEnv::new_with_spec(spec).with_chain_id(chain_id);
        match self {
            Self::AmsterdamDraft => config.with_enable_amsterdam_eip2780(false).with_gas_params(draft_gas()),
            _ => config,
        }
    }
}

/// Osaka's prices, with the state gas of EIP-8037 and the calldata floor of EIP-7976.
fn draft_gas() -> GasParams {
    /// What EIP-8037 leaves of a creation's price once its new account is charged as state.
    const CREATE: u64 = 9000;
    let mut gas = GasParams::new_spec(SpecId::OSAKA);
    let amsterdam = GasParams::new_spec(SpecId::AMSTERDAM);
    let as_in_amsterdam = [
        GasId::sstore_set_state_gas(),
        GasId::new_account_state_gas(),
        GasId::new_account_cost(),
        GasId::create_state_gas(),
        GasId::code_deposit_state_gas(),
        GasId::code_deposit_cost(),
        GasId::tx_floor_cost_per_token(),
        GasId::tx_floor_token_zero_byte_multiplier(),
    ];
    gas.override_gas(as_in_amsterdam.map(|id| (id, amsterdam.get(id))));
    // Apart from its state gas, filling a slot costs what changing one does.
    let change = gas.get(GasId::sstore_reset_without_cold_load_cost());
    gas.override_gas([
        (GasId::sstore_set_without_load_cost(), change),
        (GasId::sstore_set_refund(), change),
        (GasId::new_account_cost_for_selfdestruct(), 0),
        (GasId::create(), CREATE),
        (GasId::tx_create_cost(), CREATE),
    ]);
    gas
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AmsterdamDraft => f.write_str("Amsterdam (a draft without EIP-2780 and EIP-8038)"),
            named => write!(f, "{named:?}"),
        }
    }
}
