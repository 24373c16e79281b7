//! The service's feed, and who may read it.

use super::*;

#[test]
fn an_auditor_s_token_reads_the_feed_and_nothing_else() {
    let mut scene = Scene::new();
    scene.anchor(&["a"]);
    let operator = &scene.operator;
    let token = |more: &[&str]| {
        operator.json(&[&["token", "create"], more].concat())["token"].as_str().unwrap().to_owned()
    };
    let (auditor, producer) = (token(&["inspector", "--auditor"]), token(&["press"]));
    operator.run(&["token", "create", "inspector"]).exits(2).says("already");
    operator.run(&["token", "create", "press", "--auditor"]).exits(2).says("already");
    operator.run(&["token", "list"]).exits(0).says("inspector: auditor");
    // Release 0.1.0 lets every document of this kind write.
    let store = rootseal_store::Store::open(&operator.path("rootseal-data").as_path().into()).unwrap();
    assert_eq!(store.documents::<Value>("token").unwrap().len(), 1);

    let served = Served::start(operator, &["--no-publish"]);
    let send =
        |request: &str, token: &str| served.send(request, &[&format!("Authorization: Bearer {token}")], "");
    assert_eq!([served.get("/v1/feed").status, send("GET /v1/feed", &producer).status], [401, 403]);
    assert_eq!(served.operate("GET /v1/feed").body, seals(operator, 0));
    for (path, methods) in served.get("/openapi.json").json(200)["paths"].as_object().unwrap() {
        for (method, _) in methods.as_object().unwrap().iter().filter(|(_, it)| it["security"].is_array()) {
            let request = format!("{} {}", method.to_uppercase(), path.replace(['{', '}'], ""));
            assert_eq!(
                send(&request, &auditor).status,
                if path == "/v1/feed" { 200 } else { 403 },
                "{request}"
            );
        }
    }
    for query in ["after=-1", "after=x", "resume=1", "resume=2.1", "since=1"] {
        assert_eq!(send(&format!("GET /v1/feed?{query}"), &auditor).status, 400, "{query}");
    }
    assert_eq!(send(&format!("GET /v1/feed?after={}", u64::MAX), &auditor).body, seals(operator, 1));

    expect(scene.look(&served, &[]).says("auditor's token"), 3, &["feed_missing", "unexplained_anchor 1"]);
    scene.auditor = User::new().with("ROOTSEAL_TOKEN", &auditor);
    expect(scene.look(&served, &[]).hides(&auditor), 0, &["anchored 1"]);
    scene.operator.run(&["token", "revoke", "inspector"]).exits(0);
    rootseal_tests::wait_until("the token to end", || {
        (send("GET /v1/feed", &auditor).status == 401).then_some(())
    });
}

#[test]
fn a_snapshot_that_is_larger_than_a_page_comes_in_pages() {
    let scene = Scene::new();
    let touch_all = |round: u32| {
        let rows: String = (0..4200).map(|n| format!("{{\"lot\":\"{n}\",\"round\":{round}}}\n")).collect();
        scene.operator.run_with_input(&["certify", "-", "--stream-column", "lot"], rows).exits(0);
    };
    touch_all(1);
    scene.anchor(&["7"]);
    let served = scene.serve();
    let page = served.get("/v1/feed").body;
    assert!(page.ends_with("\nmore\n") && page.lines().count() == 4100 && !page.contains("snapshot"));
    assert_eq!(expect(scene.look(&served, &[]), 0, &["anchored 1-2"])["records"], 4203);

    // An anchor adds a short line to the state, however many streams that has.
    let before = scene.state();
    scene.anchor(&["9"]);
    expect(scene.look(&served, &[]), 0, &["anchored 3"]);
    assert!(before.len() > 300_000 && scene.state().strip_prefix(&before).unwrap().len() < 600);

    // Once it has doubled, it is written anew.
    (2..=3).for_each(touch_all);
    expect(scene.look(&served, &[]), 0, &["anchored 4-5"]);
    assert_eq!(scene.state().lines().count(), 2);
    assert_eq!(expect(scene.look(&served, &[]), 0, &[])["verifiedAnchors"], 5);
}

#[test]
fn a_public_feed_is_limited_only_for_those_without_a_token() {
    let user = User::new();
    let served = Served::start(&user, &["--public-feed"]);
    assert!(served.get("/v1/feed").body.ends_with("\nend 0 0 0\n"));
    let refusal = (0..2000).map(|_| served.get("/v1/feed")).find(|answer| answer.status != 200).unwrap();
    assert!(refusal.problem(429).contains("too many pages") && refusal.head.contains("retry-after"));
    assert_eq!(served.operate("GET /v1/feed").status, 200);
}

#[test]
fn postgres_gives_the_same_seals_and_pages() {
    let user = User::new();
    user.run(&["init"]).exits(0);
    for streams in [["a", "b"], ["b", "c"]] {
        streams.iter().for_each(|stream| add(&user, stream, 300));
        user.run(&["publish"]).exits(0);
    }
    let read = |user: &User| (seals(user, 1), serve(user).get("/v1/feed?after=0&resume=1.1").body);
    let (expected, url) = (read(&user), rootseal_tests::Postgres::shared().new_database());
    assert!(expected.1.contains("inner 3.1 300") && !expected.1.contains("inner 1.1"));
    user.run(&["migrate", &url]).exits(0);
    assert_eq!(read(&User::new().with("ROOTSEAL_STORE", &url)), expected);
}
