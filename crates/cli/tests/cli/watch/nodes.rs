//! Nodes that lag, and anchors that are not deep enough.

use rootseal_tests::Proxy;

use super::*;

#[test]
fn the_most_current_node_of_the_chain_is_read() {
    let scene = Scene::new();
    (0..2).for_each(|_| scene.anchor(&["a"]));
    let (served, lagging) = (scene.serve(), Proxy::start(scene.anvil.url()));
    let other_chain = Anvil::start(&["--chain-id", "5"]);
    rpc(other_chain.url(), "anvil_mine", json!([20]));
    let (url, publisher) = (format!("http://{}", served.address), address(0));
    scene.auditor.write("seals.bundle", seals(&scene.operator, 0));
    scene.auditor.write("log.bundle", scene.operator.run(&["export", "--out", "-"]).exits(0).stdout);
    let first = ["--publisher", &publisher, "--rpc", lagging.url()];
    let more = ["--rpc", other_chain.url(), "--rpc", scene.anvil.url()];
    let watch = ["watch", &url, "--once", "--state", "watch.json"];
    // The longer lag is from before the registry.
    for lag in [3, 1] {
        lagging.lag(lag);
        for command in
            [&watch[..], &["audit", "seals.bundle", "--state", "other.json"], &["audit", "log.bundle"]]
        {
            scene.auditor.run(&[command, &first, &more].concat()).exits(0);
            scene.auditor.run(&[command, &first].concat()).exits(3);
        }
    }
    let ran = scene.auditor.run(&[&watch[..], &first].concat());
    ran.says("2 verified earlier").says("the node shows 1 anchor").hides("2 of 1");
}

#[test]
fn an_anchor_that_awaits_confirmation_and_a_silence_are_named() {
    let scene = Scene::new();
    scene.anchor(&["a"]);
    plant(&scene.anvil, [7; 32], 9);
    let (bundle, patient) = (seals(&scene.operator, 0), ["--confirmations", "2", "--json"]);
    let verdict = expect(scene.advance(&bundle, &patient), 0, &["anchored 1", "unconfirmed 2"]);
    assert_eq!(verdict["unconfirmedAnchors"], 1);
    scene
        .advance(&bundle, &patient[..2])
        .exits(0)
        .says("1 of 2 verified")
        .says("1 anchor awaiting confirmation");

    scene.operator.run(&["disown", "2"]).exits(0);
    scene.rpc("evm_increaseTime", json!([7200]));
    scene.rpc("anvil_mine", json!([1]));
    let ran = scene.advance(&bundle, &["--accept-disowned", "2", "--max-silence", "90m"]).exits(3);
    ran.says("silence for more than the limit of 1h 30m").hides("awaiting");
}

#[test]
fn a_count_from_another_state_than_the_rest_raises_no_alarm() {
    let scene = Scene::new();
    scene.anchor(&["a"]);
    scene.anchor(&["a"]);
    let (served, proxy) = (scene.serve(), Proxy::start(scene.anvil.url()));
    let (url, publisher) = (format!("http://{}", served.address), address(0));
    for (state, torn) in [("ahead.json", 3), ("behind.json", 1)] {
        // A look's first call asks for the count.
        let mut answer = Some(rootseal_tests::Treatment::Answer(json!(format!("{torn:#066x}"))));
        proxy.script(move |method| {
            answer.take_if(|_| method == "eth_call").unwrap_or(rootseal_tests::Treatment::Forward)
        });
        let watch =
            ["watch", &url, "--once", "--state", state, "--publisher", &publisher, "--rpc", proxy.url()];
        scene.auditor.run(&watch).exits(0);
    }
}
