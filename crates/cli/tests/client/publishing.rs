use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use rootseal::{
    Error, GasPrice, Log, PublishError, PublishOptions, PublishStatus, Triggers, Wait,
    calls::{CallOptions, CallOutcome, RegistryCall},
};
use rootseal_tests::{Anvil, Postgres, Proxy, Treatment};
use serde_json::json;

use crate::support::*;

const NEVER: Duration = Duration::from_secs(86_400);

#[tokio::test]
async fn a_deadline_ends_the_wait_and_the_next_run_pays_no_second_fee() {
    let (anvil, place) = (Anvil::start(&[]), Place::new());
    let proxy = Proxy::start(anvil.url());
    let log = place.on(proxy.url()).await;
    log.append("a", &1).await.unwrap();
    rpc(&anvil, "evm_setAutomine", json!([false])).await;
    let within = async |time| match log.publish_with(PublishOptions::default().timeout(time)).await {
        Err(Error::Unpublished(so_far)) => (so_far.waiting, so_far.waiting_for.unwrap().code()),
        other => panic!("{other:?}"),
    };
    assert_eq!(within(Duration::ZERO).await, (1, "mining"));
    proxy.script(|_| Treatment::Hold);
    assert_eq!(within(Duration::from_millis(200)).await, (1, "unreachable"));
    proxy.heal();

    rpc(&anvil, "evm_mine", json!([])).await;
    let published = log.publish().await.unwrap();
    assert_eq!(
        (published.status, published.fee),
        (PublishStatus::Anchored, published.anchor.unwrap().own.unwrap().fee)
    );
    assert_eq!(log.publish().await.unwrap().status, PublishStatus::Unchanged);
    assert_eq!((mined(&anvil).await, log.status().await.unwrap().spend.on_anchors.attempts), (2, 1));
}

#[tokio::test]
async fn without_a_key_records_are_stored_and_publishing_says_why_not() {
    let (anvil, place) = (Anvil::start(&[]), Place::new());
    place.on(anvil.url()).await;
    let log = place.builder().open().await.unwrap();
    log.append("a", &1).await.unwrap();
    assert!(matches!(log.publish().await, Err(Error::Publish(PublishError::NoKey))));
    assert!(matches!(log.keep_publishing(Triggers::every(NEVER)), Err(Error::Publish(PublishError::NoKey))));
}

#[tokio::test]
async fn each_trigger_publishes() {
    let place = Place::new();
    let (log, is_due) = (place.on_the_sandbox().await, Arc::new(AtomicBool::new(false)));
    let asked = is_due.clone();
    let triggers =
        Triggers::every(NEVER).or_waiting(3).or_when(move |_| Ok(asked.swap(false, Ordering::Relaxed)));
    let publishing = log.keep_publishing(triggers).unwrap();
    let all_anchored = async || until("an anchor", async || log.totals().await.unwrap().waiting == 0).await;

    for record in 0..3 {
        log.append("a", &record).await.unwrap();
    }
    all_anchored().await;
    log.append("a", &3).await.unwrap();
    is_due.store(true, Ordering::Relaxed);
    all_anchored().await;
    log.append("a", &4).await.unwrap();
    assert_eq!(log.request_publishing().await.unwrap().waiting, 1);
    all_anchored().await;
    assert!(publishing.health().is_publishing && publishing.health().balance.is_some());
    publishing.stop().await;

    log.append("a", &5).await.unwrap();
    let _publishing = log.keep_publishing(Triggers::every(Duration::from_millis(1))).unwrap();
    all_anchored().await;
    assert_eq!(log.status().await.unwrap().anchor_count, 4);
}

#[tokio::test]
async fn on_postgres_one_instance_publishes_and_the_other_takes_over() {
    let url = Postgres::shared().new_database();
    let log = Log::builder(&url).create().await.unwrap();
    let start = async || {
        Log::builder(&url)
            .open()
            .await
            .unwrap()
            .keep_publishing(Triggers::every(Duration::from_millis(1)))
            .unwrap()
    };
    let first = start().await;
    until("the lease", async || first.health().is_publishing).await;
    let second = start().await;
    log.append("a", &1).await.unwrap();
    until("an anchor", async || log.totals().await.unwrap().waiting == 0).await;
    assert!(!second.health().is_publishing);
    first.stop().await;
    log.append("a", &2).await.unwrap();
    until("the takeover", async || log.totals().await.unwrap().waiting == 0).await;
    assert!(second.health().is_publishing);
}

#[tokio::test]
async fn a_cold_key_sets_the_signer_revokes_and_disowns() {
    let (anvil, place) = (Anvil::start(&[]), Place::new());
    let hot =
        place.builder().rpc(anvil.url()).publisher(key(0).address()).signer(key(1)).create().await.unwrap();
    let cold = hot.with_signer(key(0));
    assert!(matches!(cold.set_signer(Some(key(1).address())).await.unwrap(), CallOutcome::Mined(_)));
    assert_eq!(hot.signer().await.unwrap(), Some(key(1).address()));
    let indexes = [hot.append("a", &1).await.unwrap().index, hot.append("a", &2).await.unwrap().index];
    hot.publish().await.unwrap();
    let receipts = [hot.receipt(indexes[0]).await.unwrap(), hot.receipt(indexes[1]).await.unwrap()];
    let verdict = async |which: usize| hot.verify(&receipts[which]).await.unwrap().code();

    assert!(matches!(
        hot.revoke([indexes[0]]).await,
        Err(Error::Publish(PublishError::NotThePublisher { .. }))
    ));
    assert!(cold.revoke([indexes[0], "9.9.9".parse().unwrap()]).await.is_err());
    let stingy = place.builder().signer(key(0)).max_fee(GasPrice::wei(1)).open().await.unwrap();
    let Err(Error::CallUnfinished { outcome, .. }) = stingy.revoke([indexes[0]]).await else {
        panic!("it was sent")
    };
    assert!(matches!(*outcome, CallOutcome::Postponed(Wait::FeeCeiling { .. })));
    assert_eq!(verdict(0).await, "valid");

    cold.revoke([indexes[0]]).await.unwrap();
    assert_eq!(hot.revoke([indexes[0]]).await.unwrap(), [CallOutcome::AlreadySo]);
    assert_eq!((verdict(0).await, verdict(1).await), ("revoked", "valid"));
    assert!(matches!(cold.disown(1..=2).await, Err(Error::NoSuchAnchor { sequence: 2, count: 1 })));
    cold.disown([1]).await.unwrap();
    assert_eq!((verdict(1).await, mined(&anvil).await), ("disowned", 3));
}

#[tokio::test]
async fn a_deadline_leaves_the_second_url_its_turn_and_holds_for_calls() {
    let (anvil, place) = (Anvil::start(&[]), Place::new());
    let hung = Proxy::start(anvil.url());
    let alone = place.on(hung.url()).await;
    let index = alone.append("a", &1).await.unwrap().index;
    hung.script(|_| Treatment::Hold);
    // It is shorter than the usual time for one request.
    let within = PublishOptions::default().timeout(Duration::from_millis(9900));
    let log = place.builder().rpc(hung.url()).rpc(anvil.url()).signer(key(0)).open().await.unwrap();
    log.publish_with(within).await.unwrap();

    let options = CallOptions::default().timeout(Duration::from_millis(100));
    let error = alone.make_calls(vec![RegistryCall::Revoke(index)], options).await.unwrap_err();
    assert!(error.is_transient() && error.to_string().contains("before the deadline"), "{error}");
}

#[tokio::test]
async fn health_shows_an_outage_and_a_trigger_that_panics_and_publishing_goes_on() {
    let (anvil, place) = (Anvil::start(&[]), Place::new());
    let proxy = Proxy::start(anvil.url());
    let (log, is_broken) = (place.on(proxy.url()).await, Arc::new(AtomicBool::new(true)));
    proxy.go_down();
    let asked = is_broken.clone();
    let trigger = move |_| if asked.load(Ordering::Relaxed) { panic!("a bug") } else { Ok(true) };
    let mut publishing = log.keep_publishing(Triggers::every(NEVER).or_when(trigger)).unwrap();
    while !publishing.health().waiting_for.is_some_and(|wait| wait.is_outage()) {
        publishing.changed().await;
    }
    log.append("a", &1).await.unwrap();
    until("the panic", async || publishing.health().error.is_some_and(|error| error.contains("panic"))).await;
    is_broken.store(false, Ordering::Relaxed);
    proxy.heal();
    until("an anchor", async || {
        log.totals().await.unwrap().waiting == 0 && publishing.health().error.is_none()
    })
    .await;
}
