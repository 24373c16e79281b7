//! Reads a value out of a Merkle Patricia proof.
//!
//! alloy-trie's verifier panics on some ill-formed nodes, and here a receipt supplies them.

use alloy::consensus::EMPTY_ROOT_HASH;
use alloy::primitives::{B256, Bytes, keccak256};
use alloy_rlp::{Header, PayloadView};

/// The nodes do not lead from the root to the key, nor show that it is absent.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Unproved;

/// The still encoded items of an RLP list.
pub(super) fn items(mut list: &[u8]) -> Option<Vec<&[u8]>> {
    match Header::decode_raw(&mut list) {
        Ok(PayloadView::List(items)) if list.is_empty() => Some(items),
        _ => None,
    }
}

fn string(mut item: &[u8]) -> Result<&[u8], Unproved> {
    Header::decode_bytes(&mut item, false).map_err(|_| Unproved)
}

fn nibbles(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]).collect()
}

/// The value at the hash of `key`, or `None` if the nodes prove that there is none.
pub(super) fn lookup<'a>(root: B256, key: &[u8], nodes: &'a [Bytes]) -> Result<Option<&'a [u8]>, Unproved> {
    if root == EMPTY_ROOT_HASH {
        return Ok(None);
    }
    let hashes: Vec<B256> = nodes.iter().map(keccak256).collect();
    let by_hash = |hash: &[u8]| {
        hashes.iter().position(|known| known.as_slice() == hash).map(|at| &nodes[at][..]).ok_or(Unproved)
    };
    let path = nibbles(keccak256(key).as_slice());
    let mut node = by_hash(root.as_slice())?;
    let mut rest = path.as_slice();
    // Each step uses up at least one nibble.
    loop {
        let child = match items(node).ok_or(Unproved)?[..] {
            [packed, next] => {
                let packed = nibbles(string(packed)?);
                let (is_leaf, part) = match packed.as_slice() {
                    [0, 0, part @ ..] | [1, part @ ..] if !part.is_empty() => (false, part),
                    [2, 0, part @ ..] | [3, part @ ..] if part.len() == rest.len() => (true, part),
                    _ => return Err(Unproved),
                };
                let Some(after) = rest.strip_prefix(part) else { return Ok(None) };
                if is_leaf {
                    return string(next).map(Some);
                }
                rest = after;
                next
            }
            ref branch if branch.len() == 17 => {
                let (nibble, after) = rest.split_first().ok_or(Unproved)?;
                rest = after;
                branch[usize::from(*nibble)]
            }
            _ => return Err(Unproved),
        };
        node = match string(child) {
            Ok([]) => return Ok(None),
            Ok(hash) => by_hash(hash)?,
            // A node of under 32 bytes stands in its parent.
            Err(Unproved) => child,
        };
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use alloy::trie::{HashBuilder, Nibbles, proof::ProofRetainer};

    use super::*;

    #[test]
    fn it_reads_alloys_tries_and_takes_no_cut_proof_for_absence() {
        for size in [1_u8, 2, 3, 17, 120] {
            let leaves: BTreeMap<_, _> = (0..size).map(|n| (keccak256([n]), [n; 3])).collect();
            let targets = (0..size + 40).map(|n| Nibbles::unpack(keccak256([n]))).collect();
            let mut builder = HashBuilder::default().with_proof_retainer(ProofRetainer::new(targets));
            leaves.iter().for_each(|(key, value)| builder.add_leaf(Nibbles::unpack(key), value));
            let (root, nodes) = (builder.root(), builder.take_proof_nodes());
            for n in 0..size + 40 {
                let path = nodes.matching_nodes_sorted(&Nibbles::unpack(keccak256([n])));
                let proof: Vec<_> = path.into_iter().map(|(_, node)| node).collect();
                assert_eq!(lookup(root, &[n], &proof), Ok((n < size).then_some(&[n; 3][..])));
                for kept in 0..proof.len() {
                    assert_eq!(lookup(root, &[n], &proof[..kept]), Err(Unproved));
                }
            }
        }
    }

    #[test]
    fn ill_formed_nodes_prove_nothing_even_under_their_own_hash() {
        let pair = |path: &[u8]| alloy_rlp::encode(vec![Bytes::copy_from_slice(path), Bytes::from([1])]);
        for node in [vec![], vec![0xc0], vec![0xf8], pair(&[]), pair(&[0]), pair(&[0x20; 40]), pair(&[0x40])]
        {
            assert_eq!(lookup(keccak256(&node), b"key", &[node.into()]), Err(Unproved));
        }
    }
}
