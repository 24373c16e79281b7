//! Starting and ending transactions, and the settings that hold in them.
//!
//! A session of our own gets the settings once. Behind a pooler each statement runs in a transaction, which sets them
//! for itself alone.

use std::time::{Duration, Instant};

use super::{Link, Postgres, Target};
use crate::{db::Db, error::Result};

pub(super) const LOCK_TIMEOUT: &str = "'60s'";

/// A role's time limits are meant for other programs: a backup or an export rightly takes hours.
/// Every query is written for an index, and must use it before the tables have statistics.
const SETTINGS: [(&str, &str); 10] = [
    ("statement_timeout", "0"),
    ("idle_in_transaction_session_timeout", "0"),
    ("idle_session_timeout", "0"),
    ("lock_timeout", LOCK_TIMEOUT),
    ("default_transaction_isolation", "'read committed'"),
    ("enable_seqscan", "off"),
    ("enable_bitmapscan", "off"),
    ("enable_hashjoin", "off"),
    ("enable_mergejoin", "off"),
    ("jit", "off"),
];

const READ: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
const WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";

/// A process that is paused inside a write is cut off, so that its locks hold no other up for long.
const IN_WRITE: &str = "SET LOCAL idle_in_transaction_session_timeout = '5s'; SHOW transaction_read_only";

/// More read-only sessions than a pooler is likely to keep.
const MAX_RENEWALS: usize = 100;

const MAX_TRIES: usize = 4;
/// A failure that took longer was a server that hangs, which is not waited for twice.
const AT_ONCE: Duration = Duration::from_secs(5);

fn settings(schema: &str, is_local: bool) -> String {
    let set = if is_local { "SET LOCAL" } else { "SET" };
    let plain: String = SETTINGS.iter().map(|(name, value)| format!("{set} {name} = {value}; ")).collect();
    // A commit must be flushed before it is acknowledged; a server that asks for more, such as a standby's reply, keeps
    // that. Only PostgreSQL 17 and later have `transaction_timeout`.
    format!(
        "{plain}{set} plan_cache_mode = force_generic_plan; {set} search_path = \"{schema}\";
         SELECT set_config('synchronous_commit', COALESCE(NULLIF(current_setting('synchronous_commit'), 'off'), 'on'), {is_local}),
             CASE WHEN current_setting('transaction_timeout', true) <> '0' THEN set_config('transaction_timeout', '0', {is_local}) END;"
    )
}

pub(super) fn open(target: &Target, seeks_primary: bool) -> Result<Link> {
    let mut link = Link::open(target, seeks_primary)?;
    let set_up = |link: &mut Link| {
        link.learn_if_pooled()?;
        if link.is_pooled() { Ok(()) } else { link.run(&settings(&target.schema, false)).map(drop) }
    };
    again_if_cut_off(&mut link, || Link::open(target, seeks_primary), set_up).map(|()| link)
}

/// A server may end an idle session just as it is taken into use. `first_step` changes nothing, so it is safe to repeat.
fn again_if_cut_off<T>(
    link: &mut Link,
    reopen: impl Fn() -> Result<Link>,
    first_step: impl Fn(&mut Link) -> Result<T>,
) -> Result<T> {
    let (start, mut tries) = (Instant::now(), 1..MAX_TRIES);
    loop {
        match first_step(link) {
            Err(_) if link.was_cut_off() && start.elapsed() < AT_ONCE && tries.next().is_some() => {
                *link = reopen()?
            }
            result => return result,
        }
    }
}

impl Postgres {
    /// Waits for the answer: a statement that was sent behind a failed BEGIN would run by itself.
    fn start(&mut self, begin: &str, then: &str) -> Result<Option<String>> {
        (self.in_transaction, self.link.failure) = (true, None);
        let target = &self.target;
        again_if_cut_off(
            &mut self.link,
            || open(target, true),
            |link| {
                let settings = if link.is_pooled() { settings(&target.schema, true) } else { String::new() };
                link.run(&format!("{begin}; {settings} {then}"))
            },
        )
    }

    /// The lock comes before the snapshot, so that no table is replaced under it: see `replace_table.sql`.
    pub(super) fn start_read(&mut self) -> Result<()> {
        let schema = &self.target.schema;
        self.start(&format!("{READ}; LOCK TABLE \"{schema}\".meta IN ACCESS SHARE MODE"), "").map(drop)
    }

    /// A session stays read-only when the spell is over, or another server has become the primary. So only the word of
    /// a new session counts. If that is read-only too, the first statement that writes fails and says so.
    pub(super) fn start_write(&mut self) -> Result<()> {
        let (mut first_refusal, mut renewals) = (None, 0..MAX_RENEWALS);
        while self.start(WRITE, IN_WRITE)?.as_deref() == Some("on") && renewals.next().is_some() {
            let sql = "SELECT CAST(EXTRACT(EPOCH FROM backend_start) * 1000000 AS BIGINT),
                           CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000000 AS BIGINT)
                       FROM pg_stat_activity WHERE pid = pg_backend_pid()";
            let times = (self as &mut Db).optional(sql, &[], |row| Ok((row.get(0)?, row.get(1)?)))?;
            let (started, now): (Option<u64>, u64) = times.unwrap_or_default();
            // After SET ROLE a session may not see when it started.
            let is_new = first_refusal.is_some_and(|refusal| {
                !self.link.is_pooled() || started.is_none_or(|started| started >= refusal)
            });
            if is_new {
                break;
            }
            first_refusal.get_or_insert(now);
            // A pooler ends a session whose client leaves inside a transaction.
            self.link.close();
            self.link = open(&self.target, true)?;
        }
        Ok(())
    }

    pub(super) fn end(&mut self, script: &str) -> Result<()> {
        self.link.run(script).map(|_| self.in_transaction = false)
    }

    /// Runs statements under the store's settings, whether or not a transaction is open.
    pub(super) fn with_settings<T>(&mut self, work: impl FnOnce(&mut Link) -> Result<T>) -> Result<T> {
        if self.in_transaction {
            return work(&mut self.link);
        }
        if !self.link.is_pooled() {
            return work(&mut self.link).and_then(|value| self.link.settle().map(|()| value));
        }
        let result = self.start(WRITE, "").and_then(|_| work(&mut self.link));
        (self as &mut Db).finish(result)
    }
}
