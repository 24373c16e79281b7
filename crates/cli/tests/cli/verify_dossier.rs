//! Each row of the table of completeness, as a customer with a node sees it.

use rootseal_registry::{Call, Registry, standard_address};
use rootseal_tests::{Anvil, ModelLog, Proxy, Show, Treatment};
use serde_json::{Value, json};

use crate::support::*;

/// A publisher who anchors whatever it likes, and a customer.
struct Trade {
    anvil: Anvil,
    log: ModelLog,
    customer: User,
}

impl Trade {
    /// The lot is stream 3, with three records under anchor 1 and two under anchor 2.
    fn new() -> Self {
        let anvil = Anvil::start(&[]);
        User::on(&anvil);
        let log = ModelLog::new(31337, standard_address(), address(0));
        let mut trade = Self { anvil, log, customer: User::new() };
        trade.log.add("other", [0]).add("L-0042", 1..=3);
        trade.anchor();
        trade.log.add("L-0042", 4..=5);
        trade.anchor();
        trade
    }

    fn anchor(&mut self) {
        let (root, key) = (self.log.seal(), Anvil::key(0).parse().unwrap());
        rpc(self.anvil.url(), "evm_increaseTime", json!([60]));
        with_node(self.anvil.url(), async |node| {
            Registry::at(node, standard_address())
                .publish(&key, address(0).parse().unwrap(), &root, 0)
                .await
                .unwrap()
        });
    }

    fn call(&self, call: impl FnOnce(&Registry) -> Call) {
        with_node(self.anvil.url(), async |node| {
            let call = call(&Registry::at(node.clone(), standard_address()));
            node.transact(&Anvil::key(0).parse().unwrap(), &call).await.unwrap()
        });
    }

    /// The lot, with these records given otherwise than by their text.
    fn lot(&self, but: &[([u32; 3], Show)]) -> String {
        self.log.dossier(|index| match but.iter().find(|(other, _)| *other == index) {
            Some((_, show)) => *show,
            None if index[0] == 3 => Show::Text,
            None => Show::Nothing,
        })
    }

    fn verify(&self, dossier: impl AsRef<[u8]>, args: &[&str]) -> Ran {
        self.customer
            .write("lot.jsonl", dossier)
            .run(&[&["verify", "lot.jsonl", "--rpc", self.anvil.url()], args].concat())
    }

    /// The report of `--complete`, which must exit so.
    #[track_caller]
    fn complete(&self, dossier: &str, args: &[&str], status: i32) -> Value {
        self.verify(dossier, &[&["--complete", "--json"], args].concat())
            .exits(status)
            .json_lines()
            .pop()
            .unwrap()
    }
}

/// Gives each anchor a time hint that no node can be behind, so that a missing one is not anchored.
fn long_ago(json: &str) -> String {
    json.replace(r#""sequence":"#, r#""timestamp":1,"sequence":"#)
}

#[test]
fn a_whole_lot_is_complete_and_a_gap_is_named() {
    let trade = Trade::new();
    let ran = trade.verify(trade.lot(&[]), &["--complete", "--publisher", &address(0)]).exits(0);
    let ran =
        ran.says("VALID: the 5 records").says("COMPLETE: all 5 records of stream L-0042 (number 3) as of ");
    ran.says("anchor 2 of 2").says("block 3, mined at").says("chain 31337 (anvil");

    let gaps = trade.lot(&[([3, 1, 3], Show::Nothing), ([3, 1, 5], Show::Leaf), ([3, 3, 1], Show::Digest)]);
    trade.verify(&gaps, &[]).exits(0).says("2 selected records; others may exist").hides("COMPLETE");
    trade.verify(&gaps, &["--complete"]).exits(1).says("NOT COMPLETE").says("record 3.1.5 to record 3.3.1");
    let expected = json!([{ "name": "L-0042", "number": 3, "status": "gaps", "records": 2, "gaps": [
        { "from": "3.1.3", "to": "3.1.3", "reason": "missing" }, { "from": "3.1.5", "to": "3.3.1", "reason": "withheld" },
    ] }]);
    let report = trade.complete(&gaps, &[], 1);
    assert_eq!(
        [&report["streams"], &report["valid"], &report["complete"]],
        [&expected, &json!(true), &json!(false)]
    );
    let cut = trade.lot(&[([3, 3, 1], Show::Nothing), ([3, 3, 3], Show::Nothing)]);
    trade.verify(cut, &["--complete"]).exits(1).says("missing       segment 3.3");
}

#[test]
fn a_digest_is_shown_only_by_the_users_own_file() {
    let trade = Trade::new();
    let files = trade.lot(&[([3, 3, 1], Show::Digest), ([3, 3, 3], Show::Digest)]);
    trade.customer.write("four.pdf", "4").write("five.json", "5.0\n").write("six.pdf", "6");
    trade.verify(&files, &["--complete", "--record", "four.pdf"]).exits(1).says("withheld      record 3.3.3");
    let ran = trade.verify(&files, &["--complete", "--record", "four.pdf", "--record", "five.json"]).exits(0);
    ran.says("the raw bytes of four.pdf: record 3.3.1").says("the canonical text of five.json: record 3.3.3");
    trade
        .verify(&files, &["--record", "six.pdf"])
        .exits(1)
        .says("six.pdf was edited, or is not in the dossier");
}

#[test]
fn later_anchors_outdate_a_dossier_unless_it_is_late_enough_or_they_are_disowned() {
    let mut trade = Trade::new();
    let lot = trade.lot(&[]);
    for n in 6..8 {
        trade.log.add("other", [n]);
        trade.anchor();
    }
    trade.verify(&lot, &[]).exits(0).says("OUTDATED: all 5 records").says("anchor 2 of 4");
    let report = trade.complete(&lot, &[], 3);
    assert_eq!(report["completeness"], "outdated");
    let anchored = report["covering"]["anchor"]["timestamp"].as_i64().unwrap();
    for (seconds, status) in [(anchored, 0), (anchored + 1, 3)] {
        trade.complete(
            &lot,
            &["--as-of", &jiff::Timestamp::from_second(seconds).unwrap().to_string()],
            status,
        );
    }
    trade.complete(&lot, &["--as-of", "2020-01-01"], 0);
    trade.call(|registry| registry.disown_call(3));
    trade.complete(&lot, &[], 3);
    trade.call(|registry| registry.disown_call(4));
    trade.verify(&lot, &["--complete"]).exits(0).says("anchor 2 of 4 (the later ones are disowned)");
}

#[test]
fn a_valid_receipt_or_path_that_shows_more_contradicts_it() {
    let mut trade = Trade::new();
    let (lot, honest) = (trade.lot(&[]), trade.log.clone());
    let with = |trade: &Trade, receipt: String, status| {
        trade.customer.write("dispatch.json", receipt);
        trade.complete(&lot, &["dispatch.json", "--as-of", "2020-01-01"], status)["streams"][0].clone()
    };
    assert_eq!(with(&trade, honest.receipt([3, 1, 1]), 0)["status"], "complete");

    // Forks of the log, each with the receipt that shows it.
    let fork = |segments: &[(&str, u32)]| {
        let mut log = ModelLog::new(31337, standard_address(), address(0));
        segments.iter().for_each(|(name, size)| _ = log.add(name, 100..100 + size));
        log
    };
    for (log, index, cause) in [
        (honest.clone().add("L-0042", [6]).clone(), [3, 5, 1], "3 segments, and the dossier 2"),
        (fork(&[("other", 1), ("L-0042", 4)]), [3, 1, 7], "4 records in segment 3.1, and the dossier 3"),
        (fork(&[("other", 1), ("L-0042", 3)]), [3, 1, 3], "another record at 3.1.3"),
        (fork(&[("L-0042", 1)]), [1, 1, 1], "this name at number 1"),
        (fork(&[("other", 1), ("L-0043", 1)]), [3, 1, 1], "the name \"L-0043\" at number 3"),
    ] {
        let mut unanchored = log.clone();
        unanchored.seal();
        assert_eq!(
            with(&trade, long_ago(&unanchored.receipt(index)), 1)["status"],
            "complete",
            "only a valid one counts"
        );
        trade.log = log;
        trade.anchor();
        let stream = with(&trade, trade.log.receipt(index), 1);
        assert_eq!(stream["status"], "contradicted");
        assert!(stream["cause"].as_str().unwrap().contains(cause), "{stream}");
    }

    // The first segment's earliest path is swapped for its path to anchor 3.
    trade.log = honest;
    trade.log.add("L-0042", [6]).seal();
    let line =
        |dossier: &str, n: usize| serde_json::from_str::<Value>(dossier.lines().nth(n).unwrap()).unwrap();
    let (later, mut segment) = (trade.lot(&[]), line(&lot, 1));
    segment["earliest"] = line(&later, 1)["covering"].clone();
    segment["earliest"]["root"] = line(&later, 0)["covering"]["root"].clone();
    let swapped = lot.replace(lot.lines().nth(1).unwrap(), &segment.to_string());
    let ran = trade.verify(&swapped, &["--complete", "--as-of", "2020-01-01"]).exits(1);
    ran.says("CONTRADICTED: stream L-0042 (number 3): the earliest path on line 2 shows 3 segments");
    trade.call(|registry| registry.disown_call(3));
    trade.verify(&swapped, &[]).exits(1).hides("CONTRADICTED");
}

#[test]
fn an_edit_or_a_bad_covering_anchor_leaves_it_unproved_and_an_outage_undecided() {
    let mut trade = Trade::new();
    let lot = trade.lot(&[]);
    let ran = trade.verify(lot.replace(",2]\n", ",9]\n"), &[]).exits(1).says("4 valid").says("UNPROVED");
    ran.says("NOT VALID: lot.jsonl, line 4, record 3.1.3 (index unproved): the record was edited");

    trade.log.add("other", [6]).seal();
    let unanchored = long_ago(&trade.lot(&[]));
    trade.verify(&unanchored, &[]).exits(0).says("NOT SHOWN TO BE COMPLETE").says("not anchored");
    assert_eq!(trade.complete(&unanchored, &[], 1)["completeness"], "unproved");
    let spliced = lot.replace(lot.lines().next().unwrap(), unanchored.lines().next().unwrap());
    trade.verify(spliced, &[]).exits(1).says("INCONSISTENT: lot.jsonl, line 2");

    trade.anchor();
    let report = trade.complete(&unanchored, &["--confirmations", "2"], 3);
    assert_eq!([&report["status"], &report["covering"]["status"]], ["valid", "unconfirmed"]);
    trade.call(|registry| registry.disown_call(3));
    assert_eq!(trade.complete(&unanchored, &[], 1)["covering"]["status"], "disowned");

    let proxy = Proxy::start(trade.anvil.url());
    proxy.treat("eth_call", Treatment::HangUp);
    let ran = trade.customer.run_with_input(&["verify", "-", "--complete", "--rpc", proxy.url()], &lot);
    ran.exits(3).says("CANNOT TELL YET").says("5 unreachable").hides("NOT VALID");
    trade
        .verify(&lot, &["--publisher", &address(1)])
        .exits(1)
        .says("Each record: the dossier names the publisher");
}

#[test]
fn revocations_show_apart_from_completeness_for_bare_leaves_too() {
    let trade = Trade::new();
    trade.call(|registry| registry.revoke_call(&trade.log.leaf([3, 1, 3])));
    trade
        .verify(trade.lot(&[]), &[])
        .exits(1)
        .says("REVOKED: lot.jsonl, line 4, record 3.1.3")
        .says("COMPLETE: all 5");
    let report = trade.complete(&trade.lot(&[([3, 1, 3], Show::Leaf)]), &[], 1);
    assert_eq!([&report["revoked"][0]["bareLeaf"], &report["failures"]], [&json!(true), &json!([])]);
}

#[test]
fn a_page_or_a_resaved_file_is_read_and_misuse_is_explained() {
    let trade = Trade::new();
    let lot = trade.lot(&[]);
    let page =
        format!("<!doctype html>\n<script type=\"text/plain\" id=\"rootseal-dossier\">\n{lot}</script>\n");
    trade.verify(page, &["--complete"]).exits(0);
    let resaved = format!("\u{feff}{}", lot.replace('\n', "\r\n"));
    trade.verify(Vec::from_iter(resaved.encode_utf16().flat_map(u16::to_le_bytes)), &["--complete"]).exits(0);

    trade.verify(&lot[..lot.len() - 60], &[]).exits(2).says("UNREADABLE: lot.jsonl, line 8").hides("VALID");
    trade.verify(trade.log.receipt([3, 1, 1]), &["--complete"]).exits(2).says("--complete needs a dossier");
    trade.verify(&lot, &["--as-of", "2020-01-01"]).exits(2).says("--complete");
    trade.verify(&lot, &["--complete", "--as-of", "March"]).exits(2).says("such as 2026-03-04");
    trade.customer.run(&["verify", "lto.jsonl", "--complete"]).exits(2).says("cannot read lto.jsonl");
    let hash = format!("0x{}", "0".repeat(64));
    trade
        .customer
        .run(&["verify", "lot.jsonl", "--offline", "--block-hash", &hash])
        .exits(2)
        .says("no evidence");
}
