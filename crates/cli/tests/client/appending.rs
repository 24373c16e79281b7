use std::collections::{BTreeMap, HashSet};

use rootseal::{Batch, Digest, Error, RecordError};
use serde::{Serialize, Serializer};
use serde_json::json;

use crate::support::*;

#[tokio::test]
async fn a_value_is_certified_as_its_canonical_text() {
    #[derive(Serialize)]
    struct Reading {
        temp: f32,
        lot: &'static str,
        serial: u128,
        note: Option<()>,
    }
    let place = Place::new();
    let log = place.on_the_sandbox().await;
    let first =
        log.append("a", &Reading { temp: 4.1, lot: "é\n", serial: 1 << 64, note: None }).await.unwrap();
    let text = log.append("a", "{ }").await.unwrap();
    let mut batch = Batch::new("a").unwrap();
    batch.push_json("{ \"b\": 1.0, \"a\": [] }").unwrap().push_digest(Digest::of(b"x"));
    let stored = log.append_batch(batch).await.unwrap().tickets;
    log.publish().await.unwrap();
    let expected = [
        Some(r#"{"lot":"é\n","note":null,"serial":18446744073709551616,"temp":4.1}"#),
        Some(r#""{ }""#),
        Some(r#"{"a":[],"b":1}"#),
        None,
    ];
    for (ticket, expected) in [first, text, stored[0], stored[1]].into_iter().zip(expected) {
        assert_eq!(log.receipt(ticket.index).await.unwrap().record(), expected);
    }
}

#[tokio::test]
async fn a_value_is_serialized_once() {
    struct Draining(std::cell::RefCell<std::ops::Range<u8>>);
    impl Serialize for Draining {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq(&mut *self.0.borrow_mut())
        }
    }
    let place = Place::new();
    let log = place.on_the_sandbox().await;
    let raw = serde_json::value::RawValue::from_string("[ 1.50 ]".into()).unwrap();
    let index = log.append("a", &(Draining((0..3).into()), raw)).await.unwrap().index;
    log.publish().await.unwrap();
    let receipt = log.receipt(index).await.unwrap();
    assert_eq!((receipt.record(), receipt.record_index()), (Some("[[0,1,2],[1.5]]"), Some(index)));
}

#[tokio::test]
async fn a_value_that_json_would_change_or_that_has_no_end_is_refused() {
    struct Bottomless;
    impl Serialize for Bottomless {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            [Self].serialize(serializer)
        }
    }
    struct Endless;
    impl Serialize for Endless {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq(std::iter::repeat(()))
        }
    }
    #[derive(Serialize)]
    struct Twice {
        a: u8,
        #[serde(rename = "a")]
        b: u8,
    }
    let place = Place::new();
    let log = place.on_the_sandbox().await;
    let refusals = [
        (log.append("a", &[Some(f64::NAN)]).await, "NaN"),
        (log.append("a", &BTreeMap::from([("t", f32::INFINITY)])).await, "NaN"),
        (log.append("a", &Bottomless).await, "limit of 128"),
        (log.append("a", &Endless).await, "16 MiB"),
        (log.append("a", &"x".repeat(16 << 20)).await, "16 MiB"),
        (log.append("a", &Twice { a: 1, b: 2 }).await, "appears twice"),
        (log.append("a", &BTreeMap::from([((1, 2), 3)])).await, "key must be a string"),
    ];
    for (refusal, expected) in refusals {
        let error = refusal.unwrap_err();
        assert!(matches!(error, Error::Record(_)) && error.to_string().contains(expected), "{error}");
    }
    assert!(matches!(Batch::new("a").unwrap().push_json("{"), Err(Error::Record(RecordError::BadJson(_)))));
    assert!(matches!(log.append("", &1).await, Err(Error::StreamName(_))));
    assert_eq!(log.totals().await.unwrap().records, 0);

    let deepest = (0..128).fold(json!(0), |inner, _| json!([inner]));
    log.append("a", &deepest).await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn appends_from_many_tasks_each_get_their_own_index_through_a_small_queue() {
    let place = Place::new();
    let log = place.builder().queue_bytes(4096).create().await.unwrap();
    let append = |n: usize| {
        let log = log.clone();
        // Every tenth is larger than the whole queue.
        let record = (n, "x".repeat(if n.is_multiple_of(10) { 10_000 } else { 1 }));
        tokio::spawn(async move { (n, log.append(["a", "b"][n % 2], &record).await.unwrap()) })
    };
    let tickets = futures_util::future::try_join_all((0..300).map(append)).await.unwrap();
    tokio::spawn({
        let log = log.clone();
        async move { log.publish().await }
    })
    .await
    .unwrap()
    .unwrap();
    for (n, ticket) in &tickets {
        assert!(log.receipt(ticket.index).await.unwrap().record().unwrap().starts_with(&format!("[{n},")));
    }
    let (mut receipts, mut indexes) = (log.receipts().unwrap(), HashSet::new());
    while let Some(receipt) = receipts.next().await.unwrap() {
        indexes.insert(receipt.index().to_vec());
    }
    assert_eq!((indexes.len(), receipts.omitted().unwrap().pending), (300, 0));
}

#[tokio::test]
async fn a_key_stores_one_batch_and_a_forgotten_record_stays_out() {
    let place = Place::new();
    let log = place.on_the_sandbox().await;
    let batch = |record: u8| {
        let mut batch = Batch::new("a").unwrap().with_key("k");
        batch.push(&record).unwrap();
        batch
    };
    let ticket = log.append_batch(batch(1)).await.unwrap().tickets[0];
    assert!(log.append_batch(batch(1)).await.unwrap().is_repeat);
    assert!(matches!(log.append_batch(batch(2)).await, Err(Error::KeyConflict)));

    assert_eq!(log.forget([ticket.index]).await.unwrap(), 1);
    assert!(matches!(log.append("a", &1).await, Err(Error::ForgottenBefore(0))));
    assert!(matches!(log.receipt(ticket.index).await, Err(Error::Forgotten(_))));
    assert!(log.receipt_by_link(ticket.link).await.unwrap().is_none());
}

#[tokio::test]
async fn a_batch_with_fields_gives_receipts_that_can_be_narrowed() {
    let place = Place::new();
    let log = place.on_the_sandbox().await;
    let mut batch = Batch::new("a").unwrap().with_fields(true);
    batch.push(&json!({ "price": 12, "temp": 7 })).unwrap();
    let index = log.append_batch(batch).await.unwrap().tickets[0].index;
    log.publish().await.unwrap();
    let partial = log.receipt(index).await.unwrap().narrow(&"temp".parse().unwrap()).unwrap();
    assert_eq!(partial.fields().unwrap()[0].value, "7");
    assert!(log.verify(&partial).await.unwrap().is_valid());
    let mut narrowed = log.receipts_of(rootseal::Selector::default().only("temp".parse().unwrap())).unwrap();
    assert_eq!(narrowed.next().await.unwrap(), Some(partial));
}
