//! What a file's place in a folder changes, and what passes to the next file at its path.

use std::{fs, process::Command};

use crate::support::*;

const ADD: &str = "add in --settle 20ms";

fn with_folder() -> User {
    let user = User::new();
    fs::create_dir(user.path("in")).unwrap();
    user.sh("init").exits(0);
    user
}

fn rotate(user: &User, name: &str) {
    fs::rename(user.path(name), user.path(&format!("{name}.1"))).unwrap();
}

#[test]
fn a_rotated_log_that_was_never_read_gives_its_rows() {
    let user = with_folder();
    let toa5 = fs::read(super::fixture("files/toa5.dat")).unwrap();
    user.write("in/log.csv", "id,v\nA,1\n").write("in/log.csv.1", "id,v\nB,2\n");
    user.write("in/log.csv-20260301", "id,v\nC,3\n").write("in/gone.jsonl.2", "1\n2\n");
    user.write("in/t.dat", &toa5).write("in/t.dat.1", &toa5).write("in/scan.pdf.1", "%PDF");
    let packed = ["in/log.csv-20260301", "in/t.dat.1"].map(|name| user.path(name));
    assert!(Command::new("gzip").args(packed).status().unwrap().success());
    user.sh("add in --dry-run").exits(0).says(r#"{"id":"C","v":"3"}"#);
    user.sh("certify in --settle 20ms").exits(0);
    let records = user.found("--stream default");
    assert_eq!((records.len(), records.iter().filter(|it| *it == "no text").count()), (10, 1));
    assert_eq!(user.sh(&format!("{ADD} --json")).exits(0).json()["added"], 0);
    fs::rename(user.path("in"), user.path("copy")).unwrap();
    user.sh("check copy").exits(0).says("10 of 10");
}

#[test]
fn a_set_aside_log_stays_so_when_it_is_rotated() {
    let user = with_folder();
    user.write("in/x.csv", "2026-03-03 00:00,4.1\n2026-03-03 00:10,4.2\n").sh(ADD).exits(2);
    rotate(&user, "in/x.csv");
    user.sh(ADD).exits(2).says("x.csv.1").says("--format csv --no-header");
}

#[test]
fn a_rotated_log_that_is_stored_whole_stays_so_until_another_takes_its_name() {
    let user = with_folder();
    user.write("in/log.csv.1", "id,v\nA,1\n").sh("add in/log.csv.1").exits(0).says("taken whole");
    assert_eq!(user.added(ADD)["added"], 0);
    assert_eq!(user.write("in/log.csv.1", "id,v\nB,1\nC,1\n").added(ADD)["added"], 2);
}

#[test]
fn the_end_of_a_range_holds_only_for_the_bytes_that_it_was_given_for() {
    let (user, damaged) = (with_folder(), "time,temp\n1,4.1\n2,4.2\n\0\0\0\n3,4.3\n");
    user.write("in/n.csv", damaged).sh("certify in/n.csv --lines 1-3").exits(0);
    assert_eq!(user.added(ADD)["skipped"], 2);
    user.sh("check in/n.csv").exits(0).says("2 of 2");
    user.append("in/n.csv", "4,4.4\n").sh(ADD).exits(2).says("--lines 1-3");
    user.edit("in/n.csv", "\0\0\0\n", "").sh("check in/n.csv").exits(1).says("2 of 4");
    user.sh(ADD).exits(0).says("added 2 records").says("later lines are read too");

    user.write("in/r.csv", damaged).sh("add in/r.csv --lines 1-3").exits(0);
    user.sh(ADD).exits(0);
    rotate(&user, "in/r.csv");
    user.write("in/r.csv", "time,temp\n5,1\n6,1\n7,1\n8,1\n9,1\n");
    assert_eq!(user.sh(&format!("{ADD} --json")).exits(0).json()["added"], 5);
}

#[test]
fn a_piped_source_keeps_the_start_of_its_range() {
    let (user, table) = (with_folder(), "a,b\nx,y\ntime,temp\n1,4.1\n2,4.2\n");
    let add = |flags: &[&str], text: &str| {
        let command = [&["add", "-", "--source", "s", "--json"], flags].concat();
        user.run_with_input(&command, text).exits(0).json()["added"].take()
    };
    assert_eq!(add(&["--format", "csv", "--lines", "3-4"], table), 1);
    assert_eq!(add(&[], table), 0);
    assert_eq!(add(&[], &format!("{table}3,4.3\n")), 2);
}

#[test]
fn a_folder_s_empty_files_have_no_record_in_any_format() {
    let user = with_folder();
    user.write("in/empty.log", "").write("in/full.log", "a");
    user.sh("add in --format file --dry-run").exits(0).says("empty.log: 0 records");
    user.sh("certify in --format file --settle 20ms").exits(0).says("empty.log: it holds no records");
    user.sh("check in --format file").exits(0).says("1 of 1");
    assert_eq!(user.added("add in/empty.log --format file")["added"], 1);
}
