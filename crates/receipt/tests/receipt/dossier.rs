use std::io::{self, ErrorKind, Read};

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_receipt::dossier::{
    Completeness, Covering, DossierError, Reader, Segment, StreamStatus, Streams, Wanted, Witnesses, Writer,
    detect,
};
use rootseal_receipt::{Digest, MAX_RECEIPT_BYTES, Receipt, Salt};
use rootseal_tests::{ModelLog, Show};
use serde_json::{Value, json};

use crate::{repository_file, status_of, vectors};

/// A version-1 dossier from a model independent of this crate. Every later release must read it.
const DOSSIER_V1: &str = include_str!("../fixtures/dossier-v1.jsonl");

/// Each entry's index and flaw, and the streams as they would be if every anchor were valid and none later.
fn offline(input: impl Read) -> Result<(Vec<Value>, Streams), DossierError> {
    offline_wanting(input, Wanted::default())
}

fn offline_wanting(input: impl Read, wanted: Wanted<'_>) -> Result<(Vec<Value>, Streams), DossierError> {
    let (mut reader, mut completeness) = (Reader::open(input)?, Completeness::new(Witnesses::default()));
    reader.look_for(wanted);
    let mut records = Vec::new();
    while let Some(segment) = reader.next_segment()? {
        completeness.add(&segment, Completeness::needs_earliest(&segment));
        for entry in segment.entries() {
            let flaw = segment.flaw_of(entry).map(status_of);
            records.push(json!({ "index": segment.index_of(entry), "flaw": flaw }));
        }
    }
    Ok((records, completeness.finish(&Covering::Current)))
}

fn summary(input: impl Read) -> Value {
    let (records, found) = match offline(input) {
        Ok(found) => found,
        Err(error) => return json!({ "unreadable": error.line() }),
    };
    let mut streams = json!(found.listed);
    streams
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|it| drop(it.as_object_mut().unwrap().remove("cause")));
    json!({ "records": records, "consistent": found.inconsistent.is_none(), "streams": streams })
}

fn receipts(dossier: &str) -> Vec<Receipt> {
    Reader::open(dossier.as_bytes()).unwrap().receipts().map(|it| it.unwrap().into_tree().unwrap()).collect()
}

fn model() -> ModelLog {
    ModelLog::new(1, format!("0x{}", "1a".repeat(20)), format!("0x{}", "2b".repeat(20)))
}

#[test]
fn the_vectors_hold_in_every_encoding() {
    for vector in vectors("dossiers").as_array().unwrap() {
        let text = vector["dossier"].as_str().unwrap();
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &little, &big] {
            let (is_dossier, input) = detect(bytes).unwrap();
            assert!(is_dossier, "{}", vector["name"]);
            assert_eq!(summary(input), vector["expect"], "{}", vector["name"]);
        }
    }
}

#[test]
fn a_partial_record_is_no_gap_if_it_shows_the_needed_fields() {
    let vectors = vectors("dossiers");
    let with_need: Vec<_> =
        vectors.as_array().unwrap().iter().filter(|it| it["withNeed"].is_object()).collect();
    assert_eq!(with_need.len(), 4);
    for vector in with_need {
        let need = serde_json::from_value(vector["withNeed"]["need"].clone()).unwrap();
        let wanted = Wanted { need: Some(&need), ..Wanted::default() };
        let (_, streams) = offline_wanting(vector["dossier"].as_str().unwrap().as_bytes(), wanted).unwrap();
        assert_eq!(json!(streams.listed), vector["withNeed"]["streams"], "{}", vector["name"]);
    }
}

#[test]
fn each_record_of_the_vectors_has_the_flaw_of_its_receipt() {
    for vector in vectors("dossiers").as_array().unwrap() {
        let Some(expected) = vector["expect"]["records"].as_array() else { continue };
        for receipt in Reader::open(vector["dossier"].as_str().unwrap().as_bytes()).unwrap().receipts() {
            let receipt = receipt.unwrap();
            let found = json!({ "index": receipt.record_index(), "flaw": receipt.check().err().as_ref().map(status_of) });
            assert!(expected.contains(&found), "{}: {found}", vector["name"]);
        }
    }
}

#[test]
fn a_receipt_is_not_taken_for_a_dossier_and_loses_no_byte() {
    let many = format!("{}\n", crate::RECEIPT_V1).repeat(200);
    for text in
        ["", "\n", "<<<<<<< HEAD\n", &many, r#"{"kind":"single","record":"dossier"}"#, r#"["dossier"]"#]
    {
        let (is_dossier, input) = detect(text.as_bytes()).unwrap();
        assert_eq!((is_dossier, io::read_to_string(input).unwrap()), (false, text.into()));
    }
}

#[test]
fn any_selection_expands_to_the_receipts_of_the_log() {
    for seed in 0..40 {
        let (mut random, mut log) = (StdRng::seed_from_u64(seed), model());
        for segment in 0..random.random_range(1..6) {
            let texts = (0..random.random_range(1..40)).map(|n| json!([segment, n]));
            log.add(["a", "b", "c"][random.random_range(0..3)], texts).seal();
        }
        let (density, mut expected) = (random.random_range(0.05..1.0), Vec::new());
        let dossier = log.dossier(|index| {
            let choices = [Show::Text, Show::Digest, Show::Leaf];
            let show = match random.random_bool(density) {
                _ if index == [1, 1, 1] => Show::Text,
                true => choices[random.random_range(0..3)],
                false => Show::Nothing,
            };
            if matches!(show, Show::Text | Show::Digest) {
                let receipt = Receipt::from_json(&log.receipt(index)).unwrap();
                expected.push(Receipt { record: receipt.record.filter(|_| show == Show::Text), ..receipt });
            }
            show
        });
        assert_eq!(receipts(&dossier), expected, "seed {seed}");
        let (records, streams) = offline(dossier.as_bytes()).unwrap();
        assert!(records.iter().all(|record| record["flaw"].is_null()) && streams.inconsistent.is_none());
    }
}

fn segments(dossier: &str) -> Vec<Segment> {
    let mut reader = Reader::open(dossier.as_bytes()).unwrap();
    std::iter::from_fn(|| reader.next_segment().unwrap().map(|checked| checked.segment)).collect()
}

fn writer() -> Writer<Vec<u8>> {
    Writer::new(Vec::new(), Reader::open(DOSSIER_V1.as_bytes()).unwrap().header()).unwrap()
}

#[test]
fn version_1_is_read_and_written_byte_for_byte() {
    let all = receipts(DOSSIER_V1);
    assert_eq!(all.iter().filter(|receipt| receipt.check().is_ok()).count(), 8);
    let (mut writer, mut segments, mut records) = (writer(), segments(DOSSIER_V1).into_iter(), all.iter());
    for line in DOSSIER_V1.lines().skip(1) {
        let object: Value = serde_json::from_str(line).unwrap_or_default();
        let hash = |key: &str| object[key].as_str().map(|hex| hex.parse::<Digest>().unwrap().0);
        if line.starts_with('[') {
            let Receipt { digest, salt, record, .. } = records.next().unwrap();
            writer.record(digest, salt, record.as_deref()).unwrap();
        } else if let Some(node) = hash("node") {
            writer.node(&node, object["height"].as_u64().unwrap() as u32).unwrap();
        } else if let Some(leaf) = hash("leaf") {
            writer.leaf(&leaf).unwrap();
        } else if let Some(segment) = segments.next() {
            writer.segment(&segment).unwrap();
        }
    }
    assert_eq!(String::from_utf8(writer.finish().unwrap()).unwrap(), DOSSIER_V1);
}

#[test]
fn the_writer_refuses_what_no_reader_would_take() {
    let refused = |result: io::Result<()>| assert_eq!(result.unwrap_err().kind(), ErrorKind::InvalidInput);
    let (mut writer, segments) = (writer(), segments(DOSSIER_V1));
    refused(writer.leaf(&[0; 32]));
    writer.segment(&segments[2]).unwrap();
    refused(writer.record(&Digest::of(b""), &Salt([0; 16]), Some("[\n]")));
    writer.leaf(&[0; 32]).unwrap();
    refused(writer.node(&[0; 32], 1));
    (0..2).for_each(|_| writer.node(&[0; 32], 0).unwrap());
    refused(writer.segment(&segments[0]));
    refused(writer.finish().map(drop));
}

#[test]
fn an_endless_line_and_a_page_without_its_dossier_are_named() {
    let header = DOSSIER_V1.lines().next().unwrap().to_owned() + "\n";
    let endless = header.as_bytes().chain(io::repeat(b' ').take(2 * MAX_RECEIPT_BYTES as u64));
    let cut = format!("<html>\n<script type=\"text/plain\" id=\"rootseal-dossier\">\n{DOSSIER_V1}");
    for (error, words) in [
        (offline(endless), "line 2: it is over the limit of 64 MiB"),
        (offline(header.as_bytes().chain(&b"[\xff]"[..])), "line 2: the text is neither UTF-8 nor UTF-16"),
        (offline(&b"<html>\n</html>\n"[..]), "line 2: the page ends, and holds no dossier"),
        (offline(cut.as_bytes()), "the page is cut short"),
    ] {
        let error = error.unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn streams_past_the_listed_ones_still_count() {
    let mut log = model();
    (0..1003).for_each(|n| _ = log.add(&format!("s{n}"), [n]));
    log.seal();
    let dossier = log.dossier(|[stream, ..]| if stream == 2005 { Show::Leaf } else { Show::Text });
    let (_, streams) = offline(dossier.as_bytes()).unwrap();
    assert_eq!(Vec::from_iter(streams.counts), [(StreamStatus::Gaps, 1), (StreamStatus::Complete, 1002)]);
    assert_eq!((streams.completeness, streams.listed.len()), (StreamStatus::Gaps, 1001));
    assert_eq!((streams.listed[1000].number, streams.listed[1000].name_unproved), (2005, true));
}

#[test]
fn the_worked_example_holds() {
    let page = repository_file("docs/dossier.md");
    let example = page.split_once("## Worked example").unwrap().1;
    let blocks: Vec<_> =
        example.split("```").skip(1).step_by(2).map(|it| it.split_once('\n').unwrap().1).collect();
    let found = summary(blocks[0].as_bytes());
    assert_eq!(
        found["records"],
        json!([{ "index": "1.1.5", "flaw": null }, { "index": "1.3.1", "flaw": null }])
    );
    assert_eq!(found["streams"][0], serde_json::from_str::<Value>(blocks[1]).unwrap());
}
