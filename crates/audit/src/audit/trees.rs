//! The trees above the segments, which grow as the bundle is read.

use rootseal_tree::{Hash, IndexedTree, Proof, hash_pair, seal};

const STREAM_TIER: u8 = 1;
const LOG_TIER: u8 = 2;

/// A tree that can forget all but its right edge.
#[derive(Default)]
struct Tree {
    size: u32,
    /// For each layer, from the leaves up: how many nodes are forgotten, and the nodes that are kept.
    layers: Vec<(u32, Vec<Hash>)>,
}

impl Tree {
    /// The node at `place`, or the layer's last for the place after it.
    fn node(&self, height: usize, place: u32) -> Hash {
        let (forgotten, nodes) = &self.layers[height];
        nodes[((place - forgotten) as usize).min(nodes.len() - 1)]
    }

    fn height(&self) -> usize {
        self.size.next_power_of_two().trailing_zeros() as usize
    }

    /// Replaces a leaf or appends one, and returns the tree's seal.
    fn set(&mut self, mut place: u32, mut hash: Hash, tier: u8) -> Hash {
        self.size = self.size.max(place + 1);
        let top = self.height();
        self.layers.resize_with(top + 1, Default::default);
        for height in 0..=top {
            let (forgotten, nodes) = &mut self.layers[height];
            match nodes.get_mut((place - *forgotten) as usize) {
                Some(node) => *node = hash,
                None => nodes.push(hash),
            }
            if height < top {
                hash = hash_pair(&self.node(height, place & !1), &self.node(height, place | 1));
                place /= 2;
            }
        }
        seal(&hash, self.size, tier)
    }

    fn extend(&self, place: u32, proof: &mut Proof) {
        proof.index.insert(0, 2 * place + 1);
        proof.sizes.insert(0, self.size);
        proof.siblings.extend((0..self.height()).map(|height| self.node(height, (place >> height) ^ 1)));
    }

    /// Keeps what later leaves and their proofs need: each layer's last pair.
    fn prune(&mut self) {
        for (forgotten, nodes) in &mut self.layers {
            let surplus = (nodes.len() - 1) & !1;
            nodes.drain(..surplus);
            nodes.shrink_to(4);
            *forgotten += surplus as u32;
        }
    }
}

/// The log so far. It can only be appended to, so each root extends the one before.
#[derive(Default)]
pub(super) struct Log {
    streams: Vec<Tree>,
    top: Tree,
    /// The streams that have grown since the last pruning.
    grown: std::collections::BTreeSet<u32>,
    pub(super) root: Hash,
}

impl Log {
    /// The number of a stream's next segment; `None` if earlier streams have yet to start.
    pub(super) fn next_segment(&self, stream: u32) -> Option<u32> {
        let known = self.streams.get(stream as usize).map(|tree| tree.size);
        known.or((stream as usize == self.streams.len()).then_some(0))
    }

    pub(super) fn append(&mut self, stream: u32, segment_seal: Hash) {
        if stream as usize == self.streams.len() {
            self.streams.push(Tree::default());
        }
        let tree = &mut self.streams[stream as usize];
        self.root = self.top.set(stream, tree.set(tree.size, segment_seal, STREAM_TIER), LOG_TIER);
        self.grown.insert(stream);
    }

    /// Extends a proof from a segment's seal to the root. The segment must be newer than the last pruning.
    pub(super) fn extend(&self, stream: u32, segment: u32, proof: &mut Proof) {
        self.streams[stream as usize].extend(segment, proof);
        self.top.extend(stream, proof);
    }

    pub(super) fn prune(&mut self) {
        for stream in std::mem::take(&mut self.grown) {
            self.streams[stream as usize].prune();
        }
    }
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
    fn a_pruned_tree_has_the_whole_tree_s_seals_and_new_proofs_in_logarithmic_memory() {
        for period in [1, 2, 3, 7, 16] {
            let (mut tree, mut leaves, mut pruned) = (Tree::default(), Vec::new(), 0);
            for place in 0..70u32 {
                leaves.push(keccak(&place.to_be_bytes()));
                let whole = IndexedTree::from_leaves(leaves.clone()).unwrap();
                assert_eq!(tree.set(place, leaves[place as usize], 1), seal(&whole.root(), place + 1, 1));
                for new in pruned..=place {
                    let mut proof = Proof::default();
                    tree.extend(new, &mut proof);
                    assert_eq!(proof, whole.proof(2 * new + 1).unwrap());
                }
                if place % period == 0 {
                    tree.prune();
                    pruned = place + 1;
                    assert!(tree.layers.iter().all(|(_, nodes)| nodes.len() <= 2));
                }
            }
        }
    }
}
