//! Bundles that disclose fields records.

use super::{audit, export, findings, with_fixture};
use crate::support::User;

#[test]
fn the_fixture_passes_and_no_tampered_fields_line_does() {
    let (bundle, user, _anvil) = with_fixture("v2-fields.bundle");
    let report = audit(&user, &bundle, &["--complete", "--all-proofs"]).exits(0).json();
    assert_eq!([&report["proofs"]["valid"], &report["streams"][0]["texts"]], [3, 3]);

    let line = bundle.lines().nth(4).unwrap();
    let (seed, (without_text, _)) = (line.split(' ').nth(4).unwrap(), line.rsplit_once(' ').unwrap());
    for (from, to, finding) in [
        ("12.50", "9.50", "record_edited at record 1.1.1"),
        (seed, "0x11111111111111111111111111111111", "record_edited at record 1.1.1"),
        (r#"12.50\","#, r#"12.50\", "#, "record_edited at record 1.1.1"),
        ("fields 1.1.1", "record 1.1.1", "record_edited at record 1.1.1"),
        ("record 1.1.5", "fields 1.1.5", "record_edited at record 1.1.5"),
        ("cold-chain", "warm-chain", "record_edited at record 1.1.1"),
        (line, without_text, "malformed at line 5"),
        ("bundle 2", "bundle 1", "malformed at line 5"),
    ] {
        assert_eq!(findings(&audit(&user, &bundle.replace(from, to), &[]).exits(1))[0], finding, "{to}");
    }
    user.run_with_input(&["audit", "-", "--state", "watch.json"], &bundle).exits(2).says("--seals-only");
}

#[test]
fn an_export_of_fields_is_compared_with_the_auditor_s_rows() {
    let (user, table) = (User::new(), "lot,temp\nA,4.5\nB,4.1\n");
    user.write("log.csv", table).run(&["certify", "log.csv", "--fields", "--stream", "lot"]).exits(0);
    let (bundle, against) = (export(&user, &["--records"]), ["--against", "log.csv", "--stream", "lot"]);
    assert_eq!(audit(&user, &bundle, &against).exits(0).json()["comparedRows"], 2);
    user.write("log.csv", table.replace("4.1", "9.9"));
    let ran = audit(&user, &bundle, &against).exits(1);
    assert_eq!(findings(&ran), ["not_in_file at record 1.1.3", "not_in_stream at line 3 of your file"]);
}
