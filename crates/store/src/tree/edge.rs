//! The right edge of a tree that only grows: all that its next seal needs.

use rootseal_tree::{Hash, hash_pair, seal};

use super::seal::STREAM_TIER;

/// The right edge of a stream's tree: the roots of its full subtrees, the largest first.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub size: u32,
    pub peaks: Vec<Hash>,
}

impl Edge {
    /// The height and place of each peak of a tree of this size, in order.
    pub(crate) fn places(size: u32) -> impl Iterator<Item = (u32, u32)> {
        (0..u32::BITS)
            .rev()
            .filter(move |height| size >> height & 1 == 1)
            .map(move |height| (height, (size >> height) - 1))
    }

    pub fn push(&mut self, segment_seal: Hash) {
        self.push_showing(segment_seal, |_, _, _| {});
    }

    /// The stream's seal.
    pub fn seal(&self) -> Hash {
        self.seal_showing(|_, _, _| {})
    }

    /// Shows the height, place and hash of each node that it reads or makes.
    pub fn push_showing(&mut self, segment_seal: Hash, mut show: impl FnMut(u32, u32, Hash)) {
        let (place, mut node) = (self.size, segment_seal);
        show(0, place, node);
        let merged = self.peaks.drain(self.peaks.len() - place.trailing_ones() as usize..);
        for (left, height) in merged.rev().zip(0..) {
            show(height, (place >> height) - 1, left);
            node = hash_pair(&left, &node);
            show(height + 1, place >> (height + 1), node);
        }
        self.peaks.push(node);
        self.size += 1;
    }

    /// Shows nodes as [`push_showing`](Self::push_showing) does. The last of an odd layer is paired with itself.
    pub fn seal_showing(&self, mut show: impl FnMut(u32, u32, Hash)) -> Hash {
        let mut peaks = self.peaks.iter().rev();
        let mut node = peaks.next().copied().unwrap_or_default();
        for height in self.size.trailing_zeros()..self.size.next_power_of_two().trailing_zeros() {
            let place = (self.size - 1) >> height;
            let left = if place & 1 == 1 { peaks.next() } else { None };
            left.into_iter().for_each(|&left| show(height, place - 1, left));
            node = hash_pair(left.unwrap_or(&node), &node);
            show(height + 1, place / 2, node);
        }
        seal(&node, self.size, STREAM_TIER)
    }
}

#[cfg(test)]
mod tests {
    use rootseal_tree::{IndexedTree, keccak};

    use super::*;

    #[test]
    fn an_edge_agrees_with_the_whole_tree_at_every_size() {
        let (mut edge, mut leaves) = (Edge::default(), Vec::new());
        for size in 1..=300u32 {
            leaves.push(keccak(&size.to_be_bytes()));
            let tree = IndexedTree::from_leaves(leaves.as_slice()).unwrap();
            let node = |height, place: u32| tree.layer(height).unwrap()[place as usize];
            let check = |height, place, shown| assert_eq!(shown, node(height, place));
            edge.push_showing(leaves[size as usize - 1], check);
            assert_eq!(edge.seal_showing(check), seal(&tree.root(), size, 1));
            assert!(Edge::places(size).map(|(height, place)| node(height, place)).eq(edge.peaks.clone()));
        }
    }
}
