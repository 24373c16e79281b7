//! Looking up every leaf's revocation, thousands in a call.

use rootseal_registry::NodeError;
use rootseal_tree::Leaf;

use super::chain::{BULK, Chain};
use super::hashing::SegmentTree;
use crate::Report;
use crate::bundle::SegmentClaim;

/// Leaves that wait for a full call, each with its index.
#[derive(Default)]
pub(super) struct Revocations {
    leaves: Vec<Leaf>,
    indexes: Vec<[u32; 3]>,
}

impl Revocations {
    pub(super) async fn offer(
        &mut self,
        segment: &SegmentClaim,
        tree: &SegmentTree,
        chain: &Chain,
        report: &mut Report,
    ) -> Result<(), NodeError> {
        for (&leaf, record) in tree.blocks.iter().flatten().zip(0..) {
            self.leaves.push(Leaf(leaf));
            self.indexes.push([segment.stream, segment.number, record].map(|position| 2 * position + 1));
            if self.leaves.len() == BULK {
                self.look_up(chain, report).await?;
            }
        }
        Ok(())
    }

    pub(super) async fn look_up(&mut self, chain: &Chain, report: &mut Report) -> Result<(), NodeError> {
        let answers = chain.in_bulk(async |reader| reader.revoked(&self.leaves).await).await?;
        self.leaves.clear();
        for ([stream, segment, record], is_revoked) in self.indexes.drain(..).zip(answers) {
            report.revocations.looked_up += 1;
            if is_revoked {
                report.add_revoked(format_args!("record {stream}.{segment}.{record}"));
            }
        }
        Ok(())
    }
}
