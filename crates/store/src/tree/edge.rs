//! The right edge of a tree that only grows: all that its next root needs.

use rootseal_tree::{Hash, hash_pair};

/// The roots of a tree's full subtrees, the largest first. There is one for each bit that is set in its size.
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

    /// Appends a leaf. Returns the nodes that it completes, from itself upward.
    pub fn push(&mut self, leaf: Hash) -> Vec<Hash> {
        let mut completed = vec![leaf];
        for left in self.peaks.drain(self.peaks.len() - self.size.trailing_ones() as usize..).rev() {
            completed.push(hash_pair(&left, &completed[completed.len() - 1]));
        }
        self.peaks.extend(completed.last());
        self.size += 1;
        completed
    }

    /// The tree's root, not sealed.
    pub fn root(&self) -> Hash {
        self.last_nodes().last().map(|(_, node)| node).unwrap_or_default()
    }

    /// The last node of each layer with its height, from the smallest peak up to the root.
    pub(crate) fn last_nodes(&self) -> impl Iterator<Item = (u32, Hash)> {
        let (mut peaks, size) = (self.peaks.iter().rev(), self.size);
        let lowest = peaks.next().map(|&peak| (size.trailing_zeros(), peak));
        std::iter::successors(lowest, move |&(height, node)| {
            let place = Some((size - 1) >> height).filter(|&place| place > 0)?;
            // The last node of an odd layer is paired with itself.
            let left = if place % 2 == 1 { peaks.next()? } else { &node };
            Some((height + 1, hash_pair(left, &node)))
        })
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
            let completed = edge.push(leaves[size as usize - 1]);
            let tree = IndexedTree::from_leaves(leaves.as_slice()).unwrap();
            let peaks = Edge::places(size).map(|(height, place)| tree.layer(height).unwrap()[place as usize]);
            assert_eq!((edge.root(), &edge.peaks), (tree.root(), &peaks.collect()));
            let mut last_nodes = (0..).zip(completed).chain(edge.last_nodes());
            assert!(last_nodes.all(|(height, node)| tree.layer(height).unwrap().last() == Some(&node)));
        }
    }
}
