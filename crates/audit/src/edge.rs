//! As little of the trees as the next root needs. The audit and the watcher both grow a log this way.

pub(crate) use rootseal_store::Edge;
use rootseal_tree::{Hash, hash_pair, seal};

const LOG_TIER: u8 = 2;

/// The whole tree over the streams' seals, as any of them may change.
#[derive(Default)]
pub(crate) struct Top {
    layers: Vec<Vec<Hash>>,
}

impl Top {
    pub(crate) fn node(&self, height: u32, place: u32) -> Hash {
        self.layers[height as usize][place as usize]
    }

    /// Gives it `size` leaves, and returns the log's root. `changed` is in order, and has every new leaf.
    pub(crate) fn update(&mut self, size: u32, changed: impl Iterator<Item = (u32, Hash)>) -> Hash {
        if size == 0 {
            self.layers.clear();
            return Hash::default();
        }
        let top = size.next_power_of_two().trailing_zeros() as usize;
        self.layers.resize_with(top + 1, Vec::new);
        let has_shrunk = (size as usize) < self.layers[0].len();
        self.layers[0].resize(size as usize, Hash::default());
        let mut places = Vec::new();
        for (place, leaf) in changed {
            self.layers[0][place as usize] = leaf;
            places.push(place as usize);
        }
        places.extend(has_shrunk.then_some(size as usize - 1));
        for height in 0..top {
            let (lower, upper) = self.layers.split_at_mut(height + 1);
            let (below, layer) = (&lower[height], &mut upper[0]);
            layer.resize(below.len().div_ceil(2), Hash::default());
            places.iter_mut().for_each(|place| *place /= 2);
            places.dedup();
            for &place in &places {
                let left = &below[2 * place];
                layer[place] = hash_pair(left, below.get(2 * place + 1).unwrap_or(left));
            }
        }
        seal(&self.layers[top][0], size, LOG_TIER)
    }
}

#[cfg(test)]
mod tests {
    use rootseal_tree::{IndexedTree, keccak};

    use super::*;

    fn sealed(leaves: &[Hash], tier: u8) -> Hash {
        seal(&IndexedTree::from_leaves(leaves).unwrap().root(), leaves.len() as u32, tier)
    }

    #[test]
    fn the_top_has_the_whole_tree_s_root_as_it_grows_shrinks_and_changes() {
        let (mut top, mut leaves) = (Top::default(), Vec::<Hash>::new());
        for step in 0..2000u32 {
            let draw = keccak(&step.to_be_bytes());
            let (before, size) = (leaves.len(), usize::from(draw[0] % 40));
            leaves.resize(size, Hash::default());
            let changed: Vec<usize> =
                (0..size).filter(|&at| at >= before || at == usize::from(draw[1])).collect();
            changed.iter().for_each(|&at| leaves[at] = keccak(&[draw[2], draw[3], at as u8]));
            let root = top.update(size as u32, changed.iter().map(|&at| (at as u32, leaves[at])));
            assert_eq!(root, if size == 0 { [0; 32] } else { sealed(&leaves, 2) }, "step {step}");
        }
    }
}
