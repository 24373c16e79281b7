//! A segment's tree, hashed block by block on a second thread while the bundle is still being read.
//!
//! Only the leaves and the layers above their windows are kept: fresh memory for the rest would cost more than
//! hashing a window again for each proof.

use std::sync::mpsc::{SyncSender, TrySendError, sync_channel};
use std::thread::{self, JoinHandle};

use rootseal_tree::{Engine, Hash, IndexedTree, Proof, hash_pair};

/// A block's layers stay in the L2 cache.
const BLOCK: usize = 1 << 12;
const WINDOW_HEIGHT: u32 = 6;
const WINDOW: usize = 1 << WINDOW_HEIGHT;

struct Block {
    number: usize,
    leaves: Vec<Hash>,
    windows: Vec<Hash>,
}

fn tree_of(leaves: &[Hash]) -> IndexedTree {
    IndexedTree::from_leaves_with(leaves, Engine::new().with_threads(1))
        .expect("a block or window is not empty")
}

/// What a short tree's root becomes at each further height up to a window's, by repeating itself.
fn raised(tree: &IndexedTree) -> impl Iterator<Item = Hash> + use<> {
    let nodes = std::iter::successors(Some(tree.root()), |node| Some(hash_pair(node, node)));
    nodes.take((WINDOW_HEIGHT + 1).saturating_sub(tree.height()) as usize)
}

fn hash_block((number, leaves): (usize, Vec<Hash>)) -> Block {
    let tree = tree_of(&leaves);
    let windows =
        tree.layer(WINDOW_HEIGHT).map_or_else(|| raised(&tree).last().into_iter().collect(), <[_]>::to_vec);
    Block { number, leaves, windows }
}

type Worker = (SyncSender<(usize, Vec<Hash>)>, JoinHandle<Vec<Block>>);

/// The leaves of a segment that is being read.
#[derive(Default)]
pub(super) struct Growing {
    /// The leaves after the last whole block. The reader appends here.
    pub(super) tail: Vec<Hash>,
    full_blocks: usize,
    hashed: Vec<Block>,
    worker: Option<Worker>,
}

impl Growing {
    pub(super) fn len(&self) -> usize {
        self.full_blocks * BLOCK + self.tail.len()
    }

    /// Hands on each block that the tail has filled; or hashes it here, if the other thread is behind.
    pub(super) fn advance(&mut self) {
        let blocks = self.tail.as_chunks::<BLOCK>().0;
        let taken = blocks.len() * BLOCK;
        for leaves in blocks {
            if self.full_blocks == 1 {
                let (sender, queue) = sync_channel(8);
                let thread =
                    thread::Builder::new().spawn(move || queue.into_iter().map(hash_block).collect());
                self.worker = thread.ok().map(|thread| (sender, thread));
            }
            let job = (self.full_blocks, leaves.to_vec());
            let left_over = match &self.worker {
                Some((sender, _)) => sender
                    .try_send(job)
                    .err()
                    .map(|(TrySendError::Full(job) | TrySendError::Disconnected(job))| job),
                None => Some(job),
            };
            self.hashed.extend(left_over.map(hash_block));
            self.full_blocks += 1;
        }
        self.tail.drain(..taken);
    }

    /// Returns `None` if the segment has no leaf.
    pub(super) fn finish(mut self) -> Option<SegmentTree> {
        self.advance();
        let size = self.len() as u32;
        let Self { tail, full_blocks, mut hashed, worker } = self;
        hashed.extend((!tail.is_empty()).then(|| hash_block((full_blocks, tail))));
        if let Some((sender, thread)) = worker {
            drop(sender);
            hashed.extend(thread.join().expect("hashing does not panic"));
        }
        hashed.sort_by_key(|block| block.number);
        let windows: Vec<Hash> = hashed.iter().flat_map(|block| &block.windows).copied().collect();
        let blocks = hashed.into_iter().map(|block| block.leaves).collect();
        Some(SegmentTree { size, blocks, upper: IndexedTree::from_leaves(windows).ok()? })
    }
}

pub(super) struct SegmentTree {
    pub(super) size: u32,
    pub(super) blocks: Vec<Vec<Hash>>,
    /// The tree over the windows' roots. It is unused if there is only one window.
    upper: IndexedTree,
}

impl SegmentTree {
    pub(super) fn root(&self) -> Hash {
        if self.size as usize <= WINDOW { tree_of(&self.blocks[0]).root() } else { self.upper.root() }
    }

    /// The leaf at a position below the size, and its proof.
    pub(super) fn prove(&self, position: u32) -> (Hash, Proof) {
        let at = position as usize;
        let leaves = self.blocks[at / BLOCK]
            .chunks(WINDOW)
            .nth(at % BLOCK / WINDOW)
            .expect("the position is in the tree");
        let window = tree_of(leaves);
        let mut siblings: Vec<Hash> =
            window.siblings(2 * (at % WINDOW) as u32 + 1).into_iter().flatten().copied().collect();
        if self.size as usize > WINDOW {
            siblings.extend(raised(&window).take((WINDOW_HEIGHT - window.height()) as usize));
            siblings.extend(self.upper.siblings(2 * (at / WINDOW) as u32 + 1).into_iter().flatten());
        }
        (leaves[at % WINDOW], Proof { index: vec![2 * position + 1], sizes: vec![self.size], siblings })
    }

    /// The tree with all its layers, which a fault is diagnosed from.
    pub(super) fn whole(&self) -> IndexedTree {
        IndexedTree::from_leaves(self.blocks.concat()).expect("a segment has leaves")
    }
}

#[cfg(test)]
mod tests {
    use rootseal_tree::keccak;

    use super::*;

    #[test]
    fn roots_and_proofs_are_the_indexed_tree_s_at_every_boundary() {
        assert!(Growing::default().finish().is_none());
        let all: Vec<Hash> = (0..20 * BLOCK as u32 + 70).map(|n| keccak(&n.to_be_bytes())).collect();
        for size in [
            1,
            2,
            WINDOW - 1,
            WINDOW,
            WINDOW + 1,
            WINDOW + 3,
            BLOCK - 1,
            BLOCK,
            BLOCK + 1,
            2 * BLOCK + WINDOW,
            all.len(),
        ] {
            let (expected, mut growing) =
                (IndexedTree::from_leaves(&all[..size]).unwrap(), Growing::default());
            for run in all[..size].chunks(9001) {
                growing.tail.extend(run);
                growing.advance();
            }
            let tree = growing.finish().unwrap();
            assert_eq!((tree.root(), tree.whole()), (expected.root(), expected.clone()), "{size}");
            for position in [0, size / 2, size - 1] {
                assert_eq!(
                    tree.prove(position as u32),
                    (all[position], expected.proof(2 * position as u32 + 1).unwrap()),
                    "{size}"
                );
            }
        }
    }
}
