//! Narrowing receipts and dossiers.

use rootseal_receipt::RecordReceipt;
use rootseal_receipt::dossier::{self, NarrowDossierError, Reader};
use rootseal_receipt::fields::{Excerpt, NarrowError};

use crate::{PARTIAL_DOSSIER_V1, PARTIAL_V1, RECEIPT_V1, WHOLE_DOSSIER_V1, WHOLE_V1, vectors};

fn narrowed(receipt: &str, names: &str) -> Result<RecordReceipt, NarrowError> {
    RecordReceipt::from_json(receipt).unwrap().narrow(&names.parse().unwrap())
}

fn narrowed_dossier(input: &str, names: &str) -> (Result<u64, NarrowDossierError>, String) {
    let mut out = Vec::new();
    let result = dossier::narrow(input.as_bytes(), &mut out, &names.parse().unwrap());
    (result.map(|it| it.withheld), String::from_utf8(out).unwrap())
}

#[test]
fn a_receipt_narrows_in_one_step_or_two_and_never_widens() {
    assert_eq!(serde_json::to_string(&narrowed(WHOLE_V1, "time,temp_c").unwrap()).unwrap(), PARTIAL_V1);
    assert_eq!(narrowed(PARTIAL_V1, "/time").unwrap(), narrowed(WHOLE_V1, "time").unwrap());
    let error = narrowed(PARTIAL_V1, "time,price").unwrap_err().to_string();
    assert!(error.contains(r#"named "price""#) && error.contains(r#""temp_c", "time""#), "{error}");
    assert_eq!(narrowed(RECEIPT_V1, "temp"), Err(NarrowError::Plain));
}

#[test]
fn a_flawed_receipt_is_not_made_to_look_sound() {
    for edit in
        [WHOLE_V1.replace("12.50", "9"), PARTIAL_V1.replace("7.7", "3"), WHOLE_V1.replace("cold", "warm")]
    {
        assert!(matches!(narrowed(&edit, "time"), Err(NarrowError::Flawed(_))), "{edit}");
    }
}

#[test]
fn an_excerpt_has_the_places_of_the_hidden_fields() {
    for (names, hidden, places) in [
        ("lot,price,supplier,temp_c,time", 0, vec![]),
        ("price", 4, vec![[1, 1], [3, 5]]),
        ("lot,time", 3, vec![[2, 4]]),
    ] {
        let excerpt = Excerpt::of(narrowed(WHOLE_V1, names).unwrap().fields().unwrap());
        assert_eq!((excerpt.total, excerpt.hidden, excerpt.hidden_places), (5, hidden, places));
    }
}

#[test]
fn a_dossier_narrows_to_the_fixture_and_to_its_receipts_narrowed() {
    let planted = WHOLE_DOSSIER_V1.replace(r#""size":"#, r#""selector":"price=12.50","size":"#);
    assert_eq!(narrowed_dossier(&planted, "temp_c,time").1, PARTIAL_DOSSIER_V1);
    let receipts =
        |text: &str| Vec::from_iter(Reader::open(text.as_bytes()).unwrap().receipts().map(Result::unwrap));
    let one_by_one =
        receipts(WHOLE_DOSSIER_V1).into_iter().map(|it| it.narrow(&"time".parse().unwrap()).unwrap());
    assert_eq!(receipts(&narrowed_dossier(PARTIAL_DOSSIER_V1, "time").1), Vec::from_iter(one_by_one));
}

fn vector(name: &str) -> String {
    let all = vectors("dossiers");
    all.as_array().unwrap().iter().find(|it| it["name"] == name).unwrap()["dossier"].as_str().unwrap().into()
}

#[test]
fn a_record_without_the_names_becomes_a_bare_leaf() {
    let (withheld, text) = narrowed_dossier(&vector("a needed pointer"), "sensor");
    let segment = Reader::open(text.as_bytes()).unwrap().next_segment().unwrap().unwrap();
    assert_eq!((withheld.unwrap(), text.matches("{\"leaf\"").count(), segment.earliest_flaw), (2, 2, None));
}

#[test]
fn a_dossier_that_cannot_be_narrowed_gets_no_trailer() {
    for (input, names, words) in [
        (WHOLE_DOSSIER_V1.into(), "time,tmp", r#"named "tmp""#),
        (
            vector("a plain record among fields records"),
            "time",
            "line 4: the record was not added with --fields",
        ),
        (vector("an edited fields record"), "time", "line 4: the record was edited"),
        (WHOLE_DOSSIER_V1.replace("cold", "warm"), "time", "line 2: the proof leads to"),
        (WHOLE_DOSSIER_V1.replace(r#""entries":3"#, r#""entries":4"#), "time", "counts are wrong"),
    ] {
        let (result, text) = narrowed_dossier(&input, names);
        let error = result.unwrap_err().to_string();
        assert!(error.contains(words) && !text.contains(r#""end""#), "{error}");
    }
}
