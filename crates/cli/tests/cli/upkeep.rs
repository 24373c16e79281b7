#![cfg(unix)]

use std::{fs, os::unix::fs::PermissionsExt, process::Command};

use crate::support::{Ran, User};

fn rows(name: &str, count: usize) -> String {
    (0..count).map(|row| format!("{{\"{name}\":{row}}}\n")).collect()
}

/// Runs with no file able to grow past this many blocks of 512 bytes.
fn run_cramped(user: &User, blocks: u32, args: &[&str]) -> Ran {
    let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$@\"");
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_rootseal")]).args(args);
    shell.current_dir(user.path("")).env_clear().output().unwrap().into()
}

#[test]
fn fsck_names_a_record_whose_bytes_changed_and_the_backup_is_sound() {
    let user = User::new();
    user.write("a.jsonl", "1\n\"needle\"\n3\n").run(&["certify", "a.jsonl"]).exits(0);
    user.run(&["fsck"]).exits(0).says("3 records");
    user.run(&["backup", "copy"]).exits(0).says("3 records");
    user.run(&["backup", "copy"]).exits(2).says("not empty");
    let mode = |name| user.path(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("copy"), mode("copy/rootseal.db")), (0o700, 0o600));

    let file = "rootseal-data/rootseal.db";
    let mut bytes = fs::read(user.path(file)).unwrap();
    let at = bytes.windows(6).position(|window| window == b"needle").unwrap();
    bytes[at] = b'N';
    user.write(file, &bytes).run(&["fsck"]).exits(1).says("record 1.1.3: its text").says("1 fault");
    bytes[at / 8192 * 8192..][..64].fill(0xff);
    user.write(file, &bytes).run(&["fsck"]).exits(1).says("the database").says("record 1.1.5");
    user.write(file, [7; 9000]).run(&["fsck"]).exits(1).says("cannot be opened");

    let restored = user.with("ROOTSEAL_STORE", "copy");
    restored.run(&["fsck"]).exits(0);
    restored.write("b.jsonl", "4").run(&["certify", "b.jsonl"]).exits(0);
    assert_eq!(restored.verify_all(), 4);
}

#[test]
fn a_full_disk_loses_nothing_that_was_acknowledged() {
    let user = User::new();
    user.run(&["init"]).exits(0);
    user.write("small.jsonl", rows("small", 10)).write("large.jsonl", rows("large", 12_000));
    run_cramped(&user, 1024, &["add", "small.jsonl"]).exits(0);
    for blocks in [0, 64, 1024] {
        run_cramped(&user, blocks, &["add", "large.jsonl"]).exits(3).says("free some space");
        assert_eq!(user.json(&["fsck"])["records"], 10);
    }
    user.run(&["add", "large.jsonl"]).exits(0);
    run_cramped(&user, 1024, &["backup", "copy"]).exits(3).says("free some space");
    assert!(!user.path("copy").exists());
    user.run(&["publish"]).exits(0);
    assert_eq!(user.json(&["fsck"])["records"], 12_010);
    user.run(&["check", "small.jsonl"]).exits(0);
}

#[test]
fn a_damaged_store_hands_out_nothing_false_and_its_backup_says_so() {
    let (user, file) = (User::new(), "rootseal-data/rootseal.db");
    user.write("a.jsonl", "1\n\"needle\"\n3\n").run(&["certify", "a.jsonl"]).exits(0);
    let leaf = user.json(&["receipt", "1.1.1"])["proof"]["siblings"][0].clone();
    let (sound, leaf) =
        (fs::read(user.path(file)).unwrap(), alloy::hex::decode(leaf.as_str().unwrap()).unwrap());
    for (place, damaged) in [&b"needle"[..], &leaf].into_iter().enumerate() {
        let mut bytes = sound.clone();
        bytes[sound.windows(damaged.len()).position(|window| window == damaged).unwrap()] ^= 1;
        user.write(file, bytes);
        for command in [
            &["receipt", "--all"][..],
            &["export", "--records", "--out", "-"],
            &["dossier", "--all", "--out", "-"],
            &["find"],
        ] {
            user.run(command).exits(2).says("record 1.1.3").says("fsck").hides("oeedle");
        }
        user.run(&["backup", &format!("copy-{place}")])
            .exits(1)
            .says("record 1.1.3")
            .says("keep your older backups");
        // A damaged text spoils no other record's proof. A damaged leaf does.
        for command in
            [&["receipt", "1.1.1"][..], &["dossier", "1.1.5", "--out", "-"], &["export", "--out", "-"]]
        {
            user.run(command).exits([0, 2][place]);
        }
    }
}

#[test]
fn a_revoked_row_is_not_certified_afresh_from_a_copy() {
    let user = User::new();
    user.write("a.csv", "lot,temp\nA,4\nB,9\n").write("copy.csv", "lot,temp\nA,4\nB,9\n");
    user.run(&["certify", "a.csv"]).exits(0);
    user.run(&["revoke", "1.1.3"]).exits(0);
    user.run(&["certify", "copy.csv"]).exits(0).says("left out 1 row revoked in this stream");
    user.run(&["certify", "copy.csv", "--stream", "again"]).exits(0).says("added 2 records");
    user.run(&["check", "copy.csv"]).exits(1).says("REVOKED, index 1.1.3");
    user.run(&["check", "copy.csv", "--stream", "again"]).exits(0);

    // Revoking a later duplicate takes nothing from the original.
    user.run(&["revoke", "1.3.1"]).exits(0);
    assert_eq!(user.run(&["check", "a.csv", "--json"]).exits(1).json()["certified"], 1);
    user.run(&["check", "a.csv"]).exits(1).says("1 certified but also equal to a revoked record");

    user.run(&["forget", "1.1.3"]).exits(0);
    user.run(&["check", "copy.csv"]).exits(1).says("FORGOTTEN, index 1.1.3");
}
