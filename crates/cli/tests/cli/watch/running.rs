//! A watcher in the library, from one look to the next.

use rootseal::{
    Node,
    watch::{Conclusion, Feed, Kind, Options, Watcher},
};
use rootseal_tests::{Proxy, Treatment};

use super::*;

#[test]
fn a_look_costs_few_calls_and_finds_an_old_anchor_s_disowning_whatever_the_node_s_logs_do() {
    let scene = Scene::new();
    (0..24).for_each(|_| scene.anchor(&["a"]));
    let (served, proxy) = (scene.serve(), Proxy::start(scene.anvil.url()));
    let feed = Feed::new(&format!("http://{}", served.address), None).unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let (node, mut options) = (Node::http(&[proxy.url().into()]).unwrap(), Options::default());
    options.publisher = Some(address(0).parse().unwrap());
    let mut watcher =
        runtime.block_on(Watcher::open(scene.auditor.path("watch.json"), &node, options)).unwrap();
    // The anchors that it finds disowned, and the calls that it makes.
    let mut look = || {
        let before = proxy.requests("eth_call").len();
        let verdict = runtime.block_on(watcher.look(&feed, |_| Ok(()))).unwrap();
        assert_eq!(verdict.conclusion, Conclusion::Consistent, "{verdict:?}");
        let disowned = verdict.events.into_iter().filter(|event| event.kind == Kind::Disowned);
        (
            disowned.flat_map(|event| event.anchors).collect::<Vec<_>>(),
            proxy.requests("eth_call").len() - before,
        )
    };
    let disown = |sequence| scene.operator.run(&["disown", sequence]).exits(0);

    assert!(look().1 < 12, "the first look reads in bulk");
    scene.anchor(&["a"]);
    assert!(look().1 < 12);
    assert_eq!(proxy.requests("eth_getLogs").len(), 1);
    disown("15");
    assert_eq!(look().0, [[15, 15]]);
    proxy.treat("eth_getLogs", Treatment::Refuse("not supported"));
    disown("16");
    assert_eq!(look().0, [[16, 16]]);
    proxy.treat("eth_getLogs", Treatment::Answer(json!([])));
    disown("17");
    assert_eq!((0..7).flat_map(|_| look().0).collect::<Vec<_>>(), [[17, 17]]);
}
