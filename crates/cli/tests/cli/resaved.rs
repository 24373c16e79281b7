//! Receipts, records and bundles as they come back from editors and from PowerShell.

use std::fs;

use serde_json::Value;

use crate::support::*;

/// A user with two anchored records, and their receipts.
fn certified() -> (User, Vec<String>) {
    let user = User::new();
    user.write("lots.jsonl", "{\"lot\":\"Zürich 😀\",\"temp\":4.5}\n{\"lot\":\"B\"}\n");
    user.run(&["certify", "lots.jsonl"]).exits(0);
    let receipts = user.run(&["receipt", "--all"]).exits(0).stdout.lines().map(String::from).collect();
    (user, receipts)
}

/// With CRLF: UTF-8, UTF-16LE and UTF-16BE, each without a mark and with one.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let forms = ["", "\u{feff}"].into_iter().flat_map(|mark| {
        let text = format!("{mark}{}", text.replace('\n', "\r\n"));
        let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    });
    forms.collect()
}

/// Indented, with sorted keys and upper-case hex.
fn respelled(json: &str) -> String {
    let pretty = format!("{:#}\n", serde_json::from_str::<Value>(json).unwrap());
    let parts =
        pretty.split('"').map(|part| if part.starts_with("0x") { part.to_uppercase() } else { part.into() });
    parts.collect::<Vec<_>>().join("\"")
}

fn fields(ran: &Ran, name: &str) -> Vec<Value> {
    ran.json_lines().iter().map(|verdict| verdict[name].clone()).collect()
}

#[test]
fn receipts_verify_however_they_were_saved_or_appended() {
    let (user, receipts) = certified();
    let layouts = [
        receipts.join("\n") + "\n",
        respelled(&receipts[0]) + &respelled(&receipts[1]),
        respelled(&format!("[{}]", receipts.join(","))),
    ];
    let forms: Vec<_> = layouts.iter().flat_map(|text| encodings(text)).collect();
    let names: Vec<_> = (0..forms.len()).map(|number| format!("{number}.json")).collect();
    let mut args = vec!["verify", "--json"];
    for (name, bytes) in names.iter().zip(&forms) {
        user.write(name, bytes);
        args.push(name);
    }
    let expected = ["1.1.1", "1.1.3"].repeat(forms.len());
    assert_eq!(fields(&user.run(&args).exits(0), "index"), expected);
    let appended = user.run_with_input(&["verify", "-", "--json"], forms.concat()).exits(0);
    assert_eq!(fields(&appended, "index"), expected);
}

#[test]
fn a_resaved_record_matches_and_an_edited_one_does_not() {
    let (user, receipts) = certified();
    user.write("receipt.json", &receipts[0]);
    let args = ["verify", "receipt.json", "--record", "record.txt"];
    let record = "{\n  \"temp\": 4.50,\n  \"lot\": \"Zürich 😀\"\n}\n";
    for bytes in encodings(record) {
        user.write("record.txt", bytes).run(&args).exits(0).says("canonical text");
    }
    let edited = encodings(&record.replace("4.50", "4.51")).pop().unwrap();
    user.write("record.txt", edited).run(&args).exits(1).says("was edited");
}

#[test]
fn pending_and_bad_receipts_are_named_and_the_rest_are_checked() {
    let (user, receipts) = certified();
    user.write("late.json", "{\"lot\":\"C\"}").run(&["add", "late.json"]).exits(0);
    let pending = user.run(&["receipt", "1.3.1", "--json"]).exits(3).json();
    let lines = format!("{}\n{pending}\n{}\n", receipts[0], receipts[1]);
    user.write("all.jsonl", &lines)
        .run(&["verify", "all.jsonl"])
        .exits(3)
        .says("line 2, record 1.3.1 (index unproved): record 1.3.1 was pending");

    let edited = receipts[0].replace("4.5", "4.6");
    user.write("all.jsonl", format!("{edited}\n{}\n{lines}", &receipts[1][..90]));
    let ran = user.run(&["verify", "all.jsonl", "--json"]).exits(1);
    assert_eq!(fields(&ran, "status"), ["record_edited", "unreadable", "valid", "pending", "valid"]);
    assert_eq!(fields(&ran, "index")[3], "1.3.1");
}

#[test]
fn a_resaved_bundle_passes_its_audit() {
    let (user, _) = certified();
    user.run(&["export", "--out", "log.bundle"]).exits(0);
    for bytes in encodings(&fs::read_to_string(user.path("log.bundle")).unwrap()) {
        user.write("resaved.bundle", bytes).run(&["audit", "resaved.bundle"]).exits(0);
    }
}
