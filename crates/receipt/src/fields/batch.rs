//! Commits many records at once. One record has too few hashes to fill the SIMD lanes, so each step takes all records.

use rootseal_tree::{Hash, keccak, keccak_many};

use super::Seed;
use super::split::split;
use super::tree::{marked, salt_of};
use crate::leaf::preimage;
use crate::{Digest, StreamName};

/// The leaf of each text with its seed. A text that fails [`check`](super::check) gets a hash that proves nothing.
pub fn leaves(stream: &StreamName, records: &[(&str, Seed)]) -> Vec<Hash> {
    if records.is_empty() {
        return Vec::new();
    }
    let (fields, sizes) = field_leaves(records);
    let seals = roots(fields, sizes.clone()).into_iter().zip(sizes).map(|(root, size)| {
        // The last byte is the tier, 0.
        let mut bytes = [0; 37];
        bytes[..32].copy_from_slice(&root);
        bytes[32..36].copy_from_slice(&(size as u32).to_be_bytes());
        bytes
    });
    let digests: Vec<_> = hash_each(seals).into_iter().map(Digest).collect();
    let salts = hash_each(records.iter().map(|(_, seed)| seed.salt_preimage(0)));
    let stream = marked(stream);
    hash_each(digests.iter().zip(&salts).map(|(digest, salt)| preimage(&stream, digest, &salt_of(salt))))
}

/// Returns the leaves of all records' fields, one record after another, and how many each record has.
fn field_leaves(records: &[(&str, Seed)]) -> (Vec<Hash>, Vec<usize>) {
    let (mut paths, mut values, mut salts, mut sizes) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let (mut buffer, mut known) = (String::new(), KnownPaths::default());
    for (text, seed) in records {
        let mut size = 0;
        let mut add = |path: &str, value| {
            paths.push(known.hash(size, path));
            values.push(value);
            size += 1;
            salts.push(seed.salt_preimage(size as u32));
        };
        if split(text, &mut buffer, &mut add).is_err() {
            // No real field has an empty path.
            add("", text);
        }
        sizes.push(size);
    }
    let parts = paths.iter().zip(keccak_many(&values)).zip(keccak_many(&salts));
    (hash_each(parts.map(|((path, value), salt)| preimage(path, &Digest(value), &salt_of(&salt)))), sizes)
}

/// Returns the root of each tree. `nodes` has their leaves, one tree after another.
fn roots(mut nodes: Vec<Hash>, mut sizes: Vec<usize>) -> Vec<Hash> {
    while nodes.len() > sizes.len() {
        let (mut pairs, mut rest) = (Vec::with_capacity(nodes.len()), nodes.as_slice());
        for &size in &sizes {
            let layer = rest.split_off(..size).expect("the sizes add up to the nodes");
            if size > 1 {
                pairs.extend(layer.chunks(2).map(|pair| [pair[0], pair[pair.len() - 1]]));
            }
        }
        let mut parents = hash_each(pairs.iter().map(|pair| pair.as_flattened())).into_iter();
        let (mut above, mut start) = (Vec::with_capacity(nodes.len()), 0);
        for size in &mut sizes {
            match *size {
                1 => above.push(nodes[start]),
                _ => above.extend(parents.by_ref().take(size.div_ceil(2))),
            }
            start += *size;
            *size = size.div_ceil(2);
        }
        nodes = above;
    }
    nodes
}

fn hash_each<T: AsRef<[u8]>>(inputs: impl Iterator<Item = T>) -> Vec<Hash> {
    keccak_many(&inputs.collect::<Vec<_>>())
}

/// The path last seen at each place, with its hash. A table's rows all have the same paths.
#[derive(Default)]
struct KnownPaths(Vec<(String, Hash)>);

impl KnownPaths {
    fn hash(&mut self, place: usize, path: &str) -> Hash {
        if place == self.0.len() {
            self.0.push(Default::default());
        }
        let (known, hash) = &mut self.0[place];
        if known != path {
            path.clone_into(known);
            *hash = keccak(path.as_bytes());
        }
        *hash
    }
}
