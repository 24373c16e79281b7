//! The publisher's thread, and the triggers that give it work.

use std::{
    io,
    sync::{Arc, Mutex, PoisonError},
    thread,
    time::Duration,
};

use alloy::signers::local::PrivateKeySigner;
use rootseal_publisher::{Progress, PublishError, Publisher};
use rootseal_store::Store;
use tokio::{
    sync::{Notify, oneshot},
    time::{Instant, sleep, timeout},
};

use crate::{
    app::{App, now},
    attendance,
    leadership::Leadership,
};

/// How often the triggers are looked at. Other processes add records and ask too, through the store.
const TICK: Duration = Duration::from_millis(200);
/// With nothing to publish, the chain is still read this often, for reorgs, strange anchors and the balance.
const IDLE_PAUSE: Duration = Duration::from_secs(60);
const ERROR_PAUSE: Duration = Duration::from_secs(5);

/// What the routes share with the publisher's thread.
#[derive(Default)]
pub(crate) struct Publishing {
    nudge: Notify,
    health: Mutex<Health>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Health {
    /// This instance is the one that publishes.
    pub(crate) is_publishing: bool,
    /// The sender's, in wei, when the chain was last read.
    pub(crate) balance: Option<u128>,
    /// Publishing has stopped, and needs the operator.
    pub(crate) is_halted: bool,
}

/// The running thread.
pub(crate) struct PublisherThread {
    stop: oneshot::Sender<()>,
    thread: thread::JoinHandle<()>,
}

impl Publishing {
    /// A thread of its own, as sealing blocks.
    pub(crate) fn start(app: Arc<App>, key: PrivateKeySigner) -> io::Result<PublisherThread> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let (stop, stopped) = oneshot::channel();
        // On one machine the ledger's revisions are enough, and a restart need not wait for a lease to run out.
        let leadership =
            app.store.location().is_server().then(|| Leadership::seek(app.store.clone())).transpose()?;
        let work = async move {
            // Dropping a step loses nothing, so it may end anywhere.
            tokio::select! {
                _ = stopped => {}
                () = take_part(&app, key, leadership) => {}
            }
        };
        let thread = thread::Builder::new().name("publisher".into()).spawn(move || runtime.block_on(work))?;
        Ok(PublisherThread { stop, thread })
    }

    /// Has the triggers looked at now.
    pub(crate) fn nudge(&self) {
        self.nudge.notify_one();
    }

    fn set_health(&self, health: Health) {
        *self.health.lock().unwrap_or_else(PoisonError::into_inner) = health;
    }

    pub(crate) fn health(&self) -> Health {
        *self.health.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl PublisherThread {
    pub(crate) async fn stop(self) {
        drop(self.stop);
        let _ = tokio::task::spawn_blocking(|| self.thread.join()).await;
    }
}

/// Publishes for as long as this instance holds the lease, each time that it gets it.
async fn take_part(app: &App, key: PrivateKeySigner, leadership: Option<Leadership>) {
    let Some(mut leadership) = leadership else { return keep_publishing(app, app.store.clone(), &key).await };
    loop {
        let lease = *leadership.lease.borrow_and_update();
        app.publishing.set_health(Health::default());
        tokio::select! {
            changed = leadership.lease.changed() => if changed.is_err() { return },
            () = async { if let Some(lease) = lease { keep_publishing(app, app.store.fenced(lease), &key).await } }, if lease.is_some() => {}
        }
    }
}

async fn keep_publishing(app: &App, store: Store, key: &PrivateKeySigner) {
    app.publishing.set_health(Health { is_publishing: true, ..Health::default() });
    let publisher = loop {
        match Publisher::new(store.clone(), &app.settings, key.clone()).await {
            Ok(publisher) => break publisher,
            Err(error) => tracing::error!(%error, "cannot start publishing"),
        }
        sleep(ERROR_PAUSE).await;
    };
    let mut duty = Duty {
        app,
        publisher,
        next_step: Instant::now(),
        look_took: Duration::ZERO,
        triggered_at: 0,
        requests: None,
        told: String::new(),
    };
    loop {
        if let Err(error) = duty.tick().await {
            if duty.is_news(error.to_string()) {
                tracing::error!(%error, "publishing has stopped");
            }
            duty.next_step = Instant::now() + ERROR_PAUSE;
            sleep(TICK).await;
        }
        // A look costs more as more segments wait, and must not take the time that intake needs.
        let tick = TICK.max(10 * duty.look_took);
        let pause = duty.next_step.saturating_duration_since(Instant::now()).min(tick);
        let _ = timeout(pause, app.publishing.nudge.notified()).await;
    }
}

struct Duty<'a> {
    app: &'a App,
    publisher: Publisher,
    next_step: Instant,
    look_took: Duration,
    /// When a trigger last fired, in Unix milliseconds.
    triggered_at: u64,
    /// How many requests to publish the store had counted at the last look.
    requests: Option<u64>,
    /// The last state that was logged.
    told: String,
}

impl Duty<'_> {
    async fn tick(&mut self) -> Result<(), PublishError> {
        let start = Instant::now();
        let has_new_work = self.fire_triggers()?;
        self.look_took = start.elapsed().min(TICK);
        if !has_new_work && Instant::now() < self.next_step {
            return Ok(());
        }
        let progress = self.publisher.step().await;
        let health = Health {
            is_publishing: true,
            balance: self.publisher.balance(),
            is_halted: matches!(progress, Err(PublishError::Halted(_))),
        };
        self.app.publishing.set_health(health);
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

    /// Says whether there is new work. The times come from the store, so a restart delays no record.
    fn fire_triggers(&mut self) -> Result<bool, PublishError> {
        let (store, options, now) = (&self.app.store, &self.app.options, now());
        let (summary, goal) = (store.summary()?, self.publisher.goal());
        let anchored = summary.records - summary.waiting;
        let (requests, requested) = store.publishing_requests()?;
        if self.requests.replace(requests).map_or(requested > anchored, |seen| seen != requests) {
            self.triggered_at = now;
            self.publisher.request()?;
            return Ok(true);
        }
        self.publisher.take_over()?;
        let unasked = summary.records.saturating_sub(self.publisher.goal().max(anchored));
        let since = summary.oldest_waiting.unwrap_or(now).max(self.triggered_at);
        let is_due = unasked > 0
            && (now.abs_diff(since) >= options.every.as_millis() as u64
                || options.when_waiting.is_some_and(|count| unasked >= count)
                || attendance::is_due(store, since, now)?);
        if is_due {
            self.triggered_at = now;
            self.publisher.schedule()?;
        }
        Ok(self.publisher.goal() > goal)
    }

    fn is_news(&mut self, state: String) -> bool {
        let is_news = self.told != state;
        self.told = state;
        is_news
    }
}
