//! Logs that a publisher makes and anchors without a store.

use alloy::hex::{encode, encode_prefixed};
use rootseal_registry::{runtime_code, standard_address};
use rootseal_tests::Anvil;
use rootseal_tree::{Hash, IndexedTree, hash_pair, seal};
use serde_json::json;

use super::{audit, findings, plant};
use crate::support::{Ran, User, address, rpc};

fn sealed(leaves: &[Hash], tier: u8) -> Hash {
    seal(&IndexedTree::from_leaves(leaves).unwrap().root(), leaves.len() as u32, tier)
}

/// The root of a log with one stream.
fn root(segment_seals: &[Hash]) -> Hash {
    sealed(&[sealed(segment_seals, 1)], 2)
}

const A: [Hash; 3] = [[1; 32], [2; 32], [3; 32]];
const REWRITTEN: [Hash; 3] = [[1; 32], [9; 32], [3; 32]];
const B: [Hash; 2] = [[4; 32], [5; 32]];

fn segment(index: &str, leaves: &[Hash], seal: Hash) -> String {
    format!(
        "segment {index} {} {}\nleaves {}\n",
        leaves.len(),
        encode_prefixed(seal),
        encode(leaves.concat())
    )
}

fn snapshot(number: u64, records: u64, root: Hash, anchor: Option<(u64, u64)>) -> String {
    let anchor = anchor.map_or(String::new(), |(sequence, time)| format!(" anchor {sequence} {time}"));
    format!("snapshot {number} {records} {}{anchor}\n", encode_prefixed(root))
}

struct Forger {
    anvil: Anvil,
    user: User,
}

impl Forger {
    fn new() -> Self {
        let anvil = Anvil::start(&[]);
        Self { user: User::on(&anvil), anvil }
    }

    fn anchor(&self, root: Hash, records: u64) -> Option<(u64, u64)> {
        Some(plant(&self.anvil, root, records))
    }

    fn bundle(lines: &[&str]) -> String {
        format!("rootseal-bundle 1\nlog 31337 {} {}\n{}\n", standard_address(), address(0), lines.concat())
    }

    fn audit(&self, lines: &[&str]) -> Ran {
        audit(&self.user, &Self::bundle(lines), &[])
    }
}

#[test]
fn a_rewritten_segment_anchored_later_fails_whichever_version_is_shown() {
    let (forger, [a, rewritten, b]) =
        (Forger::new(), [&A[..], &REWRITTEN, &B].map(|leaves| sealed(leaves, 0)));
    let (early, late) = (root(&[a]), root(&[rewritten, b]));
    let (one, two) = (forger.anchor(early, 3), forger.anchor(late, 5));
    let (first, second) = (snapshot(1, 3, early, one), snapshot(2, 5, late, two));
    let (old, new, next) =
        (segment("1.1", &A, a), segment("1.1", &REWRITTEN, rewritten), segment("1.3", &B, b));
    let faults = |lines: &[&str]| findings(&forger.audit(lines).exits(1));

    assert_eq!(faults(&[&old, &first, &next, &second, "end 2 5 2"]), ["root_mismatch at snapshot 2"]);
    assert_eq!(faults(&[&new, &first, &next, &second, "end 2 5 2"]), ["root_mismatch at snapshot 1"]);
    assert_eq!(
        faults(&[&old, &first, &new, &next, &second, "end 2 5 2"])[0],
        "segment_rewritten at segment 1.1"
    );
    let restated = snapshot(1, 3, root(&[rewritten]), one);
    assert_eq!(faults(&[&new, &restated, &next, &second, "end 2 5 2"]), ["not_anchored at anchor 1"]);
    assert_eq!(
        faults(&[&new, &next, &snapshot(1, 5, late, two), "end 1 5 2"]),
        ["hidden_anchor at anchor 1"]
    );
}

#[test]
fn a_hidden_anchor_and_a_false_count_are_both_named() {
    let (forger, a, b) = (Forger::new(), sealed(&A, 0), sealed(&B, 0));
    let first = snapshot(1, 3, root(&[a]), forger.anchor(root(&[a]), 30));
    forger.anchor([7; 32], 4);
    let second = snapshot(2, 5, root(&[a, b]), forger.anchor(root(&[a, b]), 5));
    // An understated trailer hides nothing either.
    for end in ["end 2 5 3", "end 2 5 1"] {
        let ran =
            forger.audit(&[&segment("1.1", &A, a), &first, &segment("1.3", &B, b), &second, end]).exits(1);
        assert_eq!(findings(&ran), ["false_count at anchor 1", "hidden_anchor at anchor 2"]);
    }
}

#[test]
fn a_pad_that_is_not_a_repeat_is_named() {
    for (pad, finding) in [([0; 32], "wrong_pad at segment 1.1"), ([8; 32], "segment_altered at segment 1.1")]
    {
        let forger = Forger::new();
        let padded = seal(&hash_pair(&hash_pair(&A[0], &A[1]), &hash_pair(&A[2], &pad)), 3, 0);
        let first = snapshot(1, 3, root(&[padded]), forger.anchor(root(&[padded]), 3));
        let ran = forger.audit(&[&segment("1.1", &A, padded), &first, "end 1 3 1"]).exits(1).says("repeat");
        assert_eq!(findings(&ran), [finding]);
    }
}

#[test]
fn unanchored_and_reordered_snapshots_pass_but_an_unanchored_tail_does_not() {
    let (forger, a, b) = (Forger::new(), sealed(&A, 0), sealed(&B, 0));
    let (old, next, skipped) =
        (segment("1.1", &A, a), segment("1.3", &B, b), snapshot(1, 3, root(&[a]), None));
    let ran = forger.audit(&[&old, &skipped, "end 1 3 0"]).exits(3);
    assert_eq!(findings(&ran), ["unanchored_records at bundle"]);

    let second = snapshot(2, 5, root(&[a, b]), forger.anchor(root(&[a, b]), 5));
    assert_eq!(
        forger.audit(&[&old, &skipped, &next, &second, "end 2 5 1"]).exits(0).json()["proofs"]["valid"],
        5
    );
    let first = snapshot(1, 3, root(&[a]), forger.anchor(root(&[a]), 3));
    let ran = forger.audit(&[&old, &first, &next, &second, "end 2 5 2"]).exits(0);
    assert_eq!(findings(&ran), ["anchored_out_of_order at anchor 2"]);
}

#[test]
fn a_look_alike_registry_is_refused_unless_named() {
    let (forger, twin) = (Forger::new(), address(1));
    let bundle = Forger::bundle(&["end 0 0 0"]).replace(&standard_address().to_string(), &twin);
    rpc(forger.anvil.url(), "anvil_setCode", json!([twin, encode_prefixed(runtime_code())]));
    assert_eq!(
        findings(&audit(&forger.user, &bundle, &[]).exits(1)),
        [format!("wrong_registry at registry {twin}")]
    );
    assert_eq!(findings(&audit(&forger.user, &bundle, &["--registry", &twin]).exits(3)), ["empty at bundle"]);
    rpc(forger.anvil.url(), "anvil_setCode", json!([twin, "0x00"]));
    audit(&forger.user, &bundle, &["--registry", &twin]).exits(1).says("its code is not the registry's");
}
