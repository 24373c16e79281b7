//! Writing the selected records as a dossier.

use std::io::{self, Write};

use rootseal_receipt::{
    Digest, Salt,
    dossier::{self, AnchorClaim, Earliest, Header, UpperPath, Writer},
    fields::{FieldTree, Only, Seed},
};
use rootseal_tree::{Hash, Root};
use serde::Serialize;

use crate::{
    Handout, Identity, Standing, Store, Strategy,
    db::Db,
    error::{Result, StoreError},
    read::{
        matches::Standings,
        receipts::{Anchored, anchoring_transaction},
        window::Window,
    },
    tree::{
        chunk::{Body, bodies},
        nodes::{StoredTree, WINDOW_HEIGHT, by_window},
        placement::{Segment, stream_name},
    },
    upkeep::erasures::forgotten_in,
};

/// What became of the records that were selected for a dossier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DossierTotals {
    /// Those that it shows.
    pub records: u64,
    /// Those among them that the publisher has withdrawn.
    pub revoked: u64,
    /// Those that were erased. It gives only their leaves.
    pub forgotten: u64,
    /// Those that have none of the named fields to show. It gives only their leaves.
    pub withheld: u64,
    /// Those that it leaves out, as no confirmed anchor covers them.
    pub waiting: u64,
}

/// A dossier whose covering anchor is chosen and whose records are counted.
#[doc(hidden)]
pub struct DossierPlan {
    pub totals: DossierTotals,
    handout: Handout,
    covering: Option<Anchored>,
}

impl Store {
    #[doc(hidden)]
    pub fn plan_dossier(&self, handout: Handout) -> Result<DossierPlan> {
        let db = &mut *self.db()?;
        let covering = if self.identity().strategy == Strategy::Tree { Anchored::largest(db)? } else { None };
        let (standings, mut totals) = (Standings::read(self, db)?, DossierTotals::default());
        let mut sieve = handout.sieve();
        self.walk(db, &handout.selector, None, |db, segment, picks| {
            let (forgotten, withheld) = (forgotten_in(db, segment)?, sieve.withheld(db, segment, picks)?);
            let is_covered = covering.is_some_and(|covering| segment.snapshot <= covering.snapshot);
            for &record in picks {
                if forgotten.contains(&record) {
                    totals.forgotten += 1;
                } else if is_covered && withheld.contains(&record) {
                    totals.withheld += 1;
                } else if is_covered {
                    totals.records += 1;
                    totals.revoked += u64::from(standings.of(segment, record) == Standing::Revoked);
                } else {
                    totals.waiting += 1;
                }
            }
            Ok::<(), StoreError>(())
        })?;
        sieve.finish()?;
        Ok(DossierPlan { totals, handout, covering })
    }

    /// Writes the dossier in bounded memory. The plan must have a record to show.
    #[doc(hidden)]
    pub fn write_dossier(&self, plan: &DossierPlan, out: impl Write) -> Result<()> {
        let covering = plan.covering.ok_or_else(|| cannot_write(io::ErrorKind::InvalidInput.into()))?;
        let Identity { chain_id, registry, publisher, .. } = self.identity();
        let header = Header { chain_id, registry, publisher, covering: claim_of(&covering) };
        let mut out = Writer::new(out, &header).map_err(cannot_write)?;
        self.walk(&mut *self.db()?, &plan.handout.selector, None, |db, segment, picks| {
            if segment.snapshot > covering.snapshot {
                return Ok(());
            }
            let line = db.read(|db| segment_line(db, segment, &covering))?;
            let only = plan.handout.only.as_ref();
            SegmentWriter { out: &mut out, segment, only, next: 0 }.write(db, &line, &covering.root, picks)
        })?;
        out.finish().map(drop).map_err(cannot_write)
    }
}

fn cannot_write(cause: io::Error) -> StoreError {
    StoreError::io("cannot write the dossier")(cause)
}

fn claim_of(anchored: &Anchored) -> AnchorClaim {
    let Anchored { root, sequence, timestamp, .. } = *anchored;
    AnchorClaim { root, sequence: Some(sequence), timestamp: Some(timestamp), transaction: None }
}

fn segment_line(db: &mut Db, segment: &Segment, covering: &Anchored) -> Result<dossier::Segment> {
    let earliest = Anchored::earliest_over(db, segment)?.unwrap_or(*covering);
    let mut path_to = |anchored: &Anchored| {
        anchored.path_from(db, segment).map(|(sizes, siblings)| UpperPath { sizes, siblings })
    };
    let path = path_to(&earliest)?;
    let to_covering = if earliest.snapshot == covering.snapshot { path.clone() } else { path_to(covering)? };
    let anchor =
        AnchorClaim { transaction: anchoring_transaction(db, earliest.snapshot)?, ..claim_of(&earliest) };
    Ok(dossier::Segment {
        index: [2 * segment.stream + 1, 2 * segment.number + 1],
        stream: stream_name(db, segment.stream)?,
        size: segment.size,
        earliest: Earliest { anchor, path },
        covering: to_covering,
    })
}

/// Writes a segment's chosen records, and between them the fewest nodes that cover the others.
struct SegmentWriter<'a, W: Write> {
    out: &'a mut Writer<W>,
    segment: &'a Segment,
    only: Option<&'a Only>,
    /// The first position that no line covers yet.
    next: u32,
}

impl<W: Write> SegmentWriter<'_, W> {
    fn write(&mut self, db: &mut Db, line: &dossier::Segment, covering: &Root, picks: &[u32]) -> Result<()> {
        self.out.segment(line).map_err(cannot_write)?;
        let segment = self.segment;
        let stored = |db: &mut Db, height, start: u32| {
            StoredTree::segment(segment).node(db, height - WINDOW_HEIGHT, start >> height)
        };
        for (_, picks) in by_window(picks) {
            let window = Window::read(db, segment, &line.stream, picks)?;
            for (path, root) in
                [(&line.earliest.path, &line.earliest.anchor.root), (&line.covering, covering)]
            {
                window.check_path(picks[0], path.sizes, &path.siblings, root)?;
            }
            self.skip_to(window.start, |height, start| stored(db, height, start))?;
            self.write_window(&window, picks)?;
        }
        self.skip_to(segment.size, |height, start| stored(db, height, start))
    }

    fn write_window(&mut self, window: &Window, picks: &[u32]) -> Result<()> {
        let (records, bodies) = (&window.records, Vec::from_iter(bodies(&window.records.bodies)));
        let node = |height, start: u32| {
            let node = window
                .tree
                .layer(height)
                .and_then(|layer| layer.get((start - window.start) as usize >> height));
            node.copied().ok_or_else(|| StoreError::damaged("a chunk of records is cut short"))
        };
        for &record in picks {
            self.skip_to(record, node)?;
            self.next = record + 1;
            let at = (record - window.start) as usize;
            self.write_record(bodies[at], records.digests[at], records.salts[at], &records.leaves[at])?;
        }
        self.skip_to(window.start + records.size(), node)
    }

    fn write_record(&mut self, body: Body, digest: Hash, salt: [u8; 16], leaf: &Hash) -> Result<()> {
        let written = if let Some(text) = body.fields_text() {
            let seed = Seed(salt);
            let tree = FieldTree::new(text, &seed).map_err(StoreError::damaged)?;
            match self.only.map(|only| tree.disclose(only)) {
                None => self.out.whole_fields(&tree.digest(), &seed, text),
                Some(fields) if fields.is_empty() => self.out.leaf(leaf),
                Some(fields) => self.out.partial(&tree.digest(), &seed.salt(0), &fields),
            }
        } else if body.is_forgotten() || self.only.is_some() {
            self.out.leaf(leaf)
        } else {
            self.out.record(&Digest(digest), &Salt(salt), body.text().map(String::from_utf8_lossy).as_deref())
        };
        written.map_err(cannot_write)
    }

    /// `node` gives the hash at a height whose first leaf is at a position.
    fn skip_to(&mut self, end: u32, mut node: impl FnMut(u32, u32) -> Result<Hash>) -> Result<()> {
        while self.next < end {
            // At the segment's end a node may be wider than what is left.
            let widest = if end == self.segment.size { u32::MAX } else { (end - self.next).ilog2() };
            let height = widest.min(self.next.trailing_zeros());
            self.out.node(&node(height, self.next)?, height).map_err(cannot_write)?;
            self.next += 1 << height;
        }
        Ok(())
    }
}
