use std::time::Duration;

use rootseal_store::StoreError;

use super::DATABASE;
use crate::support::*;

const LONG: Duration = Duration::from_secs(600);

#[test]
fn of_many_who_ask_at_once_one_gets_the_lease() {
    let store = Scratch::new(DATABASE);
    let granted: Vec<_> = std::thread::scope(|scope| {
        let askers: Vec<_> = (0..6).map(|_| scope.spawn(|| store.lease(None, LONG).unwrap())).collect();
        askers.into_iter().filter_map(|asker| asker.join().unwrap()).collect()
    });
    assert_eq!(granted.len(), 1);
    assert_eq!(store.lease(Some(granted[0]), LONG).unwrap(), Some(granted[0]));
}

#[test]
fn a_holder_whose_lease_has_passed_on_can_change_nothing() {
    let store = Scratch::new(DATABASE);
    let first = store.lease(None, Duration::ZERO).unwrap().unwrap();
    assert!(store.fenced(first).apply(0, &[]).unwrap());
    let second = store.lease(None, LONG).unwrap().unwrap();
    assert!(matches!(store.fenced(first).apply(1, &[]), Err(StoreError::LeaseLost)));
    assert_eq!(store.lease(Some(first), LONG).unwrap(), None);
    assert!(store.fenced(second).apply(1, &[]).unwrap());
}

#[test]
fn of_many_changes_to_one_revision_one_applies() {
    let store = Scratch::new(DATABASE);
    for revision in 0..5 {
        let applied = std::thread::scope(|scope| {
            let store = &store;
            let rivals: Vec<_> =
                (0..4).map(|_| scope.spawn(move || store.apply(revision, &[]).unwrap())).collect();
            rivals.into_iter().map(|rival| usize::from(rival.join().unwrap())).sum::<usize>()
        });
        assert_eq!(applied, 1);
    }
}
