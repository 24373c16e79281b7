//! What can happen to a log while it is watched.

use alloy::primitives::B256;
use rootseal_tests::{Proxy, Treatment};
use serde_json::json;

use super::*;

#[test]
fn a_running_watcher_follows_anchors_and_tells_of_a_signer_and_of_an_old_anchor_s_disowning() {
    let scene = Scene::new();
    let served = scene.serve();
    expect(scene.look(&served, &[]), 3, &["no_anchor"]);
    assert!(!scene.auditor.path("watch.json").exists());
    scene.anchor(&["a", "b"]);
    let mut running = scene.keep_watching(&served);
    assert_eq!(running.until("lastAnchor", 1)["records"], 6);
    scene.anchor(&["b", "c"]);
    let verdict = running.until("lastAnchor", 2);
    assert_eq!((&verdict["conclusion"], &verdict["records"]), (&json!("consistent"), &json!(12)));
    scene.operator.run(&["signer", &address(1)]).exits(0);
    assert!(running.until("event", "new_signer")["message"].as_str().unwrap().contains(&address(1)));
    scene.operator.run(&["disown", "1"]).exits(0);
    assert_eq!(running.until("event", "disowned")["anchors"], json!([[1, 1]]));
    running.until("event", "replayed");
    assert_eq!(running.until("event", "verdict")["conclusion"], "consistent");
    drop(running);
    let ran = scene.look_at(&served.address, &[]).exits(0).says("CONSISTENT").hides("PASSED");
    ran.says("1 of 2 verified")
        .says("Disowned")
        .says("what is inside a segment")
        .says("from the node that you named");
}

#[test]
fn a_fork_is_undecided_until_a_feed_shows_it_and_then_fails_for_good() {
    let mut scene = Scene::new();
    scene.anchor(&["a"]);
    let twin = scene.twin();
    let forked = scene.undone(|| {
        add(&twin, "a", 4);
        twin.run(&["publish"]).exits(0);
        seals(&twin, 0)
    });
    scene.anchor(&["a"]);
    let (served, other) = (scene.serve(), serve(&twin));
    expect(scene.look(&served, &[]), 0, &["anchored 1-2"]);
    // Another history proves nothing until it is anchored.
    expect(scene.look(&other, &[]), 3, &["feed_mismatch 2"]);
    scene.plant_last_of(&forked);
    expect(scene.look(&served, &[]), 3, &["unexplained_anchor 3"]);
    let before = scene.state();
    expect(scene.look(&other, &[]), 1, &["fork 2-3", "feed_mismatch 2", "unexplained_anchor 3"]);
    expect(scene.look(&served, &[]), 1, &["fork 2-3", "unexplained_anchor 3"]);
    assert_eq!(scene.keep_watching(&served).child.wait().unwrap().code(), Some(1));

    scene.auditor.write("watch.json", before);
    scene.advance(&seals(&twin, 2), &[]).exits(3).says("since anchor 0");
    scene.advance(&forked, &[]).exits(1).says("two anchored histories");

    // From the other side, the anchor that the watcher lacks is the earlier one.
    scene.auditor = User::new();
    expect(scene.look(&other, &[]), 3, &["anchored 1 3", "unexplained_anchor 2"]);
    expect(scene.look(&served, &[]), 1, &["fork 2-3", "feed_mismatch 3", "unexplained_anchor 2"]);
}

#[test]
fn disowning_the_newest_anchor_does_not_excuse_rewriting_an_earlier_one() {
    let scene = Scene::new();
    scene.anchor(&["a"]);
    let twin = scene.twin();
    let forked = scene.undone(|| {
        add(&twin, "a", 40);
        twin.run(&["publish"]).exits(0);
        seals(&twin, 0)
    });
    (0..2).for_each(|_| scene.anchor(&["a"]));
    scene.advance(&seals(&scene.operator, 0), &[]).exits(0);
    scene.operator.run(&["disown", "3"]).exits(0);
    scene.plant_last_of(&forked);
    let found = ["disowned 3", "fork 2 4", "feed_mismatch 2", "unexplained_anchor 4"];
    expect(scene.advance(&forked, &["--json"]), 1, &found);
}

#[test]
fn a_thief_s_anchor_is_a_doubt_until_it_is_disowned_and_accepted() {
    let scene = Scene::new();
    scene.anchor(&["a"]);
    let served = scene.serve();
    expect(scene.look(&served, &[]), 0, &["anchored 1"]);
    plant(&scene.anvil, [7; 32], 99);
    // Accepting ahead of the disowning counts for nothing.
    expect(scene.look(&served, &["--accept-disowned", "2"]), 3, &["unexplained_anchor 2"]);
    scene.operator.run(&["disown", "2"]).exits(0);
    scene.anchor(&["a"]);
    expect(scene.look(&served, &[]), 3, &["disowned 2", "replayed", "anchored 3", "unexplained_disowning 2"]);
    scene.look_at(&served.address, &[]).exits(3).says("anchor 2: disowned").says("--accept-disowned");
    expect(scene.look(&served, &["--accept-disowned", "2"]), 0, &[]);
    let verdict = expect(scene.look(&served, &[]), 0, &[]);
    assert_eq!([&verdict["verifiedAnchors"], &verdict["acceptedAnchors"]], [2, 1]);
}

#[test]
fn an_honest_restore_is_replayed_and_is_no_fork() {
    let mut scene = Scene::new();
    scene.anchor(&["a", "b"]);
    let restored = scene.twin();
    (0..2).for_each(|_| scene.anchor(&["a", "c"]));
    expect(scene.look(&scene.serve(), &[]), 0, &["anchored 1-3"]);
    let before = scene.state();
    scene.operator = restored;
    let served = scene.serve();
    expect(scene.look(&served, &[]), 3, &["feed_mismatch 2-3"]);
    scene.operator.run(&["disown", "2-3"]).exits(0);
    scene.anchor(&["b"]);
    let found = ["disowned 2-3", "replayed", "anchored 4", "unexplained_disowning 2-3"];
    assert_eq!(expect(scene.look(&served, &[]), 3, &found)["records"], 9);
    scene.anchor(&["d"]);
    expect(scene.look(&served, &["--accept-disowned", "2-3"]), 0, &["anchored 5"]);

    scene.auditor.write("watch.json", before);
    scene.advance(&seals(&scene.operator, 3), &[]).exits(3).says("since anchor 0");
    scene.advance(&seals(&scene.operator, 0), &["--accept-disowned", "2-3"]).exits(0).says("up to anchor 5");
}

#[test]
fn the_state_waits_for_confirmations_and_survives_a_reorg() {
    let scene = Scene::new();
    scene.anchor(&["a"]);
    scene.rpc("anvil_mine", json!([3]));
    let served = scene.serve();
    let second = scene.undone(|| {
        scene.anchor(&["a", "b"]);
        let verdict =
            expect(scene.look(&served, &["--confirmations", "3"]), 0, &["anchored 1", "unconfirmed 2"]);
        assert_eq!(
            [&verdict["anchorCount"], &verdict["lastAnchor"], &verdict["waitingSnapshots"]],
            [2, 1, 1]
        );
        expect(scene.look(&served, &[]), 0, &["anchored 2"]);
        seals(&scene.operator, 1)
    });
    // The store has yet to notice.
    assert_eq!(expect(scene.look(&served, &[]), 3, &["reorganised 2", "node_behind"])["lastAnchor"], 1);
    scene.plant_last_of(&second);
    assert_eq!(expect(scene.look(&served, &[]), 0, &["anchored 2"])["records"], 9);
}

#[test]
fn a_snapshot_that_is_anchored_late_is_known_by_its_kept_root() {
    let scene = Scene::new();
    let (first, both) = scene.undone(|| {
        scene.anchor(&["a"]);
        let first = seals(&scene.operator, 0);
        scene.anchor(&["a"]);
        (first, seals(&scene.operator, 0).replace("end 2 6 2", "end 2 6 1"))
    });
    scene.plant_last_of(&both);
    expect(scene.advance(&both, &["--json"]), 0, &["anchored 1"]);
    scene.plant_last_of(&first);
    expect(scene.look(&scene.serve(), &[]), 0, &["anchored 2", "anchored_out_of_order 2"]);
}

#[test]
fn a_false_count_fails_until_it_is_disowned() {
    let scene = Scene::new();
    let bundle = scene.undone(|| {
        scene.anchor(&["a"]);
        seals(&scene.operator, 0)
    });
    let root = bundle.lines().nth(4).unwrap().rsplit(' ').next().unwrap();
    plant(&scene.anvil, root.parse::<B256>().unwrap().0, 4);
    expect(scene.advance(&bundle, &["--json"]), 1, &["anchored 1", "false_count 1"]);
    scene.advance(&bundle, &[]).exits(1).says("asserts 4 records, and its root covers 3");
    scene.operator.run(&["disown", "1"]).exits(0);
    expect(scene.advance(&bundle, &["--json"]), 3, &["disowned 1", "replayed", "no_anchor"]);
}

#[test]
fn silence_is_a_notice_and_past_the_user_s_limit_a_doubt() {
    let scene = Scene::new();
    scene.anchor(&["a"]);
    let served = scene.serve();
    expect(scene.look(&served, &["--max-silence", "1h"]), 0, &["anchored 1"]);
    scene.rpc("evm_increaseTime", json!([2 * 86_400]));
    scene.rpc("evm_mine", json!([]));
    expect(scene.look(&served, &[]), 0, &["silence 1"]);
    expect(scene.look(&served, &["--max-silence", "1h"]), 3, &["silence 1"]);
    expect(scene.look(&served, &["--max-silence", "3d"]), 0, &[]);
}

#[test]
fn a_node_that_lags_or_fails_is_a_doubt_and_changes_no_state() {
    let scene = Scene::new();
    (0..2).for_each(|_| scene.anchor(&["a"]));
    let (served, proxy) = (scene.serve(), Proxy::start(scene.anvil.url()));
    scene.look(&served, &[]).exits(0);
    let (before, url) = (scene.state(), format!("http://{}", served.address));
    let look = || {
        scene.auditor.run(&["watch", &url, "--rpc", proxy.url(), "--state", "watch.json", "--once", "--json"])
    };
    proxy.lag(1);
    expect(look(), 3, &["node_behind"]);
    proxy.heal();
    proxy.treat("eth_call", Treatment::Refuse("out of order"));
    expect(look(), 3, &["node_failed"]);
    assert_eq!(scene.state(), before);
}
