//! Behind PgBouncer in transaction mode. The conformance suite runs behind it too.

use std::{collections::HashSet, thread};

use rootseal_tests::{Pooler, Postgres};

use super::{create, post};
use crate::{postgres_server::open, support::*};

/// Runs SQL as another client of the pooler, which takes no options.
fn as_neighbour(url: &str, sql: &str) -> String {
    let output = Postgres::psql(url).env_remove("PGOPTIONS").args(["-c", sql]).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn two_stores_that_share_sessions_never_meet_and_issue_no_index_twice() {
    let pooler = Pooler::start(Postgres::shared(), 3);
    let direct = Postgres::shared().new_database();
    let urls = ["left", "right"].map(|schema| format!("{}?schema={schema}", pooler.url(&direct)));
    urls.iter().for_each(|url| drop(create(url)));
    let instance = |side: usize| {
        let store = open(&urls[side]).unwrap();
        let write = |n: usize| {
            if n % 5 == 4 {
                store.seal().unwrap();
            }
            (side, post(&store, ["a", "b"][n % 2], &side.to_string()).unwrap())
        };
        (0..15).map(write).collect::<Vec<_>>()
    };
    let issued: HashSet<_> = thread::scope(|scope| {
        let instances = [0, 1, 0, 1].map(|side| scope.spawn(move || instance(side)));
        instances.into_iter().flat_map(|instance| instance.join().unwrap()).collect()
    });
    assert_eq!(issued.len(), 60);
    for (side, schema) in ["left", "right"].into_iter().enumerate() {
        let store = open(&format!("{direct}?schema={schema}")).unwrap();
        anchor(&store);
        let receipts = all_receipts(&store);
        assert_eq!((receipts.len(), store.fsck(drop).unwrap().faults), (30, 0));
        assert!(receipts.iter().all(|receipt| receipt.record == Some(side.to_string())));
    }
}

#[test]
fn a_pooled_session_is_left_as_it_was_found_and_what_others_left_in_it_does_no_harm() {
    let pooler = Pooler::start(Postgres::shared(), 1);
    let direct = Postgres::shared().new_database();
    let (url, other) = (pooler.url(&direct), create(&format!("{direct}?schema=other")));
    let clashes: String = (0..200).map(|n| format!("PREPARE s{n} AS SELECT 1;")).collect();
    as_neighbour(&url, &format!("SET search_path = other; SET synchronous_commit = off; {clashes}"));
    // PL/pgSQL's settings are listed, with their defaults, only once a session has used it.
    let state = "SELECT pg_backend_pid(), (SELECT COUNT(*) FROM pg_prepared_statements),
                     (SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid());
                 SELECT name, setting FROM pg_settings
                 WHERE name NOT LIKE 'plpgsql.%' OR source <> 'default' ORDER BY name";
    let before = as_neighbour(&url, state);

    let store = create(&url);
    add(&store, Some("file"), "a", 0..3);
    post(&store, "b", "3").unwrap();
    anchor(&store);
    assert!(store.forget(&["9.1.1".parse().unwrap()]).is_err());
    assert_eq!(store.forget(&["1.1.1".parse().unwrap()]).unwrap(), 1);
    let backup = tempfile::tempdir().unwrap();
    assert_eq!(all_receipts(&store.backup(backup.path()).unwrap()), all_receipts(&store));

    assert_eq!(as_neighbour(&url, state), before);
    assert_eq!((store.summary().unwrap().records, other.summary().unwrap().records), (4, 0));
}
