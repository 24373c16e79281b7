//! The log's tree over its streams' seals, with its history. Any of its leaves may change.
//!
//! It is stored in pages of up to eight nodes, from which the three layers above them are computed. A snapshot writes
//! only the pages that it changes, and each names the snapshots that wrote the pages below it.

use std::collections::BTreeMap;

use rootseal_tree::{Hash, hash_pair};

use super::nodes::StoredTree;
use crate::{
    db::{Db, SKIP_CONFLICTS, params},
    error::{Result, StoreError},
    version,
};

/// The layers that one page spans.
const PAGE_HEIGHT: u32 = 3;
const PAGE_NODES: u32 = 1 << PAGE_HEIGHT;

/// The log's tree as one snapshot has it.
#[derive(Clone, Copy)]
pub(crate) struct LogTree {
    pub(crate) snapshot: u64,
    /// The number of streams.
    pub(crate) size: u32,
}

/// A node, and the snapshot that wrote the page below it. A leaf has no such page, and 0 there.
type Node = (Hash, u64);

/// A page that a snapshot has changed, and so must store.
pub(crate) struct Page {
    snapshot: u64,
    /// Level 0 has the leaves.
    level: u32,
    place: u32,
    nodes: Vec<Node>,
}

impl LogTree {
    fn height(self) -> u32 {
        u32::BITS - self.size.saturating_sub(1).leading_zeros()
    }

    fn top_level(self) -> u32 {
        self.height().saturating_sub(1) / PAGE_HEIGHT
    }

    /// The layers that a page of this level spans. The top one's may be fewer.
    fn page_height(self, level: u32) -> u32 {
        PAGE_HEIGHT.min(self.height() - level * PAGE_HEIGHT)
    }

    /// Whether it is in pages. If not, version 1 has sealed it.
    pub(crate) fn has_pages(self, db: &mut Db) -> Result<bool> {
        let sql = "SELECT level FROM log_pages WHERE snapshot = ?1 LIMIT 1";
        Ok(version::is_upgraded(db)? && db.value::<u32>(sql, params![self.snapshot])?.is_some())
    }

    /// Returns the root, and appends a stream's siblings from its seal upward.
    pub(crate) fn walk(self, db: &mut Db, stream: u32, siblings: &mut Vec<Hash>) -> Result<Hash> {
        if !self.has_pages(db)? {
            let tree = StoredTree::log(self.snapshot, self.size);
            return tree.siblings(db, stream, siblings).and_then(|()| tree.root(db));
        }
        let (mut snapshot, mut pages) = (self.snapshot, Vec::new());
        for level in (0..=self.top_level()).rev() {
            let place = stream >> (level * PAGE_HEIGHT);
            let nodes =
                read(db, level, &[(place / PAGE_NODES, snapshot)])?.into_values().next().unwrap_or_default();
            snapshot = nodes.get((place % PAGE_NODES) as usize).ok_or_else(missing)?.1;
            pages.push((level, place % PAGE_NODES, nodes));
        }
        let mut root = Hash::default();
        for (level, place, nodes) in pages.iter().rev() {
            root = climb(nodes, self.page_height(*level), *place, siblings);
        }
        Ok(root)
    }

    pub(crate) fn root(self, db: &mut Db) -> Result<Hash> {
        self.walk(db, 0, &mut Vec::new())
    }

    /// Returns the root, given the leaves that this tree's snapshot set. The pages that change go to `new`.
    pub(crate) fn update(self, db: &mut Db, changed: &[(u32, Hash)], new: &mut Vec<Page>) -> Result<Hash> {
        let snapshot = self.snapshot.saturating_sub(1);
        let size =
            db.value("SELECT streams FROM snapshots WHERE number = ?1", params![snapshot])?.unwrap_or(0);
        let mut before = Self { snapshot, size };
        let mut nodes: BTreeMap<u32, Node> = BTreeMap::new();
        if before.size > 0 && !before.has_pages(db)? {
            let leaves = StoredTree::log(snapshot, std::mem::take(&mut before.size)).leaves(db)?;
            nodes.extend((0..).zip(leaves.into_iter().map(|leaf| (leaf, 0))));
        }
        nodes.extend(changed.iter().map(|&(place, leaf)| (place, (leaf, 0))));
        // A new level needs the old top page below it, so that page's first branch is written again.
        let first = (self.top_level() > before.top_level()).then_some(0);
        let mut old =
            before.pages_over(db, &nodes.keys().copied().chain(first).collect::<Vec<_>>())?.into_iter();
        for level in 0..=self.top_level() {
            let mut pages = old.next().unwrap_or_default();
            for (place, node) in std::mem::take(&mut nodes) {
                let (page, at) =
                    (pages.entry(place / PAGE_NODES).or_default(), (place % PAGE_NODES) as usize);
                match at.cmp(&page.len()) {
                    std::cmp::Ordering::Less => page[at] = node,
                    std::cmp::Ordering::Equal => page.push(node),
                    std::cmp::Ordering::Greater => return Err(missing()),
                }
            }
            let in_level = self.size.div_ceil(1 << (level * PAGE_HEIGHT));
            for (place, page) in pages {
                if page.len() as u32 != in_level.saturating_sub(place * PAGE_NODES).min(PAGE_NODES) {
                    return Err(missing());
                }
                nodes.insert(
                    place,
                    (climb(&page, self.page_height(level), 0, &mut Vec::new()), self.snapshot),
                );
                new.push(Page { snapshot: self.snapshot, level, place, nodes: page });
            }
        }
        nodes.get(&0).map(|&(root, _)| root).ok_or_else(missing)
    }

    /// The stored pages above these leaves, by place, for each level from 0 up.
    fn pages_over(self, db: &mut Db, leaves: &[u32]) -> Result<Vec<BTreeMap<u32, Vec<Node>>>> {
        let mut levels = Vec::new();
        let mut wanted = Vec::from_iter((self.size > 0).then_some((0, self.snapshot)));
        for level in (0..=self.top_level()).rev() {
            let pages = read(db, level, &wanted)?;
            let below = leaves.iter().map(|leaf| leaf >> (level * PAGE_HEIGHT)).filter_map(|place| {
                Some((place, pages.get(&(place / PAGE_NODES))?.get((place % PAGE_NODES) as usize)?.1))
            });
            wanted = below.collect::<BTreeMap<_, _>>().into_iter().collect();
            levels.insert(0, pages);
        }
        Ok(levels)
    }
}

/// Returns the node `height` layers above a page's, and appends the siblings on the way up from `place`.
fn climb(nodes: &[Node], height: u32, place: u32, siblings: &mut Vec<Hash>) -> Hash {
    let mut layer: Vec<Hash> = nodes.iter().map(|&(hash, _)| hash).collect();
    for up in 0..height {
        siblings.push(layer[((place >> up ^ 1) as usize).min(layer.len() - 1)]);
        layer = layer.chunks(2).map(|pair| hash_pair(&pair[0], &pair[pair.len() - 1])).collect();
    }
    layer[0]
}

/// Reads pages of one level, given each one's place and snapshot. None of them is empty.
fn read(db: &mut Db, level: u32, wanted: &[(u32, u64)]) -> Result<BTreeMap<u32, Vec<Node>>> {
    let sql = "SELECT hashes, snapshots FROM log_pages WHERE snapshot = ?1 AND level = ?2 AND place = ?3";
    let keys: Vec<_> =
        wanted.iter().map(|&(place, snapshot)| params![snapshot, level, place].to_vec()).collect();
    let pages = db.optional_many(sql, &keys, |row| {
        let (hashes, snapshots) = (row.get::<&[u8]>(0)?.as_chunks().0, row.get::<&[u8]>(1)?.as_chunks().0);
        let snapshot = |at: usize| snapshots.get(at).copied().map_or(0, u64::from_le_bytes);
        Ok(hashes.iter().enumerate().map(|(at, &hash)| (hash, snapshot(at))).collect::<Vec<Node>>())
    })?;
    let pages = pages.into_iter().map(|page| page.filter(|page| !page.is_empty()).ok_or_else(missing));
    wanted.iter().zip(pages).map(|(&(place, _), page)| Ok((place, page?))).collect()
}

impl Page {
    /// Stores all of a snapshot's pages. Two processes may build it at once; they arrive at the same rows.
    pub(crate) fn insert(db: &mut Db, pages: &[Self]) -> Result<()> {
        let columns: Vec<(Vec<u8>, Vec<u8>)> = pages
            .iter()
            .map(|Self { level, nodes, .. }| {
                let snapshots = nodes.iter().filter(|_| *level > 0).flat_map(|node| node.1.to_le_bytes());
                (nodes.iter().flat_map(|node| node.0).collect(), snapshots.collect())
            })
            .collect();
        let rows = pages.iter().zip(&columns).map(|(page, (hashes, snapshots))| {
            params![page.snapshot, page.level, page.place, hashes.as_slice(), snapshots.as_slice()].to_vec()
        });
        db.insert_many("log_pages", &rows.collect::<Vec<_>>(), SKIP_CONFLICTS)
    }

    /// Whether the store has exactly this page.
    pub(crate) fn is_stored(&self, db: &mut Db) -> Result<bool> {
        Ok(read(db, self.level, &[(self.place, self.snapshot)])?.get(&self.place) == Some(&self.nodes))
    }
}

impl std::fmt::Display for Page {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "page {} at level {} of the log's tree", self.place, self.level)
    }
}

fn missing() -> StoreError {
    StoreError::damaged("a node of the log's tree is missing")
}
