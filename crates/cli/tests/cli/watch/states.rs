//! The state's file.

use alloy::{hex, primitives::keccak256};
use rootseal::watch::{Options, WatchError, Watcher};

use super::{bundles::*, *};
use crate::support::with_node;

/// The same lines, with checksums as docs/watching.md defines them.
fn checked_anew(state: &str) -> String {
    let mut check = vec![0; 16];
    let line = |line: &str| {
        let members = line.split_once(",\"check\"").unwrap().0;
        check = keccak256([&check, members.as_bytes()].concat())[..16].to_vec();
        format!("{members},\"check\":\"{}\"}}\n", hex::encode(&check))
    };
    state.lines().map(line).collect()
}

#[test]
fn any_changed_byte_and_any_lost_repeated_or_moved_line_is_refused() {
    let (scene, state) = (scene_of_vectors(), fixture("v1.watch.json"));
    let flipped = (0..state.len()).map(|at| {
        let mut bytes = state.clone().into_bytes();
        bytes[at] ^= 1;
        bytes
    });
    let lines: Vec<&str> = state.split_inclusive('\n').collect();
    let orders = [&[0, 2][..], &[0, 2, 1], &[0, 1, 2, 2]];
    let shuffled = orders.map(|order| order.iter().flat_map(|&at| lines[at].bytes()).collect());
    with_node(scene.anvil.url(), async |node| {
        let open = async |bytes: &[u8]| {
            let path = scene.auditor.write("watch.json", bytes).path("watch.json");
            Watcher::open(path, &node, Options::default()).await.err()
        };
        assert!(open(state.as_bytes()).await.is_none());
        for bytes in flipped.chain(shuffled) {
            let mut error = open(&bytes).await;
            // A process that another test is starting holds a copy of the lock for a moment.
            while matches!(error, Some(WatchError::InUse)) {
                error = open(&bytes).await;
            }
            let text = String::from_utf8_lossy(&bytes);
            assert!(
                matches!(error, Some(WatchError::Damaged { .. } | WatchError::NotAState)),
                "{error:?}: {text}"
            );
        }
    });
}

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
        (state.replace("31337", "1"), "line 1: it does not match its checksum"),
        (state.replace("[2,2,", "[3,2,"), "line 3: it does not match its checksum"),
        (checked_anew(&state.replace("31337", "1")), "the state is for the chain 1, not 31337"),
        (checked_anew(&state.replace("0xafea", "0xafeb")), "do not give the last root"),
        (checked_anew(&state.replace("[0,2,", "[0,3,")), "line 3: a stream's edge"),
        (checked_anew(&state.replacen("\"streams\"", "\"stream\"", 1)), "line 2: it cannot be read"),
        (state[..300].into(), "cut short"),
        (String::new(), "the file is empty"),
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
