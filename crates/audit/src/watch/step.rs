//! One line of a state's file: what a look added, or all that is known.

use alloy::primitives::{Address, B256, Bytes};
use rootseal_tree::MAX_SIZE;
use serde::{Deserialize, Serialize};

use super::state::{Fork, Seen, Stamp, State, Unsaved};
use crate::bundle::Sealing;
use crate::edge::Edge;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Step {
    block: Option<Seen>,
    signer: Option<Address>,
    fork: Option<Fork>,
    /// A stream's place from 0, its segments, and its edge.
    streams: Vec<(u32, u32, Bytes)>,
    /// The next snapshots' counts and roots.
    snapshots: Vec<(u64, B256)>,
    /// An anchor's sequence, snapshot, time and count.
    anchors: Vec<[u64; 4]>,
    disowned: Vec<u64>,
    accepted: Vec<u64>,
}

impl Step {
    /// What the file lacks, if anything.
    pub(super) fn unsaved(state: &State) -> Option<Self> {
        let Unsaved { streams, anchors, disowned, accepted, has_marks, .. } = &state.history.unsaved;
        let is_empty = streams.is_empty() && anchors.is_empty() && disowned.is_empty() && accepted.is_empty();
        (*has_marks || !is_empty).then(|| Self::of(state, &state.history.unsaved))
    }

    pub(super) fn whole(state: &State) -> Self {
        let history = &state.history;
        let all = Unsaved {
            streams: (0..history.edges.len() as u32).collect(),
            snapshots: history.snapshots.len(),
            anchors: history.anchors.keys().copied().collect(),
            disowned: state.disowned.iter().copied().collect(),
            accepted: state.accepted.iter().copied().collect(),
            ..Unsaved::default()
        };
        Self::of(state, &all)
    }

    fn of(State { history, block, signer, fork, .. }: &State, part: &Unsaved) -> Self {
        let stream = |&stream: &u32| {
            let Edge { size, peaks } = &history.edges[stream as usize];
            (stream, *size, Bytes::copy_from_slice(peaks.as_flattened()))
        };
        let anchor = |sequence: &u64| {
            let Stamp { snapshot, timestamp, records } = history.anchors[sequence];
            [*sequence, snapshot, timestamp, records]
        };
        let snapshots = &history.snapshots[history.snapshots.len() - part.snapshots..];
        Self {
            block: *block,
            signer: *signer,
            fork: *fork,
            streams: part.streams.iter().map(stream).collect(),
            snapshots: snapshots.iter().map(|snapshot| (snapshot.records, snapshot.root.into())).collect(),
            anchors: part.anchors.iter().map(anchor).collect(),
            disowned: part.disowned.clone(),
            accepted: part.accepted.clone(),
        }
    }

    pub(super) fn apply(self, state: &mut State) -> Result<(), &'static str> {
        let history = &mut state.history;
        for (stream, size, peaks) in self.streams {
            let (peaks, rest) = peaks.as_chunks();
            if !(1..=MAX_SIZE).contains(&size)
                || peaks.len() != size.count_ones() as usize
                || !rest.is_empty()
            {
                return Err("a stream's edge does not fit its size");
            }
            if stream as usize == history.edges.len() {
                history.edges.push(Edge::default());
            }
            *history.edges.get_mut(stream as usize).ok_or("a stream is missing")? =
                Edge { size, peaks: peaks.into() };
        }
        for (records, root) in self.snapshots {
            history.snapshots.push(Sealing { number: history.tip().number + 1, records, root: root.0 });
        }
        for [sequence, snapshot, timestamp, records] in self.anchors {
            if sequence == 0 || !(1..=history.tip().number).contains(&snapshot) {
                return Err("an anchor has no sequence or no snapshot");
            }
            history.note_anchor(sequence, Stamp { snapshot, timestamp, records });
        }
        state.disowned.extend(self.disowned);
        state.accepted.extend(self.accepted);
        (state.block, state.signer, state.fork) = (self.block, self.signer, self.fork);
        Ok(())
    }
}
