//! The trees above the segments, which grow as the bundle is read.

use std::collections::HashMap;

use rootseal_tree::{Hash, IndexedTree, Proof, hash_pair, seal};

use crate::edge::{Edge, Top};

/// The log so far. It can only be appended to, so each root extends the one before.
#[derive(Default)]
pub(super) struct Log {
    streams: Vec<Edge>,
    top: Top,
    /// What the proofs of the segments since the last pruning need: nodes by stream, height and place.
    recent: HashMap<(u32, u32, u32), Hash>,
    pub(super) root: Hash,
}

impl Log {
    /// The number of a stream's next segment; `None` if earlier streams have yet to start.
    pub(super) fn next_segment(&self, stream: u32) -> Option<u32> {
        let known = self.streams.get(stream as usize).map(|edge| edge.size);
        known.or((stream as usize == self.streams.len()).then_some(0))
    }

    pub(super) fn append(&mut self, stream: u32, segment_seal: Hash) {
        if stream as usize == self.streams.len() {
            self.streams.push(Edge::default());
        }
        let edge = &mut self.streams[stream as usize];
        let mut keep = |height, place, node| _ = self.recent.insert((stream, height, place), node);
        edge.push_showing(segment_seal, &mut keep);
        let changed = (stream, edge.seal_showing(keep));
        self.root = self.top.update(self.streams.len() as u32, [changed].into_iter());
    }

    /// Extends a proof from a segment's seal to the root. The segment must be newer than the last pruning.
    pub(super) fn extend(&self, stream: u32, segment: u32, proof: &mut Proof) {
        let segments = self.streams[stream as usize].size;
        add_level(proof, segment, segments, |height, place| self.recent[&(stream, height, place)]);
        add_level(proof, stream, self.streams.len() as u32, |height, place| self.top.node(height, place));
    }

    pub(super) fn prune(&mut self) {
        self.recent = HashMap::new();
    }
}

/// Extends a proof through the leaf at `place` of a tree of `size` leaves.
fn add_level(proof: &mut Proof, place: u32, size: u32, node: impl Fn(u32, u32) -> Hash) {
    proof.index.insert(0, 2 * place + 1);
    proof.sizes.insert(0, size);
    let sibling = |height: u32| node(height, ((place >> height) ^ 1).min((size - 1) >> height));
    proof.siblings.extend((0..size.next_power_of_two().trailing_zeros()).map(sibling));
}

/// How a segment was padded, if one of the usual other ways gives the seal that is claimed for it.
pub(super) fn other_pad(tree: &IndexedTree, claimed: &Hash) -> Option<&'static str> {
    let last = tree.size() - 1;
    let leaf = *tree.node(2 * last + 1)?;
    let gives_claim = |mut pad: Option<Hash>, pad_rises: bool| {
        let mut node = leaf;
        for (height, sibling) in tree.siblings(2 * last + 1).into_iter().flatten().enumerate() {
            node = match pad {
                _ if last >> height & 1 == 1 => hash_pair(sibling, &node),
                Some(pad) => hash_pair(&node, &pad),
                None => node,
            };
            pad = pad.map(|pad| if pad_rises { hash_pair(&pad, &pad) } else { pad });
        }
        seal(&node, tree.size(), 0) == *claimed
    };
    let ways = [
        ("pairs an odd node with zero", Some([0; 32]), false),
        ("is filled up with zero leaves", Some([0; 32]), true),
        ("is filled up with its last leaf", Some(leaf), true),
        ("moves an odd node up unpaired", None, false),
    ];
    ways.into_iter().find(|&(_, pad, rises)| gives_claim(pad, rises)).map(|(way, ..)| way)
}

#[cfg(test)]
mod tests {
    use rootseal_tree::keccak;

    use super::*;

    #[test]
    fn a_pruned_log_has_the_whole_tree_s_roots_and_new_proofs() {
        for period in [1, 2, 3, 7, 16] {
            let (mut log, mut leaves, mut pruned) = (Log::default(), Vec::new(), 0);
            for place in 0..70u32 {
                leaves.push(keccak(&place.to_be_bytes()));
                let whole = IndexedTree::from_leaves(leaves.clone()).unwrap();
                log.append(0, leaves[place as usize]);
                assert_eq!(log.root, seal(&seal(&whole.root(), place + 1, 1), 1, 2));
                for new in pruned..=place {
                    let mut proof = Proof::default();
                    log.extend(0, new, &mut proof);
                    assert_eq!(proof.siblings, whole.proof(2 * new + 1).unwrap().siblings);
                    assert_eq!((proof.index, proof.sizes), (vec![1, 2 * new + 1], vec![1, place + 1]));
                }
                if place % period == 0 {
                    log.prune();
                    pruned = place + 1;
                }
            }
        }
    }
}
