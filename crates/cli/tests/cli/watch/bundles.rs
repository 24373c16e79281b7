//! Seals-only bundles, as files.

use rootseal_tests::repo_root;

use super::*;

pub(super) fn vectors() -> Value {
    std::fs::read_to_string(repo_root().join("tests/vectors/seals.json")).unwrap().parse().unwrap()
}

pub(super) fn fixture(name: &str) -> String {
    std::fs::read_to_string(repo_root().join("crates/audit/tests/fixtures").join(name)).unwrap()
}

/// A chain with the anchors of the vectors and the fixtures.
pub(super) fn scene_of_vectors() -> Scene {
    let scene = Scene::new();
    for anchor in vectors()["anchors"].as_array().unwrap() {
        let root: B256 = anchor["root"].as_str().unwrap().parse().unwrap();
        plant(&scene.anvil, root.0, anchor["records"].as_u64().unwrap());
    }
    scene
}

#[test]
fn each_vector_has_its_result() {
    let mut scene = scene_of_vectors();
    for case in vectors()["cases"].as_array().unwrap() {
        scene.auditor = User::new();
        let ran = scene.advance(case["bundle"].as_str().unwrap(), &["--json"]);
        let status = match case["result"].as_str().unwrap() {
            "consistent" => 0,
            "refused" => 2,
            _ => 3,
        };
        assert_eq!(ran.status, Some(status), "{}: {ran:?}", case["name"]);
        let reached = ran.json_lines().pop().map(|verdict| verdict["lastAnchor"].clone());
        assert_eq!(reached.unwrap_or_default(), case["lastAnchor"], "{}", case["name"]);
    }
}

#[test]
fn the_fixture_is_the_specification_s_example_and_is_no_full_audit() {
    let (scene, bundle) = (scene_of_vectors(), fixture("v2.bundle"));
    assert!(std::fs::read_to_string(repo_root().join("docs/bundle.md")).unwrap().contains(&bundle));
    scene.advance(&bundle, &[]).exits(0).says("up to anchor 2 with 5 records").hides("PASSED");
    assert_eq!(scene.advance(&bundle, &["--json"]).json_lines().pop().unwrap()["publisherCheck"], "named");
    let audit = ["audit", "-", "--rpc", scene.anvil.url()];
    scene.auditor.run_with_input(&audit, &bundle).exits(2).says("--state").hides("PASSED");
    scene.advance(&fixture("v1.bundle"), &[]).exits(2).says("--seals-only");
    scene.advance(&bundle, &["--all-proofs"]).exits(2).says("cannot be used with");
}

#[test]
fn bundles_go_on_from_an_anchor_and_hold_nothing_of_a_record() {
    let scene = Scene::new();
    // With and without stored nodes, and with a number of windows that is a power of two and that is not.
    for size in [1, 256, 257, 700, 1024] {
        add(&scene.operator, &format!("secret-{size}"), size);
    }
    scene.anchor(&[]);
    scene.advance(&seals(&scene.operator, 0), &[]).exits(0).says("2,238 records");
    (0..2).for_each(|_| scene.anchor(&["secret-1", "secret-new"]));
    add(&scene.operator, "waiting", 1);

    let totals = scene.operator.json(&["export", "--since", "1", "--seals-only", "--out", "next.bundle"]);
    assert_eq!([&totals["newSegments"], &totals["newSnapshots"], &totals["lastSequence"]], [4, 2, 3]);
    let next = std::fs::read_to_string(scene.operator.path("next.bundle")).unwrap();
    let words: Vec<&str> = next.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(
        words.join(" "),
        "rootseal-bundle log seals-only inner inner snapshot inner inner snapshot end"
    );
    assert!(next.starts_with("rootseal-bundle 2\n") && !next.contains("secret"));

    scene.advance(&seals(&scene.operator, 2), &[]).exits(3).says("since anchor 1").says("anchors 2-3");
    expect(scene.advance(&next, &["--json"]), 0, &["anchored 2-3"]);
    assert_eq!(expect(scene.advance(&next, &["--json"]), 0, &[])["skippedSnapshots"], 2);
    expect(scene.advance(&seals(&scene.operator, 3), &["--json"]), 0, &[]);
    scene.anchor(&[]);
    expect(scene.advance(&next, &["--json"]), 3, &["unexplained_anchor 4"]);
}

#[test]
fn an_export_that_means_nothing_is_refused() {
    let user = User::new();
    user.run_with_input(&["certify", "-"], "1\n").exits(0);
    let export = |more: &[&str]| user.run(&[&["export", "--out", "-"], more].concat());
    export(&["--since", "1"]).exits(2).says("--seals-only");
    export(&["--seals-only", "--records"]).exits(2).says("cannot be used with");
    export(&["--seals-only", "--since", "2"]).exits(2).says("no confirmed anchor 2").hides("rootseal-bundle");
    assert_eq!(export(&["--seals-only"]).exits(0).stdout, seals(&user, 0));

    let single = User::new();
    single.run(&["init", "--strategy", "single"]).exits(0);
    single.run(&["export", "--seals-only", "--out", "-"]).exits(2).says("no tree for a watcher");
    assert!(serve(&single).get("/v1/feed").problem(409).contains("single strategy"));
}
