use serde_json::json;

use super::{TABLE, certify, read, save};
use crate::support::*;

#[test]
fn a_partial_receipt_s_verdict_is_about_its_fields_and_says_where_the_others_are() {
    let user = certify(User::new());
    user.run(&["verify", "whole.json"]).exits(0).says("this record existed").says("12.50");
    let partial = save(&user, "partial.json", &["narrow", "whole.json", "--only", "temp_c"]);
    let ran = user.run(&["verify", "partial.json"]).exits(0).hides("this record existed");
    ran.says("1 of this record's 4 fields")
        .says(r#"field 3       temp_c = "7.7""#)
        .says("3 fields, at places 1-2, 4");
    let report = user.json(&["verify", "partial.json"]);
    let shown = json!([{ "place": 3, "name": "temp_c", "path": r#"["temp_c"]"#, "value": r#""7.7""# }]);
    assert_eq!(
        report["fields"],
        json!({ "total": 4, "shown": shown, "hidden": 3, "hiddenPlaces": [[1, 2], [4, 4]] })
    );
    assert_eq!(report["partial"], true);

    user.run(&["verify", "whole.json", "partial.json"])
        .exits(0)
        .says("1 repeat")
        .says("in 1 valid receipt, only the");
    let edited = user.run_with_input(&["verify", "-", "--json"], partial.replace("7.7", "3.3")).exits(1);
    assert_eq!(edited.hides("3.3").json()["status"], "record_edited");
    user.run(&["revoke", "1.1.1"]).exits(0);
    for receipt in ["whole.json", "partial.json"] {
        user.run(&["verify", receipt]).exits(1).says("revoked");
    }
}

#[test]
fn a_file_is_compared_with_a_whole_record_and_not_with_a_partial_one() {
    let user = certify(User::new());
    user.write("edited.csv", TABLE.replace("7.7", "3.3").replace("4.2", "3.3"));
    let digest =
        rootseal::Digest::of(br#"{"grade":"B","price":"12.50","temp_c":"7.7","time":"10:00"}"#).to_string();
    for whole in ["whole.json", "all.jsonl", "lot.jsonl"] {
        user.run(&["verify", whole, "--record", "log.csv"]).exits(0).says("of log.csv");
        user.run(&["verify", whole, "--record", "edited.csv"]).exits(1).says("was edited");
        save(&user, "partial", &["narrow", whole, "--only", "temp_c"]);
        for given in [["--record", "log.csv"], ["--digest", &digest]] {
            let ran = user.run(&[&["verify", "partial"], &given[..]].concat()).exits(2);
            ran.says("NOT COMPARED").says("a partial record has neither").hides("edited");
        }
    }
    user.run(&["verify", "whole.json", "--digest", &digest]).exits(0);
}

#[test]
fn a_partial_dossier_is_complete_only_for_the_fields_that_the_reader_needs() {
    let user = certify(User::new());
    user.run(&["verify", "lot.jsonl", "--complete"]).exits(0).says("COMPLETE: all 2 records");
    let partial = save(&user, "partial.jsonl", &["narrow", "lot.jsonl", "--only", "time,temp_c"]);
    let verify = |more: &[&str]| user.run(&[&["verify", "partial.jsonl"], more].concat());
    verify(&[])
        .exits(0)
        .says("what is disclosed of the 2 records")
        .says("4 fields hidden")
        .says("temp_c, time");
    verify(&["--complete"]).exits(1).says("partial       record 1.1.1 to record 1.1.3");
    verify(&["--complete", "--need", "time", "--need", "temp_c"])
        .exits(0)
        .says("the fields that you need, in all 2");
    let lacking = verify(&["--complete", "--need", "time,price", "--json"]).exits(1).json();
    assert_eq!(
        lacking["streams"][0]["gaps"],
        json!([{ "from": "1.1.1", "to": "1.1.3", "reason": "partial" }])
    );
    assert_eq!(
        [&lacking["withheld"], &lacking["partial"]["records"], &lacking["partial"]["hiddenFields"]],
        [0, 2, 4]
    );
    verify(&["--need", "time"]).exits(2).says("--complete");

    let edited = user
        .run_with_input(&["verify", "-", "--json"], partial.replace(r#"\"4.2"#, r#"\"3.3"#))
        .exits(1)
        .json();
    let failure = &edited["failures"][0];
    assert_eq!([&failure["status"], &failure["unproved"]["index"]], ["record_edited", "1.1.3"]);
}

#[test]
fn a_partial_receipt_or_dossier_from_later_contradicts_a_dossier() {
    let user = certify(User::new());
    user.run_with_input(&["certify", "-", "--fields", "--stream", "lot"], r#"{"time":"10:10","temp_c":9}"#)
        .exits(0);
    save(&user, "later.json", &["receipt", "1.3.1", "--only", "time"]);
    user.run(&["dossier", "--stream", "lot", "--only", "time", "--out", "later.jsonl"]).exits(0);
    let args = ["verify", "lot.jsonl", "--complete", "--as-of", "2000-01-01"];
    user.run(&args).exits(0);
    for witness in ["later.json", "later.jsonl"] {
        user.run(&[&args[..], &[witness]].concat()).exits(1).says("CONTRADICTED");
    }
}

#[test]
fn a_simulation_takes_both_shapes_and_never_passes_an_edit() {
    let user = certify(User::new());
    let partial = save(&user, "partial.json", &["narrow", "whole.json", "--only", "temp_c"]);
    for receipt in ["1.1.1", "whole.json", "partial.json"] {
        user.run(&["simulate", "verify", receipt]).exits(0).says("returns true");
    }
    let edited =
        |text: &str| user.run_with_input(&["simulate", "verify", "-"], text.replace("7.7", "3.3")).exits(1);
    edited(&read(&user, "whole.json")).says("returns false");
    edited(&partial).says("was edited").hides("returns true");
}
