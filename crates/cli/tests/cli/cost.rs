use rootseal_tests::Anvil;
use serde_json::{Value, json};

use crate::support::{User, free_port, quantity, rpc};

fn words(line: &str) -> Vec<&str> {
    ["cost"].into_iter().chain(line.split_whitespace()).collect()
}

fn cost(line: &str) -> Value {
    User::new().json(&words(line))
}

#[test]
fn the_papers_formulas_give_the_right_values() {
    let report = cost("--records 1024 --failures 2,0,1 --gas-price 20");
    let (single, tree) = (&report["paper"]["single"], &report["paper"]["tree"]);
    for (name, of_single, of_tree) in [
        ("generationHashes", 1024.0, 2047.0),
        ("storageBytes", 0.0, 65504.0),
        ("verificationHashes", 1.0, 10.0),
    ] {
        assert_eq!((single[name].as_f64(), tree[name].as_f64()), (Some(of_single), Some(of_tree)), "{name}");
    }
    // 21,000, and EIP-7623's floor of 40 for each byte.
    assert_eq!(single["transaction"]["wei"], (1024 * 22_280 * 20_000_000_000_u64).to_string());
    let (publish, failures) = (report["gas"]["publish"].as_u64().unwrap(), &report["failures"]);
    assert_eq!(failures["separateTrees"]["gas"], 6 * publish);
    assert_eq!(failures["oneLog"]["gas"], publish);
    assert!((failures["priceFactor"].as_f64().unwrap() - 1.21).abs() < 1e-12);
    assert_eq!(report["rootseal"]["tree"]["storageBytes"], 1024 * 80);
    // 3 streams, 3 segments, 114 records.
    assert_eq!(report["proofSiblings"], 2 + 2 + 7);
    User::new()
        .run(&words("--records 1024 --gas-price 20"))
        .exits(0)
        .says("2N-1 = 2,047")
        .says("N·p = 0.4563");
}

#[test]
fn the_recommendation_turns_at_the_break_even() {
    for (schedule, anchors) in [("", 1), ("--interval 7h", 4), ("--interval 1h --period 2d", 48)] {
        let report = cost(schedule);
        assert_eq!(report["anchors"], anchors);
        let even = report["breakEven"].as_u64().unwrap();
        assert_eq!(cost(&format!("{schedule} --records {}", even - 1))["recommendation"], "single");
        assert_eq!(cost(&format!("{schedule} --records {even}"))["recommendation"], "tree");
    }
    assert_eq!(cost("--records 3 --interval 1s")["anchors"], 3);
}

#[test]
fn gas_is_what_certify_pays_on_anvil() {
    let (anvil, report) = (Anvil::start(&[]), cost("--records 1"));
    let user = User::on(&anvil);
    let latest = || {
        let block = rpc(anvil.url(), "eth_getBlockByNumber", json!(["latest", true]));
        (
            quantity(&block["gasUsed"]),
            alloy::hex::decode(block["transactions"][0]["input"].as_str().unwrap()).unwrap(),
        )
    };
    assert_eq!(report["gas"]["deployment"], latest().0);
    for name in ["firstPublish", "publish"] {
        user.write("record.json", json!({ "name": name }).to_string())
            .run(&["certify", "record.json"])
            .exits(0);
        let (gas, input) = latest();
        // The root is random, and each zero byte in it saves 12 gas.
        let zeros = input[68..100].iter().filter(|&&byte| byte == 0).count() as u64;
        assert_eq!(report["gas"][name], gas + 12 * zeros, "{name}");
    }
}

#[test]
fn the_price_is_given_or_the_nodes_or_the_stores_or_the_default() {
    let anvil = Anvil::start(&["--base-fee", "7000000000"]);
    let price = |report: Value| json!([report["gasPriceWei"], report["gasPriceSource"]]);
    assert_eq!(price(cost("")), json!(["1000000000", "default"]));
    assert_eq!(price(cost(&format!("--rpc {} --gas-price 0.5", anvil.url()))), json!(["500000000", "given"]));
    let tip = quantity(&rpc(anvil.url(), "eth_maxPriorityFeePerGas", json!([])));
    let of_node = || price(cost(&format!("--rpc {}", anvil.url())));
    assert_eq!(of_node(), json!([(7_000_000_000 + tip).to_string(), "chain 31337"]));
    assert_eq!(price(User::on(&anvil).json(&["cost"])), of_node());
    let dead = format!("--rpc http://127.0.0.1:{}/secret-key", free_port());
    User::new().run(&words(&dead)).exits(3).says("--gas-price").hides("secret-key");
}

#[test]
fn extremes_are_answered_and_nonsense_is_refused() {
    let huge = cost("--records 1000000000000000000 --gas-price 1000000000");
    assert_eq!(huge["paper"]["single"]["transaction"]["wei"], format!("22280{}", "0".repeat(36)));
    assert!(huge["gas"]["verifyRecord"].is_null());
    for (line, message) in [
        ("--records 0", "records must be at least 1"),
        ("--streams 0", "streams must be at least 1"),
        ("--records 2 --streams 3", "each needs a record"),
        ("--streams 3 --failures 1,2", "do not fit 3 streams"),
        ("--failures 1000000000000000000", "at most 1000"),
        ("--interval 2d", "longer --period"),
        ("--period 2d", "--interval"),
        ("--svg missing/cost.svg", "cannot write missing/cost.svg"),
    ] {
        User::new().run(&words(line)).exits(2).says(message);
    }
}

#[test]
fn the_chart_marks_the_break_even_even_when_gas_is_free() {
    let user = User::new();
    for (price, unit) in [("20", "Fees in ETH"), ("0", "Fees in gas")] {
        let report = user.json(&["cost", "--gas-price", price, "--svg", "cost.svg"]);
        let chart = std::fs::read_to_string(user.path("cost.svg")).unwrap();
        assert!(chart.contains(&format!("Break-even: N = {}<", report["breakEven"])));
        assert!(chart.contains(unit) && !chart.contains("NaN"));
    }
    assert!(!user.path("rootseal-data").exists());
}
