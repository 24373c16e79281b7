//! What an attempt offers.

use rootseal_registry::Fees;

/// At least 10% more and strictly more, however a client rounds.
fn raised(fee: u128) -> u128 {
    fee.saturating_add(fee / 10).saturating_add(1)
}

/// The least that every client takes as a replacement for `old`.
///
/// Most want both fields up 10%. Besu wants the effective price up 10%, base fee included, and only the tip can
/// add to that. The base fee is taken an eighth higher, as the node may be a block ahead.
pub(super) fn least_replacement(old: Fees, base_fee: Option<u64>) -> Fees {
    let base_fee = u128::from(base_fee.unwrap_or(0));
    let tip = old.tip.map(|tip| {
        let base_share = (base_fee + base_fee.div_ceil(8)).min(old.max_fee.saturating_sub(tip));
        raised(tip).saturating_add(base_share.div_ceil(10))
    });
    Fees { max_fee: raised(old.max_fee).max(tip.unwrap_or(0)), tip }
}

/// The market's suggestion cut to `limit`, but never less than `floor` in either field.
pub(super) fn offer(market: Fees, limit: u128, floor: Option<Fees>) -> Fees {
    let max_fee = market.max_fee.min(limit).max(floor.map_or(0, |floor| floor.max_fee));
    let tip = match floor {
        // A nonce keeps its transaction type.
        Some(floor) => floor.tip.map(|tip| tip.max(market.tip.unwrap_or(0))),
        None => market.tip,
    };
    Fees { max_fee, tip: tip.map(|tip| tip.min(max_fee)) }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    use super::*;

    const GWEI: u128 = 1_000_000_000;

    #[test]
    fn a_replacement_meets_the_rules_of_geth_reth_and_besu() {
        let mut random = StdRng::seed_from_u64(1);
        let mut amount = || {
            let bits = random.random_range(0..40);
            random.random_range(0..=1_u128 << bits)
        };
        for _ in 0..20_000 {
            let (base, tip, room) = (amount(), amount(), amount());
            let old = Fees { max_fee: tip + room, tip: Some(tip) };
            let new = least_replacement(old, Some(base as u64));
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
    fn a_legacy_price_goes_up_a_tenth() {
        let new = least_replacement(Fees { max_fee: 20 * GWEI, tip: None }, None);
        assert_eq!(new, Fees { max_fee: 22 * GWEI + 1, tip: None });
    }

    #[test]
    fn an_offer_stays_under_the_limit_unless_its_floor_is_higher() {
        let fees = |max_fee, tip| Fees { max_fee, tip: Some(tip) };
        assert_eq!(offer(fees(50, 40), 30, None), fees(30, 30));
        assert_eq!(offer(fees(50, 2), 99, Some(fees(22, 3))), fees(50, 3));
        assert_eq!(offer(fees(50, 2), 10, Some(fees(22, 3))), fees(22, 3));
    }
}
