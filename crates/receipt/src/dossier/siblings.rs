//! Rebuilds a segment's tree from its leaves and nodes.

use rootseal_tree::{Hash, hash_pair};

/// A leaf, or a node above leaves that are not given. `position` is that of the first leaf below it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Subtree {
    pub(super) position: u32,
    pub(super) height: u32,
    pub(super) hash: Hash,
}

/// Pairs of siblings at each height, in order, each with the place of its parent in the layer above.
#[derive(Debug)]
pub(super) struct Siblings(Vec<Vec<(u32, [Hash; 2])>>);

impl Siblings {
    /// `subtrees` cover a tree of `size` leaves in order. With `only`, the pairs above that position alone are kept.
    pub(super) fn of(subtrees: impl Iterator<Item = Subtree>, size: u32, only: Option<u32>) -> Self {
        let top = size.next_power_of_two().ilog2();
        let mut layers = vec![Vec::new(); top as usize];
        let mut join = |left: Subtree, right: &Hash| {
            let height = left.height + 1;
            if only.is_none_or(|only| only >> height == left.position >> height) {
                layers[left.height as usize].push((left.position >> height, [left.hash, *right]));
            }
            Subtree { position: left.position, height, hash: hash_pair(&left.hash, right) }
        };
        let mut edge: Vec<Subtree> = Vec::new();
        for mut subtree in subtrees {
            let is_last = subtree.position + (1 << subtree.height) >= size;
            loop {
                subtree = match edge.pop_if(|left| left.height == subtree.height) {
                    Some(left) => join(left, &subtree.hash),
                    // The last node of an odd layer is its own sibling.
                    None if is_last && subtree.height < top => join(subtree, &subtree.hash),
                    None => break,
                };
            }
            edge.push(subtree);
        }
        Self(layers)
    }

    /// The siblings above a position that was given as a leaf, upward.
    pub(super) fn above(&self, position: u32) -> impl Iterator<Item = Hash> {
        self.0.iter().zip(0..).map(move |(layer, height)| {
            let node = position >> height;
            let (_, pair) = &layer[layer.partition_point(|(parent, _)| *parent < node >> 1)];
            pair[(node as usize & 1) ^ 1]
        })
    }
}
