//! Draws a receipt's path from the root down to its leaf.

use alloy::hex;
use eyre::Result;
use rootseal_receipt::{Inclusion, StreamName};
use rootseal_tree::{Hash, Proof, Side, Step};

use crate::output::count;

/// One line for each node on the path and each sibling, labelled with the paper's indexes.
pub(crate) fn draw(stream: &StreamName, Inclusion { leaf, proof, .. }: Inclusion) -> Result<Vec<String>> {
    let mut drawing = Drawing { stream, proof, leaf: leaf.0, lines: Vec::new() };
    drawing.descend(&proof.steps(&leaf)?, "", "");
    Ok(drawing.lines)
}

struct Drawing<'a> {
    stream: &'a StreamName,
    proof: &'a Proof,
    leaf: Hash,
    lines: Vec<String>,
}

impl Drawing<'_> {
    /// Draws what the last of `steps` yields after `branch`, and what that is made from after `indent`.
    fn descend(&mut self, steps: &[Step], branch: &str, indent: &str) {
        let (upper, lower) = (format!("{indent}├─"), format!("{indent}└─"));
        let (beside, below) = (format!("{indent}│ "), format!("{indent}  "));
        match steps.split_last() {
            None => {
                let index = self.label(self.proof.index.len(), None);
                self.line(self.leaf, format!("{branch}● {index}  the record's leaf"));
            }
            Some((&Step::Seal { level, size, hash, .. }, rest)) => {
                let index = self.label(level, None);
                let caption = match level {
                    0 => format!("root  seals {}", count(size.into(), "stream")),
                    1 => format!(
                        "{index}  stream \"{}\", seals {}",
                        self.stream,
                        count(size.into(), "segment")
                    ),
                    _ => format!("{index}  segment, seals {}", count(size.into(), "record")),
                };
                self.line(hash, format!("{branch}■ {caption}"));
                self.descend(rest, &lower, &below);
            }
            Some((&Step::Pair { level, side, sibling, sibling_hash, repeat, parent, hash, .. }, rest)) => {
                self.line(hash, format!("{branch}● {}", self.label(level, Some(parent))));
                let sibling = format!(
                    "○ {}{}",
                    self.label(level, Some(sibling)),
                    if repeat { "  repeated" } else { "" }
                );
                if side == Side::Left {
                    self.descend(rest, &upper, &beside);
                    self.line(sibling_hash, format!("{lower}{sibling}"));
                } else {
                    self.line(sibling_hash, format!("{upper}{sibling}"));
                    self.descend(rest, &lower, &below);
                }
            }
        }
    }

    /// The index of `node` in the tree at `level` of the path, or of that tree itself.
    fn label(&self, level: usize, node: Option<u32>) -> String {
        let entries = self.proof.index.iter().take(level).chain(&node);
        entries.map(u32::to_string).collect::<Vec<_>>().join(".")
    }

    fn line(&mut self, hash: Hash, text: String) {
        self.lines.push(format!("0x{}…  {text}", hex::encode(&hash[..4])));
    }
}
