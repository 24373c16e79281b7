//! The price that a transaction offers for its gas.

/// What a transaction offers, in wei per gas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fees {
    /// The fee cap or, for a legacy transaction, the gas price.
    pub max_fee: u128,
    /// The priority fee. `None` makes a legacy transaction.
    pub tip: Option<u128>,
}

impl Fees {
    /// The tip, and room for the base fee to double.
    #[doc(hidden)]
    pub fn with_tip(base_fee: u128, tip: u128) -> Self {
        Self { max_fee: tip.saturating_add(base_fee.saturating_mul(2)), tip: Some(tip) }
    }

    /// The fees where a node suggests no tip, or zero.
    ///
    /// A quiet Besu suggests zero and demands its gas price, and geth's pool refuses a tip of zero. But a chain on
    /// which both figures are zero is free, and its keys may hold nothing.
    #[doc(hidden)]
    pub fn without_suggested_tip(base_fee: u128, gas_price: u128) -> Self {
        Self::with_tip(base_fee, gas_price.saturating_sub(base_fee).max(base_fee.min(1)))
    }
}
