//! `publish --accept-lost` after a restore, as customers, auditors and watchers see it.

use super::*;
use crate::support::mined;

/// Anchor 1, a backup, and anchors 2 and 3, which only the lost store had. Returns that store's user.
fn restore(scene: &mut Scene) -> User {
    scene.anchor(&["a"]);
    let restored = scene.twin();
    (0..2).for_each(|_| scene.anchor(&["a", "b"]));
    std::mem::replace(&mut scene.operator, restored)
}

#[test]
fn publishing_goes_on_and_the_lost_anchors_receipts_stay_valid() {
    let mut scene = Scene::new();
    let (lost, operator) = (restore(&mut scene), &scene.operator);
    let receipts = lost.run(&["receipt", "--all"]).exits(0).stdout;
    let old_id = lost.json(&["receipt", "1.3.1", "--id"]);
    add(operator, "a", 1);
    let halted = operator.run(&["publish"]).exits(2).says("give 2-3");
    halted.says("`rootseal publish --accept-lost 2`").says("`rootseal disown 2`");
    operator.run(&["publish", "--accept-lost", "2-4"]).exits(2).says("no anchor 4");
    operator.run(&["publish", "--accept-lost", "2"]).exits(2).says("--accept-lost 3");
    let before = mined(&scene.anvil, &address(0));
    operator.run(&["publish", "--accept-lost", "3"]).exits(0).says("Anchor 4").says("2 lost anchors");
    assert_eq!(mined(&scene.anvil, &address(0)), before + 1);

    operator.run_with_input(&["verify", "-"], receipts).exits(0);
    assert_eq!(operator.verify_all(), 4);
    let status = operator.json(&["status"]);
    let states: Vec<&Value> = status["anchors"].as_array().unwrap().iter().map(|it| &it["state"]).collect();
    assert_eq!(states, ["confirmed", "lost", "lost", "confirmed"]);
    assert_eq!(status["lostAnchors"], 2);
    operator.run(&["fsck"]).exits(0);
    // The index is issued again, and the old id must not open the new record.
    assert_eq!(scene.serve().look_up(&old_id).status, 404);
    operator.run(&["dossier", "--stream", "a", "--out", "a.jsonl"]).exits(0);
    operator.run(&["verify", "a.jsonl", "--complete"]).exits(0);

    // It is remembered, and accepts no later anchor.
    scene.anchor(&["a"]);
    plant(&scene.anvil, [7; 32], 99);
    operator.run(&["publish", "--accept-lost", "2-3"]).exits(2).says("anchor 6");
    operator.run(&["disown", "2", "6"]).exits(0);
    operator.run(&["publish"]).exits(0);
    assert_eq!(operator.json(&["status"])["lostAnchors"], 1);
}

#[test]
fn an_anchor_of_just_the_records_that_waited_in_the_backup_is_found_again_without_a_fee() {
    let scene = Scene::new();
    add(&scene.operator, "a", 3);
    let restored = scene.twin();
    scene.operator.run(&["publish"]).exits(0);
    let before = mined(&scene.anvil, &address(0));
    restored.run(&["publish", "--accept-lost", "1"]).exits(0).says("0 lost anchors");
    assert_eq!((restored.verify_all(), mined(&scene.anvil, &address(0))), (3, before));

    let single = User::new();
    single.run(&["init", "--strategy", "single"]).exits(0);
    single.run(&["publish", "--accept-lost", "1"]).exits(2).says("single strategy has no anchors");
}

#[test]
fn an_audit_reports_lost_anchors_and_passes_only_those_that_the_auditor_accepts() {
    let mut scene = Scene::new();
    restore(&mut scene);
    let operator = &scene.operator;
    operator.run(&["publish", "--accept-lost", "2-3"]).exits(0);
    // Until the next anchor, the lost ones are the latest.
    operator.run(&["dossier", "--stream", "a", "--out", "a.jsonl"]).exits(0);
    operator.run(&["verify", "a.jsonl", "--complete"]).exits(3).says("OUTDATED");
    let export = || operator.run(&["export", "--out", "-"]).exits(0).stdout;
    let audit =
        |bundle: &str, more: &[&str]| operator.run_with_input(&[&["audit", "-"], more].concat(), bundle);
    audit(&export(), &[]).exits(3).says("a restore lost");

    scene.anchor(&["a"]);
    let bundle = export();
    assert!(
        bundle.starts_with("rootseal-bundle 2\n") && bundle.ends_with("\nlost 2 3\nend 2 6 4\n"),
        "{bundle}"
    );
    audit(&bundle, &[]).exits(3).says("anchors 2 to 3").says("--accept-lost").hides("PASSED");
    audit(&bundle, &["--accept-disowned", "2-3"]).exits(3);
    let report = audit(&bundle, &["--accept-lost", "2", "--json"]).exits(3).json();
    assert_eq!([&report["findings"][0]["kind"], &report["timeline"][2]["standing"]], ["lost_anchor", "lost"]);
    audit(&bundle, &["--accept-lost", "2-3"]).exits(0).says("PASSED WITH LOSSES").says("not the whole log");

    // The flag excuses no anchor that the bundle hides.
    audit(&bundle.replace("lost 2 3", "lost 2 2"), &["--accept-lost", "2-3"]).exits(1).says("anchor 3");
    for (good, bad) in
        [("bundle 2", "bundle 1"), ("lost 2 3", "lost 3 2"), ("lost 2 3", "lost 2 3\nlost 3 3")]
    {
        audit(&bundle.replace(good, bad), &["--accept-lost", "2-3"])
            .exits(1)
            .says("nothing after it was read");
    }
}

#[test]
fn a_watcher_sees_two_histories_until_its_user_accepts_the_loss() {
    let mut scene = Scene::new();
    let lost = restore(&mut scene);
    expect(scene.look(&serve(&lost), &[]), 0, &["anchored 1-3"]);
    let (served, accept) = (scene.serve(), ["--accept-lost", "2-3"]);
    // The operator has stated no loss yet.
    expect(scene.look(&served, &accept), 3, &["feed_mismatch 2-3"]);
    add(&scene.operator, "a", 1);
    scene.operator.run(&["publish", "--accept-lost", "2-3"]).exits(0);
    let found = ["fork 3-4", "feed_mismatch 2-3", "unexplained_anchor 4", "lost_anchor 2-3"];
    expect(scene.look(&served, &[]), 1, &found);
    let verdict = expect(scene.look(&served, &accept), 0, &["replayed", "anchored 4", "accepted_loss 2-3"]);
    assert_eq!([&verdict["acceptedLosses"], &verdict["records"]], [2, 4]);
    scene.look_at(&served.address, &accept).exits(0).says("CONSISTENT WITH LOSSES");

    scene.auditor = User::new();
    let bundle = seals(&scene.operator, 0);
    expect(scene.advance(&bundle, &["--json"]), 3, &["anchored 1 4", "lost_anchor 2-3"]);
    scene.advance(&bundle, &["--accept-lost", "2"]).exits(3).says("anchor 3: standing").says("--accept-lost");
    plant(&scene.anvil, [7; 32], 99);
    expect(scene.look(&served, &["--accept-lost", "2-5"]), 3, &["unexplained_anchor 5", "accepted_loss 2-3"]);
}
