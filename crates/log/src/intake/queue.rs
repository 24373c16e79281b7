//! Which waiting submissions share a write.
//!
//! A write costs much the same for one small submission as for a hundred, in any streams. So small ones wait for the
//! write in progress, and go together. Only where much is waiting does a database server get further writes at once.

use std::{
    collections::{HashSet, VecDeque},
    mem,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use rootseal_receipt::StreamName;
use rootseal_store::Submission;

/// A write takes no further submission past this, which bounds how long the next must wait.
const COMMIT_BYTES: usize = 4 << 20;
/// This much is worth a write of its own. Where there are several writers, a write takes no further stream past it.
const SHARE_BYTES: usize = 128 << 10;

/// After a write to a server, the next waits for the callers that it answered: as long as it took, and at most this.
/// Otherwise callers who post in a loop take turns in two groups, and in four with two instances.
const LONGEST_GATHERING: Duration = Duration::from_millis(5);

/// Submissions, each with the `R` by which it is answered. Those of one stream are written in order.
pub(super) struct Queue<R> {
    state: Mutex<State<R>>,
    work: Condvar,
    writers: usize,
}

struct State<R> {
    waiting: VecDeque<(Submission, R)>,
    waiting_bytes: usize,
    /// The streams that a writer has in hand.
    busy: HashSet<StreamName>,
    /// Held streams for which no writer can be spared. They count as busy until a writer's wait ends.
    parked: HashSet<StreamName>,

    /// How many groups are being written, and how many others wait for a long write to their streams.
    writing: usize,
    held: usize,
    /// The next write starts once so many submissions wait, or at this time.
    gathering: Option<(usize, Instant)>,
    is_closed: bool,
}

/// What one writer has in hand.
pub(super) struct Group<R> {
    pub(super) submissions: Vec<Submission>,
    replies: Vec<R>,
    is_held: bool,
    taken_at: Instant,
}

impl<R> Queue<R> {
    pub(super) fn new(writers: usize) -> Self {
        let (waiting, busy, parked) = Default::default();
        let state = State {
            waiting,
            waiting_bytes: 0,
            busy,
            parked,
            writing: 0,
            held: 0,
            gathering: None,
            is_closed: false,
        };
        Self { state: Mutex::new(state), work: Condvar::new(), writers }
    }

    pub(super) fn push(&self, submission: Submission, reply: R) {
        let mut state = self.lock();
        state.waiting_bytes += submission.weight();
        state.waiting.push_back((submission, reply));
        self.call_writer(&state);
    }

    /// The writers finish what there is, and end.
    pub(super) fn close(&self) {
        self.lock().is_closed = true;
        self.work.notify_all();
    }

    /// Waits for the next write's submissions; none means the end.
    pub(super) fn next_group(&self) -> Option<Group<R>> {
        let mut state = self.lock();
        while !state.is_closed {
            // Read once, so that it cannot run out between deciding to wait and deciding for how long.
            state = match state.time_to_gather() {
                Some(time) => self.work.wait_timeout(state, time).unwrap_or_else(PoisonError::into_inner).0,
                None if state.has_work() => break,
                None => self.work.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
        state.gathering = None;
        let share = if self.writers > 1 { SHARE_BYTES } else { COMMIT_BYTES };
        let mut group =
            Group { submissions: Vec::new(), replies: Vec::new(), is_held: false, taken_at: Instant::now() };
        let (mut streams, mut bytes) = (HashSet::new(), 0);
        for (submission, reply) in mem::take(&mut state.waiting) {
            let stream = submission.stream();
            if bytes < share && !state.busy.contains(stream) && !streams.contains(stream) {
                streams.insert(stream.clone());
            }
            if bytes < COMMIT_BYTES && streams.contains(stream) {
                bytes += submission.weight();
                group.submissions.push(submission);
                group.replies.push(reply);
            } else {
                state.waiting.push_back((submission, reply));
            }
        }
        // After the close, the writers that are still busy take what is left.
        if group.submissions.is_empty() {
            return None;
        }
        state.busy.extend(streams);
        state.waiting_bytes -= bytes;
        state.writing += 1;
        self.call_writer(&state);
        Some(group)
    }

    /// Gives back the submissions whose streams are not `held`, for another writer. The rest may wait for long.
    ///
    /// Half of the writers never wait, so a group may have to give back all.
    pub(super) fn keep_held(&self, group: &mut Group<R>, held: &[bool]) {
        let mut state = self.lock();
        let may_wait = state.held < self.writers.div_ceil(2);
        // A lock may have ended between two looks at its stream, whose submissions must stay together.
        let streams = group.submissions.iter().zip(held).filter(|&(_, &is_held)| is_held);
        let held: HashSet<StreamName> = streams.map(|(submission, _)| submission.stream().clone()).collect();
        let (kept, free): (Vec<_>, Vec<_>) = (group.submissions.drain(..).zip(group.replies.drain(..)))
            .partition(|(submission, _)| may_wait && (held.is_empty() || held.contains(submission.stream())));
        for (submission, reply) in free.into_iter().rev() {
            if held.contains(submission.stream()) {
                state.parked.insert(submission.stream().clone());
            } else {
                state.busy.remove(submission.stream());
            }
            state.waiting_bytes += submission.weight();
            state.waiting.push_front((submission, reply));
        }
        (group.submissions, group.replies) = kept.into_iter().unzip();
        group.is_held = true;
        state.writing -= 1;
        state.held += 1;
        self.call_writer(&state);
    }

    /// Frees the group's streams, and returns its replies. Its writer must ask for the next group.
    pub(super) fn finish(&self, group: Group<R>) -> Vec<R> {
        let mut state = self.lock();
        for submission in &group.submissions {
            state.busy.remove(submission.stream());
        }
        if group.is_held {
            state.held -= 1
        } else {
            state.writing -= 1
        }
        if state.held == 0 || (group.is_held && !group.submissions.is_empty()) {
            mem::take(&mut state.parked).iter().for_each(|stream| _ = state.busy.remove(stream));
        }

        if self.writers > 1 {
            let until = Instant::now() + group.taken_at.elapsed().min(LONGEST_GATHERING);
            state.gathering = Some((state.waiting.len() + group.replies.len(), until));
        }
        group.replies
    }

    fn call_writer(&self, state: &State<R>) {
        if state.writing + state.held < self.writers && state.time_to_gather().is_none() && state.has_work() {
            self.work.notify_one();
        }
    }

    fn lock(&self) -> MutexGuard<'_, State<R>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<R> State<R> {
    /// How much longer the next write waits for more. The writer that finished last keeps this time.
    fn time_to_gather(&self) -> Option<Duration> {
        let (expected, until) = self.gathering?;
        let is_enough = self.waiting.len() >= expected || self.waiting_bytes >= SHARE_BYTES;
        until.checked_duration_since(Instant::now()).filter(|_| !is_enough)
    }

    /// Whether enough waits in free streams for another write.
    fn has_work(&self) -> bool {
        let needed = if self.writing == 0 { 0 } else { SHARE_BYTES };
        let mut free = self.waiting.iter().filter(|(submission, _)| !self.busy.contains(submission.stream()));
        let mut bytes = 0;
        self.waiting_bytes >= needed
            && free.any(|(submission, _)| {
                bytes += submission.weight();
                bytes >= needed
            })
    }
}

#[cfg(test)]
mod tests {
    use rootseal_receipt::Record;

    use super::*;

    /// Each submission's reply is its number.
    fn push(queue: &Queue<usize>, number: usize, stream: &str, bytes: usize) {
        let text = format!("\"{}\"", "x".repeat(bytes));
        queue.push(Submission::new(StreamName::new(stream).unwrap(), [Record::Text(&text)]).unwrap(), number);
    }

    #[test]
    fn small_submissions_of_many_streams_wait_for_the_write_in_progress_and_share_the_next() {
        let queue = Queue::new(8);
        push(&queue, 0, "first", 1);
        let first = queue.next_group().unwrap();
        (1..=64).for_each(|number| push(&queue, number, &format!("s{number}"), 1));
        assert!(!queue.lock().has_work());
        queue.finish(first);
        assert_eq!(queue.next_group().unwrap().replies, Vec::from_iter(1..=64));
    }

    #[test]
    fn a_write_waits_until_as_many_have_come_as_the_last_one_answered() {
        let queue = Queue::new(8);
        (0..2).for_each(|number| push(&queue, number, "a", 1));
        let first = queue.next_group().unwrap();
        push(&queue, 2, "a", 1);
        queue.finish(first);
        queue.lock().gathering.as_mut().unwrap().1 += Duration::from_secs(3600);
        push(&queue, 3, "a", 1);
        assert!(queue.lock().time_to_gather().is_some());
        push(&queue, 4, "a", 1);
        assert_eq!(queue.next_group().unwrap().replies, [2, 3, 4]);
    }

    #[test]
    fn large_submissions_are_written_side_by_side_but_never_two_of_one_stream() {
        let queue = Queue::new(8);
        ["a", "b", "a"].iter().enumerate().for_each(|(number, name)| push(&queue, number, name, SHARE_BYTES));
        assert_eq!(queue.next_group().unwrap().replies, [0, 2]);
        push(&queue, 3, "a", SHARE_BYTES);
        assert_eq!(queue.next_group().unwrap().replies, [1]);
        assert!(!queue.lock().has_work());
    }

    #[test]
    fn a_held_stream_for_which_no_writer_can_wait_is_kept_out_of_the_free_streams_writes() {
        let queue = Queue::new(2);
        push(&queue, 0, "held", 1);
        let mut waiting = queue.next_group().unwrap();
        queue.keep_held(&mut waiting, &[true]);
        push(&queue, 1, "also held", 1);
        push(&queue, 2, "free", 1);
        let mut given_back = queue.next_group().unwrap();
        queue.keep_held(&mut given_back, &[true, false]);
        queue.finish(given_back);
        assert_eq!(queue.finish(queue.next_group().unwrap()), [2]);
        queue.finish(waiting);
        assert_eq!(queue.next_group().unwrap().replies, [1]);
    }

    #[test]
    fn the_free_streams_of_a_held_group_go_on_in_order() {
        let queue = Queue::new(8);
        ["a", "held", "a"].iter().enumerate().for_each(|(number, name)| push(&queue, number, name, 1));
        let mut group = queue.next_group().unwrap();
        push(&queue, 3, "a", 1);
        push(&queue, 4, "held", 1);
        queue.keep_held(&mut group, &[false, true, false]);
        let free = queue.next_group().unwrap();
        assert_eq!((queue.finish(free), queue.finish(group)), (vec![0, 2, 3], vec![1]));
        assert_eq!(queue.next_group().unwrap().replies, [4]);
    }
}
