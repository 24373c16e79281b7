//! Publishing all day, on a thread of its own.

mod leadership;
mod triggers;

use std::time::Duration;

use rootseal_publisher::{Key, Progress, PublishError, Publisher, Wait, Wei};
use rootseal_store::{Store, Summary};
use tokio::{
    sync::{oneshot, watch},
    time::{Instant, sleep, timeout},
};
pub use triggers::Triggers;

use self::{leadership::Leadership, triggers::Watch};
use crate::{
    Log,
    error::{Error, Result},
    offload::spawn_with_runtime,
};

/// How often the triggers are looked at. Other processes add records and ask too, through the store.
const TICK: Duration = Duration::from_millis(200);
/// With nothing to publish, the chain is still read this often, for reorgs, foreign anchors and the balance.
const IDLE_PAUSE: Duration = Duration::from_secs(60);
const ERROR_PAUSE: Duration = Duration::from_secs(5);

/// Continuous publishing that is under way. Dropping it stops it, which loses nothing.
#[derive(Debug)]
#[must_use = "publishing stops when this is dropped"]
pub struct Publishing {
    stop: oneshot::Sender<()>,
    health: watch::Receiver<Health>,
}

/// How continuous publishing is doing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Health {
    /// This instance is the one that publishes. On PostgreSQL, several take turns by a lease.
    pub is_publishing: bool,
    /// What the paying account held when the chain was last read.
    pub balance: Option<Wei>,
    /// Publishing has stopped until the operator acts, as [`error`](Self::error) says.
    pub is_halted: bool,
    /// What it is waiting for, an outage included.
    pub waiting_for: Option<Wait>,
    /// Why the last try failed, if waiting will not mend that. It is tried again every few seconds.
    pub error: Option<String>,
}

impl Publishing {
    /// How it is doing now.
    pub fn health(&self) -> Health {
        self.health.borrow().clone()
    }

    /// Waits until its health changes, and returns the new state.
    pub async fn changed(&mut self) -> Health {
        let seen = self.health();
        if self.health.wait_for(|health| *health != seen).await.is_err() {
            // Publishing has ended by a bug, so nothing will change again.
            std::future::pending::<()>().await;
        }
        self.health()
    }

    #[doc(hidden)]
    pub fn watch_health(&self) -> watch::Receiver<Health> {
        self.health.clone()
    }

    /// Stops, and returns once the lease is given up. Records that wait are left to the next start.
    pub async fn stop(mut self) {
        drop(self.stop);
        while self.health.changed().await.is_ok() {}
    }
}

impl Log {
    /// Publishes in the background whenever a trigger is due, through outages, fee spikes and reorgs.
    ///
    /// Several instances may do so on one PostgreSQL store: one holds a lease, and another takes over if it dies.
    ///
    /// ```
    /// # use rootseal_log::{Log, Triggers};
    /// # use std::time::Duration;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let directory = tempfile::tempdir()?;
    /// # let log = Log::builder(&directory).open_or_create().await?;
    /// let publishing = log.keep_publishing(Triggers::every(Duration::from_secs(600)).or_waiting(10_000))?;
    /// log.append("line-4", &4.5).await?;
    /// publishing.stop().await;
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no key, or no thread can be started. Later failures show in [`Publishing::health`].
    pub fn keep_publishing(&self, triggers: Triggers) -> Result<Publishing> {
        let (stop, stopped) = oneshot::channel();
        let (tell, health) = watch::channel(Health::default());
        let service = Service { log: self.clone(), key: self.key()?, triggers, health: tell };
        let work = async move || {
            // Dropping a step loses nothing, so it may end anywhere.
            tokio::select! {
                _ = stopped => {}
                () = service.take_part() => {}
            }
        };
        spawn_with_runtime("publisher", work).map_err(Error::io("cannot start a thread"))?;
        Ok(Publishing { stop, health })
    }

    /// Asks whichever instance publishes continuously, in any process, to anchor all that is stored by now.
    ///
    /// It returns at once, with the totals that the anchor will cover.
    ///
    /// # Errors
    ///
    /// If the store fails.
    pub async fn request_publishing(&self) -> Result<Summary> {
        let summary = self.with_store(Store::request_publishing).await?;
        self.nudge();
        Ok(summary)
    }

    /// Has continuous publishing look at its triggers now.
    #[doc(hidden)]
    pub fn nudge(&self) {
        self.shared.nudge.notify_one();
    }
}

struct Service {
    log: Log,
    key: Key,
    triggers: Triggers,
    health: watch::Sender<Health>,
}

/// If the thread ends by a bug, its health must not go on saying that all is well.
impl Drop for Service {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let error = Some(Error::Interrupted.to_string());
            self.health.send_replace(Health { is_halted: true, error, ..Health::default() });
        }
    }
}

impl Service {
    /// Publishes for as long as this instance holds the lease, each time that it gets it.
    async fn take_part(&self) {
        let store = self.log.store();
        // On one machine the ledger's revisions are enough, and a restart need not wait for a lease to run out.
        if !store.location().is_server() {
            return self.publish_from(store.clone()).await;
        }
        let mut leadership = match Leadership::seek(store.clone()) {
            Ok(leadership) => leadership,
            Err(error) => return self.fail(&Error::io("cannot start a thread")(error)),
        };
        loop {
            let lease = *leadership.lease.borrow_and_update();
            self.health.send_replace(Health::default());
            let lead = async {
                match lease {
                    Some(lease) => self.publish_from(store.fenced(lease)).await,
                    None => std::future::pending().await,
                }
            };
            tokio::select! {
                changed = leadership.lease.changed() => if changed.is_err() { return },
                () = lead => {}
            }
        }
    }

    async fn publish_from(&self, store: Store) {
        self.health.send_replace(Health { is_publishing: true, ..Health::default() });
        let publisher = loop {
            match Publisher::with_key(store.clone(), &self.log.settings, self.key.clone()).await {
                Ok(publisher) => break publisher,
                Err(error) => self.fail(&error.into()),
            }
            sleep(ERROR_PAUSE).await;
        };
        let mut tenure = Tenure {
            service: self,
            publisher,
            watch: Watch::new(&self.triggers),
            next_step: Instant::now(),
            look_took: Duration::ZERO,
            last_logged: String::new(),
        };
        loop {
            if let Err(error) = tenure.tick().await {
                self.fail(&error);
                tenure.last_logged.clear();
                tenure.next_step = Instant::now() + ERROR_PAUSE;
                sleep(TICK).await;
            }
            // A look costs more as more segments wait, and must not take the time that appends need.
            let tick = TICK.max(10 * tenure.look_took);
            let pause = tenure.next_step.saturating_duration_since(Instant::now()).min(tick);
            let _ = timeout(pause, self.log.shared.nudge.notified()).await;
        }
    }

    /// Notes an error, and logs it unless it is the same as the last.
    fn fail(&self, error: &Error) {
        let message = Some(error.to_string());
        self.health.send_modify(|health| {
            if health.error != message {
                tracing::error!(%error, "publishing has stopped");
            }
            health.is_halted = matches!(error, Error::Publish(PublishError::Halted(_)));
            health.error = message;
        });
    }
}

/// One unbroken stretch as the instance that publishes.
struct Tenure<'a> {
    service: &'a Service,
    publisher: Publisher,
    watch: Watch<'a>,
    next_step: Instant,
    look_took: Duration,
    last_logged: String,
}

impl Tenure<'_> {
    async fn tick(&mut self) -> Result<()> {
        let start = Instant::now();
        let has_new_work = self.watch.fire(self.service.log.store(), &mut self.publisher)?;
        self.look_took = start.elapsed().min(TICK);
        if !has_new_work && Instant::now() < self.next_step {
            return Ok(());
        }
        let progress = self.publisher.step().await;
        self.service.health.send_modify(|health| {
            health.balance = self.publisher.balance().map(Wei);
            health.waiting_for = match &progress {
                Ok(Progress::Waiting { reason, .. }) => Some(reason.clone()),
                _ => None,
            };
            if progress.is_ok() {
                health.is_halted = false;
                health.error = None;
            }
        });
        let pause = match progress? {
            Progress::Done => {
                let records = self.publisher.goal();
                if self.is_news(records.to_string()) && records > 0 {
                    tracing::info!(records, "anchored");
                }
                IDLE_PAUSE
            }
            Progress::Waiting { reason, retry_in } => {
                if self.is_news(reason.code().into()) {
                    tracing::info!(code = reason.code(), "waiting for {reason}");
                }
                retry_in
            }
        };
        self.next_step = Instant::now() + pause;
        Ok(())
    }

    fn is_news(&mut self, state: String) -> bool {
        std::mem::replace(&mut self.last_logged, state) != self.last_logged
    }
}
