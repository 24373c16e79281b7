//! An audit says no more than it checked.

use alloy::primitives::{B256, U256};
use rootseal_registry::{layout, standard_address};
use rootseal_tests::{Anvil, Proxy};
use serde_json::json;

use super::{add, audit, export, fill, findings, on_sandbox, plant};
use crate::support::{User, address, rpc};

/// A bundle in which one record has only its digest, or only its leaf.
fn cut(bundle: &str, index: &str, keeps_digest: bool) -> String {
    let lines = bundle.lines().map(|line| match line.split(' ').collect::<Vec<_>>()[..] {
        ["record", at, leaf, digest, salt, ..] if at == index && keeps_digest => {
            format!("record {at} {leaf} {digest} {salt}\n")
        }
        ["record", at, leaf, ..] if at == index => format!("leaves {}\n", &leaf[2..]),
        _ => format!("{line}\n"),
    });
    lines.collect()
}

#[test]
fn a_disowned_log_is_a_doubt_until_the_auditor_accepts_it() {
    let anvil = Anvil::start(&[]);
    let (first, second) = (User::on(&anvil), User::on(&anvil));
    assert_eq!(findings(&audit(&second, &export(&second, &[]), &[]).exits(3)), ["empty at bundle"]);
    fill(&first);
    first.run(&["disown", "1", "2"]).exits(0);
    audit(&first, &export(&first, &[]), &[]).exits(3).says("only disowned anchors cover 10 records");
    add(&second, "cold-chain", 2);
    second.run(&["publish"]).exits(0);

    let bundle = export(&second, &[]);
    let ran = audit(&second, &bundle, &[]).exits(3).says("--accept-disowned");
    assert_eq!(findings(&ran), ["unexplained_disowning at anchors 1 to 2"]);
    let ran = audit(&second, &bundle, &["--accept-disowned", "2,3"]).exits(3);
    assert_eq!(findings(&ran), ["unexplained_disowning at anchor 1", "disowned at anchor 2"]);
    let accepting = ["audit", "-", "--accept-disowned", "1-2"];
    second
        .run_with_input(&accepting, &bundle)
        .exits(0)
        .says("apart from disowned anchors that you accepted unexplained, 2 in all");

    let empty = format!("{}end 0 0 2\n", bundle.split_inclusive('\n').take(2).collect::<String>());
    second.run_with_input(&accepting, empty).exits(3).says("nothing was audited");
}

#[test]
fn a_node_that_has_not_seen_a_disowning_is_no_evidence() {
    let anvil = Anvil::start(&[]);
    let (user, proxy) = (User::on(&anvil), Proxy::start(anvil.url()));
    fill(&user);
    plant(&anvil, [7; 32], 1);
    user.run(&["disown", "3"]).exits(0);
    user.run(&["publish"]).exits(0);
    proxy.lag(1);
    let ran = audit(&user, &export(&user, &[]), &["--rpc", proxy.url(), "--accept-disowned", "3"]).exits(3);
    assert_eq!(findings(&ran), ["unexplained_anchor at anchor 3"]);

    rpc(anvil.url(), "anvil_setCode", json!([standard_address(), "0x"]));
    rpc(anvil.url(), "anvil_mine", json!([2, 60]));
    audit(&user, &export(&user, &[]), &[]).exits(3).says("no registry").hides("not_anchored");
}

#[test]
fn texts_that_are_cut_out_are_counted_and_fail_a_complete_audit() {
    let user = on_sandbox();
    let whole = export(&user, &["--records", "--stream", "cold-chain"]);
    user.run_with_input(&["audit", "-", "--complete"], &whole)
        .exits(0)
        .hides("has gaps")
        .says("leaves were checked: 1 of 2")
        .says("could have the same name");
    let holed = cut(&cut(&whole, "1.1.3", true), "1.3.1", false);
    let gaps = "of 8 records, 6 have their text, 1 only a digest, and 1 are withheld";
    user.run_with_input(&["audit", "-"], &holed)
        .exits(0)
        .says(&format!("Stream 1 (\"cold-chain\") has gaps: {gaps}"));
    let ran = audit(&user, &holed, &["--complete"]).exits(1);
    assert_eq!(findings(&ran), ["stream_incomplete at stream 1"]);
    let stream = &ran.json()["streams"][0];
    assert_eq!([&stream["texts"], &stream["digests"], &stream["withheld"]], [6, 1, 1]);

    // Leaving a whole stream out is no way round it.
    assert_eq!(
        findings(&audit(&user, &export(&user, &[]), &["--complete"]).exits(1)),
        ["stream_incomplete at bundle"]
    );
    audit(&user, &whole, &["--complete", "--stream", "<b>gate</b>"]).exits(1).says("does not disclose");
    let twice = whole.replace("segment 3.1", "stream 3 \"cold-chain\"\nsegment 3.1");
    assert_eq!(findings(&audit(&user, &twice, &[]).exits(1)), ["stream_named_twice at stream 3"]);
}

#[test]
fn a_stream_is_compared_with_a_file_in_both_directions() {
    let user = User::new();
    let rows = "lot,temp\nA,4\nB,5\nA,9\nA,4\n";
    user.write("all.csv", rows).run(&["certify", "all.csv", "--stream-column", "lot"]).exits(0);
    let bundle = export(&user, &["--records"]);
    let against = |bundle: &str, rows: &str, status| {
        user.write("mine.csv", rows);
        findings(
            &audit(&user, bundle, &["--against", "mine.csv", "--stream", "A", "--stream-column", "lot"])
                .exits(status),
        )
    };
    assert_eq!(against(&bundle, rows, 0), [""; 0]);
    assert_eq!(against(&cut(&bundle, "1.1.3", true), rows, 0), [""; 0]);
    assert_eq!(against(&bundle, "lot,temp\nA,4\nA,9\n", 1), ["not_in_file at record 1.1.5"]);
    assert_eq!(against(&bundle, &format!("{rows}A,12\n"), 1), ["not_in_stream at line 6 of your file"]);

    let withheld = cut(&bundle, "1.1.3", false);
    assert_eq!(
        against(&withheld, rows, 3),
        ["not_compared at stream 1", "not_compared at line 4 of your file"]
    );
    assert_eq!(against(&withheld, &format!("{rows}A,12\n"), 1).len(), 3);
    assert_eq!(against(&export(&user, &[]), rows, 3), ["not_compared at bundle"]);
    audit(&user, &bundle, &["--against", "mine.csv"]).exits(2);

    user.write("mine.csv", "CORRECTION: retested\nlot,temp\nB,5\n");
    let comparing = ["--against", "mine.csv", "--stream", "B", "--html"];
    let report = audit(&user, &bundle, &[&comparing[..], &["report.html"]].concat()).exits(0).json();
    assert!(report["caveats"].to_string().contains("Only your file's rows were compared"), "{report}");
    audit(&user, &bundle, &[&comparing[..], &["report.html"]].concat()).exits(0);
    for other in ["mine.csv", "rootseal-data/rootseal.db"] {
        audit(&user, &bundle, &[&comparing[..], &[other]].concat()).exits(2).says("name another file");
    }
}

#[test]
fn revocations_are_found_by_the_chain_or_said_not_to_be_looked_for() {
    let anvil = Anvil::start(&[]);
    let (user, proxy) = (User::on(&anvil), Proxy::start(anvil.url()));
    fill(&user);
    user.run(&["revoke", "1.1.3"]).exits(0);
    let bundle = export(&user, &[]);
    user.run_with_input(&["audit", "-", "--sample", "0"], &bundle)
        .exits(0)
        .says("for only 0 of 10 records")
        .says("--revocations");
    for flags in [&["--revocations", "--sample", "0"][..], &["--revocations"], &["--all-proofs"]] {
        let ran = audit(&user, &bundle, &[flags, &["--rpc", proxy.url()]].concat()).exits(0);
        assert_eq!(findings(&ran), ["revoked at record 1.1.3"]);
        assert_eq!(ran.json()["revocations"], json!({ "lookedUp": 10, "revoked": 1 }));
    }
    assert!((2..=10).contains(&proxy.requests("eth_call").len()));

    // The label would send the first anchor's proofs to the second, where the registry says only "disowned".
    user.run(&["disown", "2"]).exits(0);
    let relabelled = export(&user, &[]).replace(" anchor 1 ", " disowned 1 ");
    let found = findings(&audit(&user, &relabelled, &["--all-proofs"]).exits(3));
    assert!(
        ["unseen_disowning at anchor 1", "revoked at record 1.1.3"]
            .iter()
            .all(|it| found.contains(&it.to_string())),
        "{found:?}"
    );
}

#[test]
fn over_100_000_foreign_anchors_that_are_disowned_do_not_fail_an_honest_log() {
    const FOREIGN: u64 = 100_001;
    let publisher = address(0).parse().unwrap();
    let word = |number: U256| B256::from(number).to_string();
    let mut storage: serde_json::Map<_, _> = (1..=FOREIGN)
        .map(|sequence| (layout::disowned(publisher, sequence).to_string(), word(U256::ONE).into()))
        .collect();
    storage.insert(layout::account(publisher).to_string(), word(U256::from(FOREIGN) << 160).into());
    let code = alloy::hex::encode_prefixed(rootseal_registry::runtime_code());
    let alloc =
        json!({ standard_address().to_string(): { "balance": "0x0", "code": code, "storage": storage } });
    let (auditor, user) = (User::new(), on_sandbox());
    auditor.write(
        "genesis.json",
        json!({ "config": { "chainId": 31337 }, "gasLimit": "0x2000000", "alloc": alloc }).to_string(),
    );
    let anvil = Anvil::start(&["--init", crate::support::text(&auditor.path("genesis.json"))]);

    let lines = export(&user, &[]);
    let lines = lines.lines().map(|line| match line.split(' ').collect::<Vec<_>>()[..] {
        ["log", ..] => format!("log 31337 {} {publisher}\n", standard_address()),
        ["snapshot", number, records, root, ..] => {
            let (sequence, time) = plant(&anvil, root.parse::<B256>().unwrap().0, records.parse().unwrap());
            format!("snapshot {number} {records} {root} anchor {sequence} {time}\n")
        }
        _ => format!("{line}\n"),
    });
    let ran =
        audit(&auditor, &lines.collect::<String>(), &["--rpc", anvil.url(), "--accept-disowned", "1-100001"])
            .exits(0);
    assert_eq!(findings(&ran), ["disowned at anchors 1 to 100001"]);
}

#[test]
fn publishing_stops_at_its_own_root_with_a_false_count() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    add(&user, "cold-chain", 3);
    let store = rootseal_store::Store::open(&user.path("rootseal-data").as_path().into()).unwrap();
    plant(&anvil, store.seal().unwrap().unwrap().root.0, 30);
    user.run(&["publish"]).exits(2).says("states 30 records where that root has 3").says("rootseal disown 1");
    user.run(&["receipt", "1.1.1"]).exits(3);
    user.run(&["disown", "1"]).exits(0);
    add(&user, "cold-chain", 1);
    user.run(&["publish"]).exits(0);
    assert_eq!(user.verify_all(), 4);
    audit(&user, &export(&user, &[]), &[]).exits(0);

    // A reorg can put the same root, with a false count, in the place of a confirmed anchor.
    let before = rpc(anvil.url(), "evm_snapshot", json!([]));
    add(&user, "cold-chain", 1);
    user.run(&["publish"]).exits(0);
    let time = user.json(&["receipt", "1.5.1"])["anchor"]["timestamp"].clone();
    rpc(anvil.url(), "evm_revert", json!([before]));
    rpc(anvil.url(), "evm_setNextBlockTimestamp", json!([time]));
    plant(&anvil, store.seal().unwrap().unwrap().root.0, 50);
    user.run(&["publish"]).exits(2).says("states 50 records");
}

#[test]
fn a_file_also_accounts_for_its_own_bytes_and_for_rows_that_the_release_read_otherwise() {
    let user = User::new();
    user.run(&["init"]).exits(0);
    let file = ",status\nA1,ok\nA2,held\nA3,ok\n";
    // The release took the first line for a title, and row A1 for the header.
    user.write("mine.csv", file)
        .run(&["add", "mine.csv", "--header-line", "2", "--with-file", "--accept", "headers"])
        .exits(0);
    user.run_with_input(&["certify", "-", "--format", "csv", "--lines", "1-2"], file).exits(0);
    let bundle = export(&user, &["--records"]);
    let comparing = ["--against", "mine.csv", "--stream", "default"];
    audit(&user, &bundle, &comparing).exits(0).says("only as release 0.1.0 read it");
    user.write("mine.csv", file.replace("held", "ok"));
    assert_eq!(findings(&audit(&user, &bundle, &comparing).exits(1)).len(), 3);
}
