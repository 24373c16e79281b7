use rootseal_receipt::{Digest, Record};
use rootseal_store::{Appended, Link, Lookup, Standing, Store, StoreError, Submission, Ticket};

use super::DATABASE;
use crate::support::*;

fn submission(name: &str, texts: &[&str]) -> Submission {
    Submission::new(stream(name), texts.iter().copied().map(Record::Text)).unwrap()
}

fn append(store: &Store, submission: Submission) -> Appended {
    store.append(&[submission]).unwrap().remove(0)
}

#[track_caller]
fn stored(appended: &Appended) -> &[Ticket] {
    let Appended::Stored(tickets) = appended else { panic!("{appended:?}") };
    tickets
}

#[test]
fn one_write_gives_each_submission_its_own_tickets() {
    let store = Scratch::new(DATABASE);
    let long: Vec<String> = (0..600).map(|n| n.to_string()).collect();
    let texts = [
        ("b", vec!["1"]),
        ("a", vec!["2", "3"]),
        ("b", long.iter().map(String::as_str).collect()),
        ("b", vec![]),
        ("b", vec!["4"]),
    ];
    let outcomes = store.append(&texts.each_ref().map(|(name, texts)| submission(name, texts))).unwrap();
    assert_eq!(stored(&outcomes[1])[1].index.to_string(), "3.1.3");
    assert_eq!(store.follow(&stored(&outcomes[0])[0].link).unwrap().unwrap().1, Lookup::Pending);
    anchor(&store);
    for ((_, texts), outcome) in texts.iter().zip(&outcomes) {
        assert_eq!(stored(outcome).len(), texts.len());
        for (text, ticket) in texts.iter().zip(stored(outcome)) {
            let Some((index, Lookup::Anchored(receipt))) = store.follow(&ticket.link).unwrap() else {
                panic!()
            };
            assert_eq!((index, receipt.record()), (ticket.index, Some(*text)));
        }
    }
}

#[test]
fn a_link_with_any_digit_changed_leads_nowhere() {
    let store = Scratch::new(DATABASE);
    let link = stored(&append(&store, submission("a", &["1", "1"])))[0].link.to_string();
    for at in 0..link.len() {
        let mut wrong = link.clone().into_bytes();
        wrong[at] = if wrong[at] == b'1' { b'f' } else { b'1' };
        assert_eq!(store.follow(&str::from_utf8(&wrong).unwrap().parse::<Link>().unwrap()).unwrap(), None);
    }
}

#[test]
fn a_key_stores_one_submission_in_each_stream() {
    let store = Scratch::new(DATABASE);
    let keyed = |name, texts| submission(name, texts).with_key(b"k");
    let outcomes = store
        .append(&[keyed("a", &["1", "2"]), keyed("a", &["1", "2"]), keyed("a", &["3"]), keyed("b", &["3"])])
        .unwrap();
    let first = stored(&outcomes[0]).to_vec();
    assert_eq!(outcomes[1..3], [Appended::Repeated(first.clone()), Appended::Conflict(first.clone())]);
    assert_eq!(stored(&outcomes[3]).len(), 1);
    anchor(&store);
    assert_eq!(append(&store, keyed("a", &["1", "2"])), Appended::Repeated(first));
    assert_eq!(store.summary().unwrap().records, 3);
}

#[test]
fn a_forgotten_record_leaves_no_trace_and_spoils_no_other_receipt() {
    const SECRET: &str = "\"a name that must go\"";
    for after_a_failed_import in [false, true] {
        let store = Scratch::new(DATABASE);
        let big = format!("\"{}\"", "x".repeat(200_000));
        let mut failed = store.import(None).unwrap();
        for n in 0..if after_a_failed_import { 60 } else { 0 } {
            failed.push(&stream("a"), Record::Text(if n == 3 { SECRET } else { &big })).unwrap();
        }
        let ticket = stored(&append(&store, submission("a", &["1", SECRET, "3"]).with_key(b"k")))[1];
        drop(failed);
        (0..300).for_each(|n| drop(append(&store, submission("a", &[&n.to_string()]))));
        anchor(&store);
        let mut receipts = all_receipts(&store);
        let gone = receipts.remove(1);

        assert_eq!(store.forget(&[ticket.index]).unwrap(), 1);
        assert_eq!(store.forget(&[ticket.index]).unwrap(), 0);
        for trace in [SECRET.as_bytes(), &gone.digest.0, &gone.salt.0] {
            assert!(!store.holds_bytes(trace));
        }
        assert!(store.holds_bytes(&receipts[0].salt.0));
        assert_eq!(all_receipts(&store), receipts);
        assert_eq!(store.receipts(|_| Ok::<_, StoreError>(())).unwrap().forgotten, 1);
        assert_eq!(store.receipt(ticket.index).unwrap(), Lookup::Forgotten);
        assert_eq!(
            (store.follow(&ticket.link).unwrap(), store.leaf(ticket.index).unwrap()),
            (None, gone.leaf())
        );
        let again = |texts| append(&store, submission("a", texts).with_key(b"k"));
        assert_eq!(again(&["1", SECRET, "3"]), Appended::Forgotten(1));
        assert!(
            matches!(again(&["4"]), Appended::Conflict(kept) if kept.len() == 2 && !kept.contains(&ticket))
        );
        assert_eq!(store.fsck(drop).unwrap().faults, 0);
    }
}

#[test]
fn a_forgotten_record_is_not_added_to_its_stream_again() {
    let store = Scratch::new(DATABASE);
    add(&store, Some("f"), "a", ["1", "2"]);
    store.forget(&["1.1.3".parse().unwrap()]).unwrap();
    let counts = |source, name| {
        let imported = add(&store, Some(source), name, ["1", "2"]);
        (imported.added, imported.skipped, imported.forgotten)
    };
    assert_eq!([counts("f", "a"), counts("copy", "a")], [(0, 1, 1), (1, 0, 1)]);
    assert_eq!(append(&store, submission("a", &["3", "2"])), Appended::Forgotten(1));
    assert_eq!(store.find(&[Digest::of(b"2")], None).unwrap()[0].unwrap().standing, Standing::Forgotten);
    assert_eq!(counts("f", "b"), (2, 0, 0));
}

#[test]
fn forgetting_several_is_all_or_nothing() {
    let store = Scratch::new(DATABASE);
    add(&store, None, "a", [1]);
    let [known, unknown] = ["1.1.1", "1.1.3"].map(|index| index.parse().unwrap());
    assert!(matches!(store.forget(&[known, unknown]), Err(StoreError::NoSuchRecord(_))));
    assert!(store.link(known).unwrap().is_some());
}

#[test]
fn writers_that_cross_each_other_s_streams_neither_deadlock_nor_share_a_key() {
    let store = Scratch::new(DATABASE);
    std::thread::scope(|scope| {
        for writer in 0..4 {
            let store = &store;
            scope.spawn(move || {
                for round in 0..15 {
                    // Old streams and new ones, in an order of each writer's own.
                    let mut names = [round / 2, round + 1, round + 2].map(|n| format!("s{n}"));
                    names.rotate_left(writer % 3);
                    let keyed = names.map(|name| submission(&name, &["1"]).with_key(&[round]));
                    store.append(&keyed).unwrap();
                    store.seal().unwrap();
                }
            });
        }
    });
    let summary = store.summary().unwrap();
    assert_eq!((summary.records, summary.streams, store.fsck(drop).unwrap().faults), (45, 17, 0));
}
