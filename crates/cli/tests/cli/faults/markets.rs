//! Chains whose pools ask for more than the base fee.

use alloy::consensus::Transaction;
use rootseal_publisher::Gwei;
use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::json;

use super::{payments::offered, rig::*};

#[derive(Clone, Copy)]
struct Market {
    chain_id: u64,
    base_fee: u64,
    suggested_tip: u64,
    /// What its `eth_gasPrice` adds to the base fee. It takes no less.
    tip: u64,
    /// What a new store's ceiling should be, in gwei.
    ceiling: u64,
}

const CELO: Market =
    Market { chain_id: 42220, base_fee: 200 * GWEI, suggested_tip: 2 * GWEI, tip: 2 * GWEI, ceiling: 810 };
const POLYGON: Market =
    Market { chain_id: 137, base_fee: 250 * GWEI, suggested_tip: 25 * GWEI, tip: 25 * GWEI, ceiling: 1100 };
const QUIET_BESU: Market = Market { chain_id: 2018, base_fee: 7, suggested_tip: 0, tip: 993, ceiling: 200 };

impl Market {
    /// A store that `init` made with its defaults.
    fn rig(self, strategy: &'static str) -> Rig {
        let Self { chain_id, base_fee, suggested_tip, tip, .. } = self;
        let anvil = Anvil::start(&["--chain-id", &chain_id.to_string(), "--base-fee", &base_fee.to_string()]);
        let proxy = Proxy::start(anvil.url());
        proxy.script_with_params(move |method, params| match method {
            "eth_maxPriorityFeePerGas" => Treatment::Answer(json!(format!("{suggested_tip:#x}"))),
            "eth_gasPrice" => Treatment::Answer(json!(format!("{:#x}", base_fee + tip))),
            SEND if offered(params).effective_tip_per_gas(base_fee) < Some(tip.into()) => {
                Treatment::Refuse("Gas price below configured minimum gas price")
            }
            _ => Treatment::Forward,
        });
        let rig = Rig::on(anvil, proxy, strategy, &[]);
        rig.mine_at_base_fee(base_fee);
        rig
    }

    /// The attempt in flight must be mined in the next block, at the market's price.
    fn mines(self, rig: &Rig) {
        rig.mine_at_base_fee(self.base_fee);
        assert_eq!(
            rig.payments().iter().map(|paid| paid.price).collect::<Vec<_>>(),
            [self.base_fee + self.tip]
        );
        rig.finish_at(&[self.tip]);
    }

    fn works_with_the_defaults(self) {
        for strategy in STRATEGIES {
            let rig = self.rig(strategy);
            rig.waits("mining", &[]);
            self.mines(&rig);
            assert_eq!(rig.status()["maxFeeWei"], (self.ceiling * GWEI).to_string());
        }
    }

    fn mines_the_named_price(self) {
        let rig = self.rig("single");
        let in_gwei = |wei: u64| Gwei(wei.into()).to_string().replace(" gwei", "");
        let price = self.base_fee + self.tip;
        rig.waits("fee_ceiling", &["--max-fee", &in_gwei(price - 1)])
            .says(&format!("needs {} gwei", in_gwei(price)));
        rig.waits("mining", &["--max-fee", &in_gwei(price)]);
        self.mines(&rig);
    }
}

#[test]
fn the_defaults_work_on_celo() {
    CELO.works_with_the_defaults();
}

#[test]
fn the_defaults_work_on_polygon() {
    POLYGON.works_with_the_defaults();
}

#[test]
fn the_defaults_work_on_a_quiet_besu() {
    QUIET_BESU.works_with_the_defaults();
}

#[test]
fn the_price_that_a_wait_names_is_mined() {
    for market in [CELO, POLYGON, QUIET_BESU] {
        market.mines_the_named_price();
    }
}

#[test]
fn a_low_balance_leaves_room_for_a_rollup_s_data_fee() {
    // The balance buys the gas limit of one record at about 18 gwei, and the market's price is 11.
    const BALANCE: u64 = 500_000 * GWEI;
    // The first fits in the share that is never offered. The second takes a lower offer.
    for data_fee in [BALANCE / 5, BALANCE * 3 / 10] {
        let rig = Rig::new("single");
        rig.rpc("anvil_setBalance", json!([crate::support::address(0), format!("{BALANCE:#x}")]));
        rig.mine_at_base_fee(10 * GWEI);
        rig.proxy.script_with_params(move |method, params| {
            let cost = || u128::from(offered(params).gas_limit()) * offered(params).max_fee_per_gas();
            if method == SEND && cost() > (BALANCE - data_fee).into() {
                Treatment::Refuse("insufficient funds for gas * price + value")
            } else {
                Treatment::Forward
            }
        });
        rig.waits("mining", &[]);
        rig.finish_at(&[TIP]);
    }
}
