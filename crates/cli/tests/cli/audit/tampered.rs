//! A true log's bundle, changed after the export.

use rootseal_receipt::Digest;

use super::{audit, export, findings, on_sandbox};

/// The bundle with a change to its lines, which is given the place of the one that starts with `start`.
fn changed(bundle: &str, start: &str, change: impl FnOnce(&mut Vec<String>, usize)) -> String {
    let mut lines: Vec<String> = bundle.lines().map(Into::into).collect();
    let at = lines.iter().position(|line| line.starts_with(start)).unwrap();
    change(&mut lines, at);
    lines.join("\n") + "\n"
}

#[test]
fn an_edited_dropped_or_reordered_record_is_named_by_its_index() {
    let user = on_sandbox();
    let bundle = export(&user, &["--records"]);
    let faults = |bundle: &str| findings(&audit(&user, bundle, &[]).exits(1));
    let edit = |bundle: &str, start, from: &str, to: &str| {
        changed(bundle, start, |lines, at| lines[at] = lines[at].replace(from, to))
    };

    let edited = edit(&bundle, "record 1.1.5 ", ":2}", ":9}");
    assert_eq!(faults(&edited), ["record_edited at record 1.1.5"]);
    let [old, new] = [2, 9].map(|n| Digest::of(format!("{{\"reading\":{n}}}").as_bytes()).to_string());
    let rehashed = edit(&edited, "record 1.1.5 ", &old, &new);
    let twice = edit(&rehashed, "record 1.3.1 ", ":0}", ":9}");
    assert_eq!(faults(&twice), ["record_edited at record 1.1.5", "record_edited at record 1.3.1"]);

    for index in ["1.1.1", "1.1.5", "1.1.9"] {
        let dropped = changed(&bundle, &format!("record {index} "), |lines, at| drop(lines.remove(at)));
        assert_eq!(
            faults(&dropped),
            [&format!("record_missing at record {index}"), "segment_altered at segment 1.1"]
        );
    }
    let swapped = changed(&bundle, "record 1.3.1 ", |lines, at| lines.swap(at, at + 1));
    assert_eq!(faults(&swapped), ["record_misplaced at record 1.3.1", "segment_altered at segment 1.3"]);
}

#[test]
fn among_bare_leaves_the_segment_is_named() {
    let user = on_sandbox();
    let bundle = export(&user, &[]);
    let changes: [fn(&str) -> String; 3] =
        [|run| "0".repeat(64) + &run[64..], |run| run[64..].into(), |run| [&run[64..], &run[..64]].concat()];
    for change in changes {
        let bundle = changed(&bundle, "segment 3.1 ", |lines, at| {
            lines[at + 1] = format!("leaves {}", change(&lines[at + 1]["leaves ".len()..]));
        });
        assert_eq!(findings(&audit(&user, &bundle, &[]).exits(1)), ["segment_altered at segment 3.1"]);
    }
}

#[test]
fn every_truncation_false_claim_and_hostile_size_fails() {
    let user = on_sandbox();
    let bundle = export(&user, &[]);
    let faults = |bundle: &str| findings(&audit(&user, bundle, &[]).exits(1));
    for (line, (end, _)) in (1..).zip(bundle.match_indices('\n')).skip(2) {
        assert_eq!(faults(&bundle[..end]), [format!("truncated at line {line}")]);
        if end + 1 < bundle.len() {
            assert_eq!(faults(&bundle[..=end]), [format!("truncated at line {}", line + 1)]);
        }
    }
    let backdated = changed(&bundle, "snapshot 2 ", |lines, at| {
        lines[at] = format!("{} 1000", lines[at].rsplit_once(' ').unwrap().0);
    });
    assert_eq!(faults(&backdated), ["false_claim at anchor 2"]);
    for (from, to, finding) in [
        ("snapshot 1 7 ", "snapshot 1 8 ", "false_count at snapshot 1"),
        ("end 2 10 ", "end 2 11 ", "false_count at trailer"),
        ("segment 1.1 5 ", "segment 1.1 4000000000 ", "malformed at line 3"),
        ("segment 1.1 5 ", "segment 4294967295.1 5 ", "malformed at line 3"),
        ("segment 1.1 5 ", "segment 1.4294967295 5 ", "malformed at line 3"),
        ("end 2 10 2\n", "end 2 10 2\nmore\n", "malformed at line 12"),
    ] {
        assert_eq!(faults(&bundle.replace(from, to)), [finding]);
    }
}
