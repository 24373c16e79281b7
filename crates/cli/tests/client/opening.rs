use rootseal::{
    Config, Confirmations, Error, GasPrice, Index, Log, RecordReceipt, StoreError, Strategy, Verifier,
};
use rootseal_tests::{Anvil, Postgres, Proxy, repo_root};
use serde_json::json;

use crate::support::*;

#[tokio::test]
async fn a_few_lines_certify_a_record_and_run_a_second_time() {
    let (anvil, place) = (Anvil::start(&[]), Place::new());
    for (run, expected) in ["1.1.1", "1.3.1"].into_iter().enumerate() {
        let log =
            Log::builder(place.path("log")).rpc(anvil.url()).signer(key(0)).open_or_create().await.unwrap();
        let ticket = log.append("line-4", &json!({ "temp": 4.5, "run": run })).await.unwrap();
        log.publish().await.unwrap();
        let receipt = log.receipt(ticket.index).await.unwrap();
        assert!(Verifier::http(anvil.url()).unwrap().verify(&receipt).await.is_valid());

        let kept = serde_json::to_string(&(ticket.index, &receipt)).unwrap();
        assert_eq!(
            serde_json::from_str::<(Index, RecordReceipt)>(&kept).unwrap(),
            (expected.parse().unwrap(), receipt)
        );
    }
    // The deployment and two anchors.
    assert_eq!(mined(&anvil).await, 3);
    assert!(rustls::crypto::CryptoProvider::get_default().is_none(), "the process has a TLS provider now");
}

#[test]
fn the_readme_s_client_is_the_example_s() {
    let read = |path| std::fs::read_to_string(repo_root().join(path)).unwrap();
    let (readme, example) = (read("README.md"), read("examples/client.rs"));
    let shown = readme.split("```rust\n").nth(1).unwrap().split("```").next().unwrap();
    assert!((1..10).contains(&shown.lines().count()));
    let indented: String = shown.lines().map(|line| format!("    {line}\n")).collect();
    assert!(example.contains(&indented), "{shown}");
}

#[tokio::test]
async fn a_log_opens_and_stores_while_its_chain_is_down() {
    let (anvil, place) = (Anvil::start(&[]), Place::new());
    let proxy = Proxy::start(anvil.url());
    place.on(proxy.url()).await;
    proxy.go_down();
    let log = place.on(proxy.url()).await;
    let index = log.append("a", &1).await.unwrap().index;
    assert!(matches!(log.receipt(index).await, Err(error @ Error::NotAnchored(_)) if error.is_transient()));
}

#[tokio::test]
async fn what_never_changes_must_match() {
    let place = Place::new();
    assert!(matches!(place.builder().open().await, Err(Error::Store(StoreError::NotFound(_)))));
    place.on_the_sandbox().await;
    assert!(matches!(place.builder().create().await, Err(Error::Store(StoreError::AlreadyExists(_)))));
    assert!(matches!(
        place.builder().rpc("http://127.0.0.1:1").open_or_create().await,
        Err(Error::SandboxStore)
    ));
    for (builder, expected) in [
        (place.builder().publisher(key(1).address()), "publisher"),
        (place.builder().registry(key(1).address()), "registry"),
        (place.builder().strategy(Strategy::Single), "strategy"),
    ] {
        assert!(
            matches!(builder.open_or_create().await, Err(Error::OtherStore { what, .. }) if what == expected)
        );
    }
}

#[tokio::test]
async fn tasks_that_create_one_log_at_once_all_get_it() {
    let place = Place::new();
    let logs =
        futures_util::future::try_join_all((0..6).map(|_| place.builder().open_or_create())).await.unwrap();
    assert!(logs.iter().all(|log| log.profile() == logs[0].profile()));
}

#[tokio::test]
async fn only_what_is_saved_outlives_the_handle() {
    let place = Place::new();
    place.builder().max_fee(GasPrice::gwei(50)).create().await.unwrap();
    let mut log = place.builder().max_fee(GasPrice::gwei(7)).open().await.unwrap();
    let mut config = Config::default();
    config.confirmations = Some(Confirmations::Blocks(3));
    log.save_config(config).await.unwrap();
    assert_eq!(
        (log.profile().max_fee, log.profile().confirmations),
        (GasPrice::gwei(7), Confirmations::Blocks(3))
    );
    let stored = place.on_the_sandbox().await.profile();
    assert_eq!((stored.max_fee.as_wei(), stored.confirmations), (50_000_000_000, Confirmations::Blocks(3)));
}

#[tokio::test]
async fn a_log_moves_to_postgres_and_goes_on() {
    let place = Place::new();
    let log = place.on_the_sandbox().await;
    let first = log.append("a", &1).await.unwrap();
    let url = Postgres::shared().new_database();
    drop(log.migrate(&url).await.unwrap());
    let log = Log::builder(&url).open_or_create().await.unwrap();
    log.append("b", &2).await.unwrap();
    assert_eq!(log.publish().await.unwrap().anchor.unwrap().own.unwrap().records, 2);
    assert!(log.verify(&log.receipt_by_link(first.link).await.unwrap().unwrap()).await.unwrap().is_valid());
    assert_eq!(log.backup(place.path("backup")).await.unwrap(), 2);
    assert_eq!(log.fsck(|_| {}).await.unwrap().faults, 0);
}
