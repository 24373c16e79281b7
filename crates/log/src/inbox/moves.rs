//! Recognising a file under a new path: it begins with all the bytes of a known file that has left its own.
//!
//! Bytes always decide. An inode only chooses among files that begin alike, and shows a move from another folder.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap, HashSet},
    path::Path,
};

use rootseal_store::{SourceMove, Store};
use rootseal_tree::Hash;

use super::{
    content::{Content, HEAD_BYTES, Prefix, Tag},
    marks::{Mark, Marks},
    scan::{Scan, State, Tracked},
};
use crate::error::Result;

/// For each file that has moved, its place in the scan and the key of its old path.
pub(super) type Found = Vec<(usize, Hash)>;

/// Finds the files that have moved. It reads nothing of those that have not changed.
pub(super) fn find(store: &Store, scan: &mut Scan, marks: &Marks) -> Result<Found> {
    let is_open = |file: &Tracked| matches!(file.state, State::Unread | State::Refused(_));
    // The files that have no mark, or no longer hold its bytes; and those that may be another's twin.
    let (mut strangers, mut replaced) = (Vec::new(), Vec::new());
    for (at, file) in scan.files.iter_mut().enumerate().filter(|(_, file)| is_open(file)) {
        match marks.by_key.get(&file.key) {
            Some(mark) if continues(store, file, mark) => {
                replaced.extend((mark.inode != file.stamp.inode_tag(store)).then_some(at));
            }
            // It was added by itself, or by a release that kept no marks.
            None if marks.by_key.is_empty() || store.has_source(&file.key)? => {}
            _ => strangers.push(at),
        }
    }
    if strangers.is_empty() && replaced.is_empty() {
        return Ok(Vec::new());
    }
    let mut found = by_inode(store, scan, marks, strangers.iter().chain(&replaced).copied());

    let taken: HashSet<Hash> = found.iter().map(|&(_, from)| from).collect();
    let arrived: HashSet<usize> = found.iter().map(|&(at, _)| at).collect();
    let mut in_place: HashSet<&Hash> = scan.files.iter().map(|file| &file.key).collect();
    for &at in strangers.iter().chain(&arrived) {
        in_place.remove(&scan.files[at].key);
    }
    let gone = marks
        .by_key
        .iter()
        .filter(|(key, mark)| mark.folder == scan.folder && !in_place.contains(key) && !taken.contains(*key));
    let mut gone = Gone::of(gone);
    // The file at a path whose log was rotated away is new, whatever it begins with.
    let seekers =
        strangers.into_iter().filter(|at| !arrived.contains(at) && !taken.contains(&scan.files[*at].key));
    found.extend(seekers.filter_map(|at| Some((at, gone.claim(store, &scan.files[at].path)?))));
    Ok(found)
}

/// The renamings of sources that follow from what was found. One whose file was overwritten is given up.
pub(super) fn renamings(store: &Store, scan: &Scan, marks: &Marks, found: &Found) -> Vec<SourceMove<Mark>> {
    let taken: HashSet<&Hash> = found.iter().map(|(_, from)| from).collect();
    let mut moves = Vec::new();
    for &(at, from) in found {
        let (file, before) = (&scan.files[at], marks.by_key[&from].clone());
        let inode = file.stamp.inode_tag(store);
        let after =
            Mark { folder: scan.folder, inode, emptied: false, stamp: None, taken_with: None, ..before };
        moves.push(SourceMove { from, before, to: Some((file.key, after)) });
        let overwritten = marks.by_key.get(&file.key).filter(|_| !taken.contains(&file.key));
        moves.extend(overwritten.map(|mark| SourceMove { from: file.key, before: mark.clone(), to: None }));
    }
    moves
}

/// Whether the file still begins with the bytes that its mark stands for. One that cannot be read is taken to.
pub(super) fn continues(store: &Store, file: &mut Tracked, mark: &Mark) -> bool {
    if let Some((_, answer)) = file.begins_with.filter(|(content, _)| *content == mark.content.whole) {
        return answer;
    }
    let is_unchanged = mark.stamp == Some(file.stamp.tag(store));
    let answer = if is_unchanged { Ok(true) } else { mark.content.begins(store, &file.path) };
    file.begins_with = answer.as_ref().ok().map(|&answer| (mark.content.whole, answer));
    answer.unwrap_or(true)
}

/// Whether a file begins like another, larger one, as a copy or a move does while it is under way.
pub(super) fn looks_like_a_copy(store: &Store, file: &Tracked, marks: &Marks) -> bool {
    let head = Prefix::open(store, &file.path).and_then(|mut prefix| prefix.tag_at(HEAD_BYTES));
    let Ok(Some(head)) = head else { return false };
    marks.by_key.iter().any(|(key, mark)| mark.content.head == head && *key != file.key)
}

/// The files that have both the inode and the bytes of a file that was known under another path.
fn by_inode(store: &Store, scan: &Scan, marks: &Marks, seekers: impl Iterator<Item = usize>) -> Found {
    let mut seekers: HashMap<Tag, usize> =
        seekers.filter_map(|at| Some((scan.files[at].stamp.inode_tag(store)?, at))).collect();
    let present: HashMap<&Hash, &Tracked> = scan.files.iter().map(|file| (&file.key, file)).collect();
    let mut found = Vec::new();
    for (key, mark) in &marks.by_key {
        let Some((&inode, &at)) = mark.inode.and_then(|inode| seekers.get_key_value(&inode)) else {
            continue;
        };
        // Otherwise this is the file itself, or a second link to it.
        let has_left = present.get(key).is_none_or(|file| file.stamp.inode_tag(store) != mark.inode);
        if has_left && mark.content.begins(store, &scan.files[at].path).unwrap_or(false) {
            seekers.remove(&inode);
            found.push((at, *key));
        }
    }
    found
}

/// The marks whose files have left their paths, by what those files held.
#[derive(Default)]
struct Gone {
    head_lengths: BTreeSet<u64>,
    lengths_by_head: HashMap<Tag, BTreeSet<u64>>,
    keys_by_content: BTreeMap<Tag, Vec<Hash>>,
}

impl Gone {
    fn of<'a>(marks: impl Iterator<Item = (&'a Hash, &'a Mark)>) -> Self {
        let mut gone = Self::default();
        for (key, &Mark { content, .. }) in marks.filter(|(_, mark)| mark.content.length > 0) {
            let Content { length, head, whole } = content;
            gone.head_lengths.insert(content.head_length());
            gone.lengths_by_head.entry(head).or_default().insert(length);
            gone.keys_by_content.entry(whole).or_default().push(*key);
        }
        gone
    }

    /// Takes out the longest mark that this file begins with. It reads only as far as some mark may reach.
    fn claim(&mut self, store: &Store, path: &Path) -> Option<Hash> {
        let mut lengths = self.head_lengths.iter().copied();
        let (mut length, mut prefix) = (lengths.next()?, Prefix::open(store, path).ok()?);
        let (mut further, mut longest) = (BTreeSet::new(), None);
        while let Some(tag) = prefix.tag_at(length).ok()? {
            if self.keys_by_content.get(&tag).is_some_and(|keys| !keys.is_empty()) {
                longest = Some(tag);
            }
            if let Some(lengths) = self.lengths_by_head.get(&tag).filter(|_| length == HEAD_BYTES) {
                further.extend(lengths.range(HEAD_BYTES + 1..));
            }
            let Some(next) = lengths.next().or_else(|| further.pop_first()) else { break };
            length = next;
        }
        self.keys_by_content.get_mut(&longest?)?.pop()
    }
}
