//! No event is lost to an output that fails.

use std::io;

use rootseal::{
    Node,
    watch::{Feed, Kind, Options, WatchError, Watcher},
};

use super::*;

/// A watcher's state, and then a new signer that it has not seen.
fn scene_with_news() -> (Scene, Served) {
    let scene = Scene::new();
    scene.anchor(&["a"]);
    let served = scene.serve();
    scene.look(&served, &[]).exits(0);
    scene.operator.run(&["signer", &address(1)]).exits(0);
    (scene, served)
}

#[test]
fn a_watcher_whose_reader_has_left_ends_and_keeps_its_events_for_the_next() {
    let (scene, served) = scene_with_news();
    let (before, url, publisher) = (scene.state(), format!("http://{}", served.address), address(0));
    scene.auditor.write("next.bundle", seals(&scene.operator, 1));
    let unread = |command: &[&str], more: &[&str]| {
        let (_, closed) = io::pipe().unwrap();
        let mut command = scene.auditor.command(&scene.arguments(&publisher, command, more));
        Ran::from(command.stdout(closed).output().unwrap())
    };
    for command in [&["watch", &url][..], &["watch", &url, "--once"], &["audit", "next.bundle"]] {
        for format in [&[][..], &["--json"]] {
            unread(command, format).exits(2).says("the event will come again");
            assert_eq!(scene.state(), before);
        }
    }
    expect(scene.look(&served, &[]), 0, &["new_signer"]);
    // With no event, only a watcher that would go on needs a reader.
    unread(&["watch", &url], &["--json"]).exits(2).says("the watcher ends");
    unread(&["watch", &url, "--once"], &[]).exits(0);
}

#[test]
fn an_event_is_told_before_it_is_saved_and_again_if_that_failed() {
    let (scene, served) = scene_with_news();
    let (before, feed) = (scene.state(), Feed::new(&format!("http://{}", served.address), None).unwrap());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let node = Node::http(&[scene.anvil.url().into()]).unwrap();
    let opening = Watcher::open(scene.auditor.path("watch.json"), &node, Options::default());
    let mut watcher = runtime.block_on(opening).unwrap();
    let failed = runtime.block_on(watcher.look(&feed, |_| Err(io::Error::other("full"))));
    assert!(matches!(failed, Err(WatchError::Undelivered(_))));
    let mut told = Vec::new();
    let look = watcher.look(&feed, |event| {
        told.push((event.kind, scene.state()));
        Ok(())
    });
    runtime.block_on(look).unwrap();
    assert_ne!(scene.state(), before);
    assert_eq!(told, [(Kind::NewSigner, before)]);
}
