//! Publishing once, with a deadline and a result.

use std::{fmt, ops::RangeInclusive, sync::Arc, time::Duration};

use rootseal_publisher::{AnchorStatus, Progress, Publisher, Wait, Wei};
use rootseal_store::Strategy;
use serde::{Serialize, Serializer};
use tokio::{
    sync::watch,
    time::{Instant, sleep, timeout},
};

use crate::{
    Log,
    error::{Error, Result},
    offload::{Callback, on_own_thread},
};

const USUAL_TIMEOUT: Duration = Duration::from_secs(30 * 60);
/// Without a timeout of the caller's, an outage ends the wait much sooner: the URL may simply be wrong.
const OUTAGE_PATIENCE: Duration = Duration::from_secs(20);
const SHORTEST_PAUSE: Duration = Duration::from_millis(25);

/// How [`Log::publish_with`] waits.
#[derive(Clone, Default)]
#[must_use]
pub struct PublishOptions {
    timeout: Option<Duration>,
    retry: bool,
    despite_other_store: bool,
    accept_lost: Vec<RangeInclusive<u64>>,
    on_wait: Option<Callback<Wait>>,
}

impl PublishOptions {
    /// Stops waiting after this long. With zero it makes one round of requests, however long the node takes over
    /// them, and does not wait for the transaction.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Goes on after three failed attempts, or without knowing what used a nonce. That may cost a fee.
    pub fn retry(mut self, retry: bool) -> Self {
        self.retry = retry;
        self
    }

    /// Under the single strategy, goes on although another store has sent records with this key.
    pub fn despite_other_store(mut self, despite: bool) -> Self {
        self.despite_other_store = despite;
        self
    }

    /// After a restore from an older backup, goes on past these anchors, which the store does not know. It may be
    /// called again for more.
    ///
    /// They stay standing, so their receipts stay valid. The store remembers them, and every audit reports them.
    /// Never accept an anchor that a thief may have made: [disown](Log::disown) that.
    pub fn accept_lost(mut self, sequences: RangeInclusive<u64>) -> Self {
        self.accept_lost.push(sequences);
        self
    }

    /// Calls `tell`, on another thread, each time that there is something to wait for.
    pub fn on_wait(mut self, tell: impl Fn(&Wait) + Send + Sync + 'static) -> Self {
        self.on_wait = Some(Arc::new(tell));
        self
    }
}

impl fmt::Debug for PublishOptions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("PublishOptions").field("timeout", &self.timeout).finish_non_exhaustive()
    }
}

/// Where a run of publishing ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Published {
    /// What the run came to.
    pub status: PublishStatus,
    /// The newest confirmed anchor.
    pub anchor: Option<AnchorStatus>,
    /// Whether that anchor was confirmed during this run.
    #[serde(skip)]
    pub is_anchor_new: bool,
    /// Records that no confirmed anchor covers, such as those that came during the run.
    pub waiting: u64,
    /// What it was waiting for when its time was up.
    #[serde(serialize_with = "as_code_and_message")]
    pub waiting_for: Option<Wait>,
    /// The fees for anchors that were noted during this run. Runs that overlap each see the same fee.
    #[serde(rename = "feeWei")]
    pub fee: Wei,
    /// Whether the chain is the sandbox, whose receipts prove nothing to others.
    pub sandbox: bool,
}

/// What a run of publishing came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PublishStatus {
    /// A new anchor is confirmed.
    Anchored,
    /// Every record was anchored already, so nothing was sent.
    Unchanged,
    /// The time was up first. It is found only inside [`Error::Unpublished`].
    Pending,
}

impl Published {
    pub(crate) fn reason(&self) -> String {
        self.waiting_for.as_ref().map(Wait::to_string).unwrap_or_default()
    }
}

/// After a reorg, the same root is anchored again at another time or by another transaction.
fn is_the_same_anchoring(before: &AnchorStatus, after: &AnchorStatus) -> bool {
    let (Some(old), Some(new)) = (&before.own, &after.own) else { return before.sequence == after.sequence };
    (before.sequence, old.root, old.timestamp) == (after.sequence, new.root, new.timestamp)
        && old.transaction.zip(new.transaction).is_none_or(|(old, new)| old == new)
}

fn as_code_and_message<S: Serializer>(wait: &Option<Wait>, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Reason {
        code: &'static str,
        message: String,
    }
    wait.as_ref().map(|wait| Reason { code: wait.code(), message: wait.to_string() }).serialize(serializer)
}

impl Log {
    /// Anchors every record that is stored by now, in one transaction, and waits until that is confirmed.
    ///
    /// It waits for up to 30 minutes, or 20 seconds while no node answers. It is safe to call again at any time, and
    /// from several processes: an attempt in flight is kept, or replaced if there are newer records.
    ///
    /// # Errors
    ///
    /// [`Error::Unpublished`] if the time is up first, and [`Error::Publish`] if there is no key or only the operator
    /// can end what stands in the way.
    pub async fn publish(&self) -> Result<Published> {
        self.publish_with(PublishOptions::default()).await
    }

    /// As [`publish`](Self::publish), with a deadline and other options.
    ///
    /// ```
    /// # use rootseal_log::{Error, Log, PublishOptions};
    /// # use std::time::Duration;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let directory = tempfile::tempdir()?;
    /// # let log = Log::builder(&directory).open_or_create().await?;
    /// # log.append("line-4", &1).await?;
    /// match log.publish_with(PublishOptions::default().timeout(Duration::from_secs(90))).await {
    ///     Ok(published) => println!("paid {}", published.fee),
    ///     Err(Error::Unpublished(so_far)) => println!("{} records wait for the next run", so_far.waiting),
    ///     Err(error) => return Err(error.into()),
    /// }
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// As [`publish`](Self::publish), and [`Error::NoSuchAnchor`] if one that is accepted as lost does not exist.
    pub async fn publish_with(&self, options: PublishOptions) -> Result<Published> {
        let log = self.clone();
        on_own_thread(async move || log.publish_here(&options).await).await
    }

    async fn publish_here(&self, options: &PublishOptions) -> Result<Published> {
        let store = self.store();
        let (before, spent_before) = (store.ledger()?, store.spend_on_anchors()?.wei);
        let anchor_before = self.newest_anchor()?;
        self.check_losses(&options.accept_lost).await?;
        let has_work = before.records > 0 || !options.accept_lost.is_empty();
        let waiting_for = if has_work { self.drive_until_the_deadline(options).await? } else { None };

        let anchor = self.newest_anchor()?;
        let is_anchor_new = anchor.as_ref().is_some_and(|anchor| {
            anchor_before.as_ref().is_none_or(|before| !is_the_same_anchoring(before, anchor))
        });
        let published = Published {
            status: match (&waiting_for, is_anchor_new) {
                (Some(_), _) => PublishStatus::Pending,
                (None, true) => PublishStatus::Anchored,
                (None, false) => PublishStatus::Unchanged,
            },
            anchor,
            is_anchor_new,
            waiting: store.summary()?.waiting,
            waiting_for,
            fee: Wei(store.spend_on_anchors()?.wei.saturating_sub(spent_before)),
            sandbox: self.settings.is_sandbox(),
        };
        match published.status {
            PublishStatus::Pending => Err(Error::Unpublished(Box::new(published))),
            _ => Ok(published),
        }
    }

    /// Only anchors that exist can be accepted, so that a flag left in a script accepts nobody's later ones.
    async fn check_losses(&self, lost: &[RangeInclusive<u64>]) -> Result<()> {
        if !lost.is_empty() && self.store().identity().strategy == Strategy::Single {
            return Err(Error::NoLostAnchorsInSingle);
        }
        let ends: Vec<u64> = lost.iter().flat_map(|run| [*run.start(), *run.end()]).collect();
        self.require_anchors(&ends).await
    }

    fn newest_anchor(&self) -> Result<Option<AnchorStatus>> {
        let store = self.store();
        let anchor =
            store.ledger()?.anchored.map(|snapshot| store.anchor_of(&snapshot)).transpose()?.flatten();
        Ok(anchor.map(|anchor| AnchorStatus::read(store, &anchor)).transpose()?)
    }

    /// Returns what it was waiting for when it gave up.
    async fn drive_until_the_deadline(&self, options: &PublishOptions) -> Result<Option<Wait>> {
        let (note_wait, last_wait) = watch::channel(Wait::out_of_time());
        let limit = options.timeout.filter(|timeout| !timeout.is_zero()).unwrap_or(USUAL_TIMEOUT);
        let (log, options) = (self.clone(), options.clone());
        // On a further thread, so that a store that another process has locked cannot hold the caller past the deadline.
        let driving = on_own_thread(async move || log.drive(&options, limit, &note_wait).await);
        timeout(limit, driving).await.unwrap_or_else(|_| Ok(Some(last_wait.borrow().clone())))
    }

    async fn drive(
        &self,
        options: &PublishOptions,
        limit: Duration,
        note_wait: &watch::Sender<Wait>,
    ) -> Result<Option<Wait>> {
        let started = Instant::now();
        let mut settings = self.settings.clone();
        settings.despite_other_store = options.despite_other_store;
        settings.accept_lost.clone_from(&options.accept_lost);
        settings.deadline = Some(limit);
        let mut publisher = Publisher::with_key(self.store().clone(), &settings, self.key()?).await?;
        publisher.request()?;
        if options.retry {
            publisher.allow_retry();
        }
        let mut answered_at = started;
        while let Progress::Waiting { reason, retry_in } = publisher.step().await? {
            if !reason.is_outage() {
                answered_at = Instant::now();
            }
            let is_down = options.timeout.is_none() && answered_at.elapsed() >= OUTAGE_PATIENCE;
            if is_down || options.timeout == Some(Duration::ZERO) {
                return Ok(Some(reason));
            }
            options.on_wait.iter().for_each(|tell| tell(&reason));
            note_wait.send_replace(reason);
            // The last look comes before the deadline, so that it has time to finish.
            sleep(retry_in.min(limit.saturating_sub(started.elapsed()) / 2).max(SHORTEST_PAUSE)).await;
        }
        Ok(None)
    }
}
