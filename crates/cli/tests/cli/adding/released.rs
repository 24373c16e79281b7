//! What release 0.1.0 has certified. Each file is a source and a stream of its own name.

use std::fs;

use serde_json::{Value, json};

use super::fixture;
use crate::{fixtures::owner_of_file, support::*};

pub(super) fn owner_of(name: &str) -> User {
    owner_of_file(fixture("store.db.gz")).with_input(name)
}

/// The arguments with which the release added a file.
fn as_added(name: &str) -> String {
    format!("{name} --source {name} --stream {name}{}", sheet_of(name))
}

fn sheet_of(name: &str) -> &'static str {
    if name == "two-sheets.xlsx" { " --sheet List" } else { "" }
}

#[track_caller]
fn check(user: &User, arguments: &str, exit: i32) -> Value {
    user.sh(&format!("check {arguments} --json")).exits(exit).json()
}

#[test]
fn each_file_is_still_certified_found_and_not_stored_again() {
    let (mut user, mut files) = (owner_of("toa5.dat"), 0);
    for entry in fs::read_dir(fixture("files")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        user = user.with_input(&name);
        let (stored, sheet) = (user.found(&format!("--stream {name}")), sheet_of(&name));
        assert_eq!(check(&user, &format!("{name}{sheet}"), 0)["certified"], stored.len(), "{name}");
        assert_eq!(user.found(&format!("--stream {name} --file {name}{sheet}")), stored, "{name}");
        assert_eq!(user.added(&format!("add {}", as_added(&name)))["added"], 0, "{name}");
        assert_eq!(check(&user, &as_added(&name), 0)["certified"], stored.len(), "{name}");
        files += 1;
    }
    assert_eq!(files, 23);
}

#[test]
fn check_says_which_reading_it_used() {
    for (name, reading) in
        [("serial-title.csv", "current"), ("pandas-index.csv", "released"), ("zoom.csv", "released")]
    {
        let user = owner_of(name);
        assert_eq!(check(&user, name, 0)["reading"], reading);
        assert_eq!(user.sh(&format!("check {name}")).stdout.contains("release 0.1.0"), reading == "released");
        let bytes = fs::read(user.path(name)).unwrap();
        user.run_with_input(&["check", "-", "--format", "csv"], bytes).exits(0);
    }
}

#[test]
fn a_grown_file_adds_only_its_new_rows_under_today_s_reading() {
    for (name, more, new_record) in [
        ("pandas-index.csv", "A4,held\n", r#""status":"held""#),
        ("influx.csv", ",,0,2026-03-01T00:20:00Z,4.5,temp\r\n", r#""_value":"4.5""#),
        ("toa5.dat", "\"2026-03-01 00:30:00\",2,4.5,79\r\n", r#""AirT_Avg":"4.5""#),
    ] {
        let user = owner_of(name);
        check(user.append(name, more), name, 1);
        for _ in 0..2 {
            let added = user.added(&format!("certify {}", as_added(name)));
            assert_eq!((&added["added"], &added["reading"]), (&json!(1), &json!("both")), "{name}");
            assert_eq!(user.added(&format!("add {}", as_added(name)))["added"], 0);
            assert_eq!(check(&user, name, 0)["reading"], "both");
            let records = user.found(&format!("--stream {name}"));
            assert!(records.last().unwrap().contains(new_record), "{records:?}");
            assert_eq!(user.found(&format!("--file {name} --stream {name}")), records);
            // An equal row is a record of its own.
            user.append(name, more);
        }
    }
}

#[test]
fn an_old_doubt_does_not_stop_a_source_but_a_new_one_does() {
    let name = "headerless-units.csv";
    let user = owner_of(name);
    user.append(name, "2026-03-01T00:20:00Z,4.3\n");
    user.sh(&format!("add {} --dry-run", as_added(name))).exits(0).says("as release 0.1.0 read it");
    let added = user.added(&format!("certify {}", as_added(name)));
    assert_eq!((&added["added"], &added["reading"]), (&json!(1), &json!("released")));
    check(&user, name, 0);
    user.sh(&format!("add {name} --stream {name} --source another")).exits(2);

    // The flag that settles the doubt applies to new rows only.
    user.append(name, "2026-03-01T00:30:00Z,4.4\n");
    assert_eq!(user.added(&format!("certify {} --columns time,temp", as_added(name)))["added"], 1);
    assert_eq!(check(&user, &as_added(name), 0)["certified"], 3);

    let name = "serial-title.csv";
    let user = owner_of(name);
    user.append(name, "temp,time\n4.4,2026-03-01 00:20\n").sh(&format!("add {}", as_added(name))).exits(2);
}

#[test]
fn new_rows_that_the_release_cannot_read_do_not_bring_the_old_ones_again() {
    let name = "ditto.tsv";
    let user = owner_of(name);
    user.append(name, "A5\t\"\t4.2\n");
    assert_eq!(user.added(&format!("certify {} --no-quotes", as_added(name)))["added"], 1);
    check(&user, &as_added(name), 0);
    check(user.edit(name, "4.3", "4.4"), &as_added(name), 1);
}

#[test]
fn no_edit_hides_between_the_readings() {
    let toa5 = "toa5.dat --source toa5-as-csv --stream toa5-as-csv";
    for (name, arguments, more, edits) in [
        ("toa5.dat", toa5, "\"2026-03-01 00:30:00\",2,4.5,79\r\n", &["4711", "Deg C", "4.1", "4.5"][..]),
        ("toa5.dat", &as_added("toa5.dat"), "\"2026-03-01 00:30:00\",2,4.5,79\r\n", &["4711", "4.1", "4.5"]),
        ("pandas-index.csv", &as_added("pandas-index.csv"), "A4,sold\n", &["A1", "A2", "sold"]),
    ] {
        let user = owner_of(name);
        for is_grown in [false, true] {
            if is_grown {
                assert_eq!(user.append(name, more).added(&format!("certify {arguments}"))["added"], 1);
            }
            check(&user, arguments, 0);
            let whole = fs::read_to_string(user.path(name)).unwrap();
            for edit in edits.iter().filter(|edit| whole.contains(**edit)) {
                check(user.edit(name, edit, "77"), arguments, 1);
                user.write(name, &whole);
            }
        }
    }
}

#[test]
fn the_released_reading_matches_no_record_that_was_added_since() {
    // The release rounds both of the workbook's pallet codes to this one.
    let rounded = format!("{}\n", json!({ "sscc": "376104250021234560", "temp": "4.1" })).repeat(2);
    let user = User::new().with_input("long-number.xlsx");
    user.write("pallets.jsonl", &rounded).sh("certify pallets.jsonl").exits(0);
    user.run_with_input(&["certify", "-"], &rounded).exits(0);
    assert_eq!(check(&user, "long-number.xlsx", 1)["notCertified"], 2);
    user.sh("find --file long-number.xlsx").exits(1);
}

#[test]
fn an_edited_row_is_compared_with_its_nearest_under_the_released_reading() {
    let user = owner_of("influx.csv");
    let report = check(user.edit("influx.csv", "4.3", "4.0"), "influx.csv", 1);
    assert_eq!(report["rows"][0]["nearest"]["differences"][0]["certified"], "4.3");
}

#[test]
fn a_forgotten_or_revoked_row_does_not_come_back_under_today_s_reading() {
    for (verb, count) in [("forget", "forgotten"), ("revoke", "revoked")] {
        let user = owner_of("pandas-index.csv").with_input("toa5.dat").with_input("zoom.csv");
        user.sh(&format!("{verb} --where A1=A2 --count 1")).exits(0);
        user.sh(&format!("{verb} --file toa5.dat --stream toa5.dat --count 1")).exits(0);
        user.sh(&format!("{verb} --file zoom.csv --lines 5- --count 2")).exits(0);
        for (name, flags, rows) in
            [("pandas-index.csv", "", 1), ("toa5.dat", "", 2), ("zoom.csv", " --lines 4-", 2)]
        {
            assert_eq!(user.added(&format!("add {}{flags}", as_added(name)))["added"], 0, "{name}");
            assert_ne!(check(&user, &as_added(name), 1)[count], 0, "{name}");
            let copy = user.added(&format!("add {name} --stream {name}{flags}"));
            assert_eq!(copy[count], rows, "{name}");
        }
        assert!(!user.found("--stream pandas-index.csv").concat().contains(r#""A2","status""#));
    }
}

#[test]
fn a_row_that_the_release_took_for_the_header_is_counted_as_left_out() {
    let name = "headerless-units.csv";
    let user = owner_of(name);
    user.append(name, "2026-03-01T00:20:00Z,4.3\n");
    let added = user.added(&format!("certify {} --columns time,temp", as_added(name)));
    assert_eq!([&added["added"], &added["skipped"], &added["leftOut"]["lines"]], [1, 1, 1]);
    let checked = user.sh(&format!("check {}", as_added(name))).exits(0).says("2 of 2");
    checked.says("not certified: line 1").says("line 1 is no record of its own");
}

#[test]
fn each_row_in_a_start_that_was_taken_whole_is_counted() {
    let name = "toa5.dat";
    let user = owner_of(name);
    user.append(name, "\"2026-03-01 00:30:00\",2,4.5,79\r\n");
    let added = user.added(&format!("certify {}", as_added(name)));
    assert_eq!([&added["added"], &added["skipped"], &added["leftOut"]["lines"]], [1, 2, 0]);
    let report = check(&user, &as_added(name), 0);
    assert_eq!([&report["certified"], &report["total"], &report["leftOut"]["lines"]], [3, 3, 0]);
}

#[test]
fn lines_that_the_release_stored_are_not_called_left_out() {
    let name = "settings-gap-same-width.csv";
    let user = owner_of(name);
    user.append(name, "2026-03-01 09:00,7.7\n");
    assert_eq!(user.added(&format!("certify {}", as_added(name)))["leftOut"]["lines"], 0);
    let report = check(&user, &as_added(name), 0);
    assert_eq!([&report["certified"], &report["leftOut"]["lines"]], [6, 0]);
}
