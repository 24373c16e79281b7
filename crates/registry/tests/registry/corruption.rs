//! No corrupted dossier shows a changed record as valid, or a stream as complete that is not.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_receipt::Receipt;
use rootseal_receipt::dossier::StreamStatus;
use rootseal_registry::{DossierOptions, Node, Registry, Trust, Verdict, Verifier};
use rootseal_sandbox::Sandbox;
use rootseal_tests::Show;
use serde_json::json;

use crate::support::*;

/// Changes a line, or the order of lines, and mends the trailer so that the change gets further.
fn corrupt(dossier: &str, random: &mut StdRng) -> String {
    let mut lines: Vec<String> = dossier.lines().map(String::from).collect();
    lines.pop();
    let (at, other) = (random.random_range(0..lines.len()), random.random_range(1..lines.len()));
    let segment_end = |lines: &[String], start: usize| {
        (start + 1..lines.len()).find(|&n| lines[n].contains("segment")).unwrap_or(lines.len())
    };
    match random.random_range(0..10) {
        0 => drop(lines.remove(at)),
        1 => lines.insert(at, lines[other].clone()),
        2 => lines.swap(at, other),
        3 => lines[at] = lines[other].clone(),
        4 => {
            let start = (1..=other).rfind(|&n| lines[n].contains("segment")).unwrap_or(1);
            lines.drain(start..segment_end(&lines, start));
        }
        kind => {
            // Most digits are in hashes, so half of these aim at the short numbers and the texts.
            let line = &mut lines[at];
            let is_short =
                |n: usize| !line.as_bytes()[n.saturating_sub(3)..n].iter().all(u8::is_ascii_alphanumeric);
            let digits = line.match_indices(|c: char| c.is_ascii_digit()).map(|(n, _)| n);
            let digits: Vec<_> =
                digits.filter(|&n| kind < 7 || is_short(n) && !line[..n].ends_with('"')).collect();
            if let Some(&n) = digits.get(random.random_range(0..digits.len().max(1))) {
                line.replace_range(n..=n, &random.random_range(0..10).to_string());
            }
        }
    }
    let segments = lines.iter().filter(|line| line.contains("segment")).count();
    let entries = lines.iter().filter(|line| line.starts_with('[') || line.contains("leaf")).count();
    format!(
        "{}\n{}\n",
        lines.join("\n"),
        json!({ "end": "dossier", "segments": segments, "entries": entries })
    )
}

#[tokio::test]
async fn a_corrupted_dossier_has_the_verdicts_of_its_receipts_and_no_false_completeness() {
    let registry = Registry::deploy(&Node::new(Sandbox::new()), &key(0)).await.unwrap();
    let mut log = model(&registry).await;
    publish(&registry, log.add("a1", 10..13).add("b2", 20..25)).await;
    publish(&registry, log.add("a1", 30..32)).await;
    publish(&registry, log.add("a1", 40..41).add("c3", 50..52)).await;
    as_publisher(&registry, registry.revoke_call(&log.leaf([3, 1, 3]))).await;
    as_publisher(&registry, registry.disown_call(2)).await;
    let honest = log.dossier(|index| match index {
        [3, 1, 5 | 7] => Show::Nothing,
        [3, 1, 9] => Show::Digest,
        _ => Show::Text,
    });
    let claim = |it: &Receipt| (it.stream.clone(), it.proof.index.clone(), it.digest);
    let truth = expand(&log.dossier(|_| Show::Text));
    let verifier = Verifier::new(registry.node().clone(), Trust::default());

    let (mut unreadable, mut flawed, mut complete) = (0, 0, 0);
    for seed in 0..300 {
        let mut random = StdRng::seed_from_u64(seed);
        let dossier = (0..=seed % 2).fold(honest.clone(), |dossier, _| corrupt(&dossier, &mut random));
        let Ok(report) = verifier.verify_dossier(dossier.as_bytes(), &DossierOptions::default()).await else {
            unreadable += 1;
            continue;
        };
        let receipts = expand(&dossier);
        let verdicts = one_by_one(&verifier, &receipts).await;
        let listed = || report.records.failures.iter().chain(&report.records.revoked);
        for (receipt, verdict) in receipts.iter().zip(&verdicts) {
            let found = listed().find(|it| it.index.entries() == receipt.proof.index).map(|it| &it.verdict);
            assert_eq!(found, Some(verdict).filter(|verdict| !verdict.is_valid()), "seed {seed}");
            if verdict.is_valid() {
                let real = truth.iter().find(|real| claim(real) == claim(receipt));
                assert!(
                    real.is_some_and(|real| receipt.record.is_none() || receipt.record == real.record),
                    "seed {seed}"
                );
            }
        }
        assert_eq!(report.records.entries, receipts.len() as u64, "seed {seed}");
        flawed += usize::from(verdicts.iter().any(|verdict| matches!(verdict, Verdict::RootMismatch { .. })));
        for stream in report.streams.listed.iter().filter(|stream| stream.status == StreamStatus::Complete) {
            let texts = |all: &[Receipt]| {
                Vec::from_iter(
                    all.iter().filter(|it| it.stream == stream.name).map(|it| (claim(it), it.record.clone())),
                )
            };
            assert_eq!(texts(&receipts), texts(&truth), "seed {seed}");
            complete += 1;
        }
    }
    assert!(unreadable > 30 && flawed > 30 && complete > 30, "{unreadable} {flawed} {complete}");
}

#[tokio::test]
async fn a_report_is_bounded_and_its_future_can_be_spawned() {
    let registry = Registry::deploy(&Node::new(Sandbox::new()), &key(0)).await.unwrap();
    let mut log = model(&registry).await;
    publish(&registry, log.add("a", 0..150)).await;
    as_publisher(&registry, registry.disown_call(1)).await;
    let (verifier, dossier) =
        (Verifier::new(registry.node().clone(), Trust::default()), log.dossier(|_| Show::Text));
    let check = async move { verifier.verify_dossier(dossier.as_bytes(), &DossierOptions::default()).await };
    let report = json!(tokio::spawn(check).await.unwrap().unwrap());
    assert_eq!((&report["status"], &report["counts"]), (&json!("disowned"), &json!({ "disowned": 150 })));
    assert_eq!(report["failures"].as_array().unwrap().len(), 100);
}
