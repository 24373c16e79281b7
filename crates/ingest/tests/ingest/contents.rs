//! A row is found under whichever reading certified it.

use rootseal_ingest::{Contents, Likeness, Options};
use rootseal_receipt::Digest;

fn contents(name: &str, text: &str) -> Contents {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    Contents::read(&folder.path().join(name), &Options::default()).unwrap()
}

#[test]
fn a_row_is_found_under_either_reading_and_past_a_doubt() {
    let toa5 = "TOA5,Dock,CR1000\nT,C\nTS,Deg\n,Avg\n00:10,4\n00:20,5\n";
    for (name, text, record, line) in [
        ("a.csv", ",s\nA1,ok\nA2,held\nA3,ok\n", r#"{"column 1":"A1","s":"ok"}"#, 2),
        ("a.csv", ",s\nA1,ok\nA2,held\nA3,ok\n", r#"{"A1":"A2","ok":"held"}"#, 3),
        ("a.csv", "t,c\n1,4\nc,t\n5,2\n", r#"{"c":"2","t":"5"}"#, 4),
        ("a.csv", "t,c\n1,4\nc,t\n5,2\n", r#"{"c":"5","t":"2"}"#, 4),
        ("a.csv", "00:00,4\n00:10,5\n", r#"{"column 1":"00:00","column 2":"4"}"#, 1),
        ("a.dat", toa5, r#"{"C":"5","T":"00:20"}"#, 6),
        ("a.dat", toa5, r#"{"CR1000":"","Dock":"5","TOA5":"00:20"}"#, 6),
    ] {
        let (contents, digest) = (contents(name, text), Digest::of(record.as_bytes()));
        assert_eq!(contents.find(&digest), Some(Likeness::Row { line }), "{record}");
        assert!(contents.failure().is_none() && contents.digests().filter(|it| *it == digest).count() == 1);
    }
    assert_eq!(contents("a.dat", toa5).find(&Digest::of(toa5.as_bytes())), Some(Likeness::RawBytes));
}

#[test]
fn coverage_counts_the_rows_of_one_reading() {
    let contents = contents("a.csv", ",s\nA1,ok\nA2,held\nA3,ok\n");
    let released =
        [r#"{"A1":"A2","ok":"held"}"#, r#"{"A1":"A3","ok":"ok"}"#].map(|it| Digest::of(it.as_bytes()));
    let coverage = contents.coverage(released).unwrap();
    assert_eq!((coverage.matched_rows, coverage.other_rows, coverage.is_whole()), (2, 0, false));
    let coverage = contents.coverage([Digest::of(br#"{"column 1":"A1","s":"ok"}"#)]).unwrap();
    assert_eq!((coverage.matched_rows, coverage.other_rows, coverage.left_out.len()), (1, 2, 0));
}
