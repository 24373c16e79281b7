//! Each client's rule for replacing a transaction in its pool.

use rootseal_registry::Fees;

#[derive(Clone, Copy, Debug)]
pub(super) enum Client {
    /// Also Erigon and Nethermind.
    Geth,
    Reth,
    Besu,
    Anvil,
}

impl Client {
    pub(super) const ALL: [Self; 4] = [Self::Geth, Self::Reth, Self::Besu, Self::Anvil];

    pub(super) fn replaces(self, old: Fees, new: Fees, base_fee: u128) -> bool {
        let fields = [(old.max_fee, new.max_fee), (tip(old), tip(new))];
        match self {
            Self::Geth => fields.iter().all(|&(old, new)| new > old && new >= old * 110 / 100),
            Self::Reth => fields.iter().all(|&(old, new)| new >= (old * 110).div_ceil(100)),
            Self::Besu => price(new, base_fee) >= price(old, base_fee) * 110 / 100,
            Self::Anvil => new.max_fee > old.max_fee,
        }
    }

    pub(super) fn already_known(self) -> &'static str {
        match self {
            Self::Geth => "already known",
            Self::Reth => "we have seen this one before",
            Self::Besu => "Known transaction",
            Self::Anvil => "transaction already imported",
        }
    }
}

fn tip(fees: Fees) -> u128 {
    fees.tip.unwrap_or(fees.max_fee)
}

/// What a unit of gas really costs.
pub(super) fn price(fees: Fees, base_fee: u128) -> u128 {
    fees.max_fee.min(base_fee + tip(fees))
}
