//! What an attempt offers for a unit of gas, and the limits on that.

use alloy::primitives::{Address, U256};
use rootseal_registry::{Block, Fees};

use crate::{Ether, Gwei, Wait};

/// A tip is at most this many times the market's. On a chain without EIP-1559 the whole price is the tip.
const MAX_TIP_MULTIPLE: u128 = 3;

/// geth and reth refuse a transaction that could cost more than one coin.
const NODE_FEE_CAP: u128 = 1_000_000_000_000_000_000;

/// The estimate and a quarter more. Unused gas costs nothing.
pub(crate) fn gas_limit(estimate: u64) -> u64 {
    estimate.saturating_add(estimate / 4).max(1)
}

/// The least balance with which this much gas can be offered at this price.
pub(crate) fn balance_for(gas: u64, price: u128) -> U256 {
    let offer = U256::from(gas) * U256::from(price);
    offer + offer.div_ceil(U256::from(3))
}

pub(crate) type Price = Result<Fees, Obstacle>;

/// What keeps a price from being offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// This price is needed, and is over the ceiling.
    Ceiling(u128),
    /// This price is needed, and the balance does not cover it.
    Funds(u128),
    /// The tip would be over its limit.
    Tip,
}

/// How far a replacement must be above the attempt that it replaces.
#[derive(Clone, Copy)]
pub(super) enum Margin {
    /// A tenth on the cap and on the tip, which is all that most clients ask.
    Fields,
    /// Also a tenth on the base fee and tip together, as Besu asks. Only the tip can add to that.
    Effective,
}

/// A market's tip can be a few wei, so each limit also allows a share of the base fee.
#[derive(Clone, Copy)]
pub(super) enum TipLimit {
    /// A tenth of the base fee.
    Usual,
    /// All of the base fee. It is for an attempt that cannot be mined as it is, or should not be.
    Forced,
}

/// The market, and what one account may spend in it on one transaction.
#[derive(Clone, Copy)]
pub(crate) struct Pricing {
    base_fee: u128,
    market: Fees,
    ceiling: Gwei,
    sender: Address,
    balance: u128,
    gas: u64,
    /// How far the base fee may rise before the attempt is under it.
    headroom: u128,
}

impl Pricing {
    pub(crate) fn new(
        head: &Block,
        market: Fees,
        ceiling: Gwei,
        sender: Address,
        balance: u128,
        gas: u64,
    ) -> Self {
        let base_fee = head.base_fee.map_or(0, u128::from);
        Self { base_fee, market, ceiling, sender, balance, gas: gas.max(1), headroom: base_fee }
    }

    /// For a node that wants more of the balance left over: room for one block's rise only.
    pub(super) fn without_headroom(self) -> Self {
        Self { headroom: self.base_fee.div_ceil(8), ..self }
    }

    /// What a unit of gas costs now. Many chains do not mine a transaction that pays only the base fee.
    pub(super) fn market_price(&self) -> u128 {
        self.market.tip.map_or(self.market.max_fee, |tip| self.base_fee.saturating_add(tip))
    }

    pub(crate) fn at_market(&self) -> Price {
        self.offer(self.market.tip, 0)
    }

    /// The market's price, or the least that replaces `old` if that is more. A nonce keeps its transaction type.
    pub(super) fn outbidding(&self, old: Fees, margin: Margin, limit: TipLimit) -> Price {
        let floor = self.least_replacement(old, margin);
        if self.is_tip_over(limit, floor) {
            return Err(Obstacle::Tip);
        }
        self.offer(floor.tip.map(|tip| tip.max(self.market_tip())), floor.max_fee)
    }

    /// Whether these fees are past what any attempt could be signed with now.
    pub(super) fn is_past_the_limits(&self, fees: Fees) -> bool {
        fees.max_fee > self.ceiling.0 || self.is_tip_over(TipLimit::Forced, fees)
    }

    fn is_tip_over(&self, limit: TipLimit, fees: Fees) -> bool {
        let share = match limit {
            TipLimit::Usual => self.base_fee / 10,
            TipLimit::Forced => self.base_fee,
        };
        let tip = fees.tip.unwrap_or(fees.max_fee.saturating_sub(self.base_fee));
        tip > self.market_tip().saturating_mul(MAX_TIP_MULTIPLE).max(share)
    }

    fn market_tip(&self) -> u128 {
        self.market.tip.unwrap_or(self.market.max_fee)
    }

    pub(super) fn least_replacement(&self, old: Fees, margin: Margin) -> Fees {
        let raised = raised_by_a_tenth(old);
        let (Margin::Effective, Some(old_tip), Some(tip)) = (margin, old.tip, raised.tip) else {
            return raised;
        };
        // The base fee is taken an eighth higher, as the node may be a block ahead.
        let base_share = (self.base_fee + self.base_fee.div_ceil(8)).min(old.max_fee.saturating_sub(old_tip));
        let tip = tip.saturating_add(base_share.div_ceil(10));
        Fees { max_fee: raised.max_fee.max(tip), tip: Some(tip) }
    }

    fn offer(&self, tip: Option<u128>, least_cap: u128) -> Price {
        let price = tip.map_or(self.market_price(), |tip| self.base_fee.saturating_add(tip));
        let needed = price.max(least_cap);
        // A quarter of the balance is never offered, as a rollup charges for data on top of gas.
        let affordable = (self.balance - self.balance / 4) / u128::from(self.gas);
        if needed > self.ceiling.0 {
            return Err(Obstacle::Ceiling(needed));
        }
        if needed > affordable {
            return Err(Obstacle::Funds(needed));
        }
        // A cap at the ceiling could never be replaced, so headroom past one block's rise stops a tenth short of it.
        let replaceable =
            (self.ceiling.0.saturating_sub(1) / 11 * 10).max(price.saturating_add(self.base_fee / 8));
        let wanted = if tip.is_some() { price.saturating_add(self.headroom).min(replaceable) } else { price };
        let max_fee =
            wanted.min(self.ceiling.0).min(affordable).min(NODE_FEE_CAP / u128::from(self.gas)).max(needed);
        Ok(Fees { max_fee, tip })
    }

    /// Each figure that it names is enough: with that ceiling or that balance, the attempt is made.
    pub(crate) fn wait_for(&self, obstacle: Obstacle) -> Wait {
        let price = match obstacle {
            Obstacle::Ceiling(needed) => {
                return Wait::FeeCeiling { needed: Gwei(needed), ceiling: self.ceiling };
            }
            Obstacle::Funds(needed) => needed,
            Obstacle::Tip => self.market_price(),
        };
        let needed = Ether(balance_for(self.gas, price).saturating_to());
        Wait::Funds { sender: self.sender, balance: Ether(self.balance), needed }
    }
}

/// At least 10% more in each field and strictly more, however a client rounds.
pub(super) fn raised_by_a_tenth(old: Fees) -> Fees {
    let raised = |fee: u128| fee.saturating_add(fee / 10).saturating_add(1);
    Fees { max_fee: raised(old.max_fee), tip: old.tip.map(raised) }
}

/// Whether `fees` are at least `floor` in each field.
pub(super) fn covers(fees: Fees, floor: Fees) -> bool {
    fees.max_fee >= floor.max_fee && fees.tip >= floor.tip
}

#[cfg(test)]
mod tests {
    use alloy::primitives::B256;
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    use super::*;

    const GWEI: u128 = 1_000_000_000;

    fn pricing(base_fee: u128, tip: u128, ceiling: u128, balance: u128, gas: u64) -> Pricing {
        let head = Block { number: 1, hash: B256::ZERO, timestamp: 0, base_fee: Some(base_fee as u64) };
        Pricing::new(&head, Fees::with_tip(base_fee, tip), Gwei(ceiling), Address::ZERO, balance, gas)
    }

    fn amounts() -> impl FnMut() -> u128 {
        let mut random = StdRng::seed_from_u64(1);
        move || {
            let bits = random.random_range(0..40);
            random.random_range(0..=1_u128 << bits)
        }
    }

    #[test]
    fn the_wider_margin_meets_the_rules_of_geth_reth_and_besu() {
        let mut amount = amounts();
        for _ in 0..20_000 {
            let (base, tip, room) = (amount(), amount(), amount());
            let old = Fees { max_fee: tip + room, tip: Some(tip) };
            let new = pricing(base, 0, 0, 0, 1).least_replacement(old, Margin::Effective);
            let new_tip = new.tip.unwrap();
            assert!(new_tip <= new.max_fee);
            assert!(new.max_fee > old.max_fee && new.max_fee * 100 >= old.max_fee * 110, "{old:?} {new:?}");
            assert!(new_tip > tip && new_tip * 100 >= tip * 110, "{old:?} {new:?}");
            for base in [base * 7 / 8, base, base * 9 / 8] {
                let (before, after) = (old.max_fee.min(base + tip), new.max_fee.min(base + new_tip));
                assert!(after * 100 >= before * 110, "{old:?} {new:?} at {base}");
            }
        }
    }

    #[test]
    fn the_ceiling_or_the_balance_that_a_wait_names_is_enough_and_pays_the_tip() {
        let mut amount = amounts();
        for _ in 0..20_000 {
            let (base, tip, gas) = (amount(), amount() + 1, 21_000 + amount() as u64 % 100_000);
            let poor = pricing(base, tip, 0, 0, gas);
            let Wait::FeeCeiling { needed: ceiling, .. } = poor.wait_for(poor.at_market().unwrap_err())
            else {
                panic!("the ceiling is named first");
            };
            let poor = pricing(base, tip, ceiling.0, 0, gas);
            let Wait::Funds { needed: balance, .. } = poor.wait_for(poor.at_market().unwrap_err()) else {
                panic!("the balance is named next");
            };
            let offered = pricing(base, tip, ceiling.0, balance.0, gas).at_market();
            assert_eq!(offered, Ok(Fees { max_fee: base + tip, tip: Some(tip) }));
        }
    }

    #[test]
    fn an_offer_leaves_a_quarter_of_the_balance_and_stays_under_one_coin() {
        let cap =
            |balance, gas| pricing(500 * GWEI, GWEI, u128::MAX, balance, gas).at_market().unwrap().max_fee;
        assert_eq!(cap(u128::MAX, 1000), 1001 * GWEI);
        assert_eq!(cap(800 * GWEI * 1000, 1000), 600 * GWEI);
        assert_eq!(cap(u128::MAX, 1_250_000), 800 * GWEI);
    }

    #[test]
    fn a_tip_stops_at_three_times_the_market_s_or_its_share_of_the_base_fee() {
        let is_allowed = |base, old_tip, limit| {
            let old = Fees::with_tip(base, old_tip);
            pricing(base, 100, u128::MAX, u128::MAX, 1).outbidding(old, Margin::Fields, limit).is_ok()
        };
        assert!(is_allowed(0, 272, TipLimit::Forced) && !is_allowed(0, 273, TipLimit::Forced));
        assert!(is_allowed(10_000, 909, TipLimit::Usual) && !is_allowed(10_000, 910, TipLimit::Usual));
        assert!(is_allowed(10_000, 9090, TipLimit::Forced) && !is_allowed(10_000, 9091, TipLimit::Forced));
    }
}
