//! The state's file.

use super::{bundles::*, *};

/// A bundle that has nothing after the fixture's last snapshot.
fn nothing_new() -> String {
    let bundle = fixture("v2.bundle");
    let lines: Vec<&str> = bundle.lines().collect();
    format!("{}\n{}\n{}\n{}\n", lines[0], lines[1], lines[7].replace("snapshot", "seals-only"), lines[8])
}

#[test]
fn the_fixture_is_read_and_a_newer_damaged_or_foreign_file_is_left_alone() {
    let (scene, state) = (scene_of_vectors(), fixture("v1.watch.json"));
    scene.rpc("anvil_mine", json!([5]));
    scene.auditor.write("watch.json", &state);
    scene.advance(&nothing_new(), &[]).exits(0).says("2 of 2 verified");
    for (text, cause) in [
        (state.replace("\"version\":1", "\"version\":2"), "upgrade rootseal"),
        (state.replace("31337", "1"), "the state is for the chain 1, not 31337"),
        (state.replace("0xafea", "0xafeb"), "do not give the last root"),
        (state.replace("[0,2,", "[0,3,"), "line 3: a stream's edge"),
        (state.replacen("\"streams\"", "\"stream\"", 1), "damaged at line 2"),
        (state[..200].into(), "cut short"),
        ("{\"my\":\"notes\"}\n".into(), "other than a watcher's state"),
    ] {
        scene.auditor.write("watch.json", &text);
        scene.advance(&nothing_new(), &[]).exits(2).says(cause);
        assert_eq!(scene.state(), text);
    }
}

#[test]
fn a_state_is_bound_to_its_publisher_and_registry() {
    let scene = scene_of_vectors();
    let (bundle, other) = (fixture("v2.bundle"), address(1));
    let audit = |bundle: &str, more: &[&str]| {
        let arguments = [&["audit", "-", "--state", "watch.json", "--rpc", scene.anvil.url()], more].concat();
        scene.auditor.run_with_input(&arguments, bundle)
    };
    let watch = [
        "watch",
        &format!("http://{}", scene.serve().address),
        "--state",
        "watch.json",
        "--rpc",
        scene.anvil.url(),
    ];
    scene.auditor.run(&watch).exits(2).says("--publisher");
    audit(&bundle, &[]).exits(0).says("you gave no --publisher");
    audit(&bundle, &["--publisher", &other]).exits(2).says("the state is for the publisher");
    audit(&bundle, &["--registry", &other]).exits(2).says("the state is for the registry");
    audit(&bundle.replace(&address(0), &other), &[]).exits(2).says("the bundle is for the publisher");
}

#[test]
fn a_second_watcher_is_refused_and_a_kill_loses_at_most_one_look() {
    let scene = Scene::new();
    scene.anchor(&["a", "b"]);
    let served = scene.serve();
    let mut running = scene.keep_watching(&served);
    running.until("lastAnchor", 1);
    scene.look(&served, &[]).exits(3).says("another watcher");
    let first = scene.state();
    scene.anchor(&["b", "c"]);
    running.until("lastAnchor", 2);
    drop(running);
    let second = scene.state();
    expect(scene.look(&served, &[]), 0, &[]);

    for length in [first.len() + 1, first.len() + 200, second.len() - 1] {
        scene.auditor.write("watch.json", &second[..length]);
        expect(scene.look(&served, &[]), 0, &["anchored 2"]);
        assert_eq!(scene.state(), second);
    }
}
