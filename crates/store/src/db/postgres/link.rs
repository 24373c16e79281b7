//! Statements on one connection: prepared where the session is ours alone, and sent ahead where no answer is needed.

use std::{collections::HashMap, mem, pin::pin, sync::Arc};

use futures_util::{
    FutureExt, TryStreamExt,
    future::{BoxFuture, join},
};
use tokio_postgres::{Client, Error, SimpleQueryMessage, Statement, error::SqlState, types::ToSql};

use super::{
    Target, pooler,
    session::{self, Socket},
    types::Parameter,
};
use crate::{db::Row, error::Result};

/// So many statements, or bytes of parameters, may be on their way before their answers are read.
const AHEAD_STATEMENTS: usize = 512;
const AHEAD_BYTES: usize = 8 << 20;

pub(super) struct Link {
    client: Arc<Client>,
    socket: Socket,
    /// `None` behind a pooler, where a prepared statement would stay in a session that others get next.
    prepared: Option<HashMap<String, Statement>>,
    unanswered: Vec<BoxFuture<'static, Result<u64, Error>>>,
    unanswered_bytes: usize,
    /// The server's code for the last failure.
    pub(super) failure: Option<SqlState>,
}

impl Link {
    /// It counts as pooled until [`Self::learn_if_pooled`] knows better.
    pub(super) fn open(target: &Target, seeks_primary: bool) -> Result<Self> {
        let (client, socket) = session::open(target, seeks_primary)?;
        let (client, unanswered) = (Arc::new(client), Vec::new());
        Ok(Self { client, socket, prepared: None, unanswered, unanswered_bytes: 0, failure: None })
    }

    pub(super) fn learn_if_pooled(&mut self) -> Result<()> {
        let announced = pooler::announced_process(&self.client).map(|process| process.to_string());
        let serving = self.run("SELECT pg_catalog.pg_backend_pid()")?;
        self.prepared = (announced.is_some() && announced == serving).then(HashMap::new);
        Ok(())
    }

    /// Whether the last failure was that the session ended.
    pub(super) fn was_cut_off(&self) -> bool {
        self.failure
            .as_ref()
            .is_none_or(|state| state.code().starts_with("57P") || state.code().starts_with("08"))
    }

    /// Whether the next transaction may run in another session, and another client's in this one.
    pub(super) fn is_pooled(&self) -> bool {
        self.prepared.is_none()
    }

    pub(super) fn is_closed(&self) -> bool {
        self.client.is_closed()
    }

    pub(super) fn close(&self) {
        self.socket.close();
    }

    /// Runs statements that have no parameters, and returns the first value of the last row.
    pub(super) fn run(&mut self, script: &str) -> Result<Option<String>> {
        let client = self.client.clone();
        let last =
            self.wait(client.simple_query(script))?.into_iter().rev().find_map(|message| match message {
                SimpleQueryMessage::Row(row) => Some(row),
                _ => None,
            });
        Ok(last.and_then(|row| row.try_get(0).ok().flatten().map(str::to_owned)))
    }

    /// Returns the number of rows changed.
    pub(super) fn execute(&mut self, sql: &str, parameters: Vec<Parameter>) -> Result<u64> {
        let execution = self.execution(sql, parameters)?;
        self.wait(execution)
    }

    /// Sends a statement and does not wait. The next call that waits reports its failure.
    pub(super) fn send(&mut self, sql: &str, parameters: Vec<Parameter>) -> Result<()> {
        if self.unanswered.len() >= AHEAD_STATEMENTS || self.unanswered_bytes >= AHEAD_BYTES {
            self.settle()?;
        }
        self.unanswered_bytes += parameters.iter().map(Parameter::weight).sum::<usize>();
        let mut execution = self.execution(sql, parameters)?;
        // The first poll puts it in the connection's queue, behind those before it.
        match (&mut execution).now_or_never() {
            Some(answer) => self.wait(async { answer }).map(drop),
            None => {
                self.unanswered.push(execution);
                Ok(())
            }
        }
    }

    /// Waits for what was sent ahead.
    pub(super) fn settle(&mut self) -> Result<()> {
        self.wait(async { Ok(()) })
    }

    /// Ignores what becomes of the statements that were sent ahead.
    pub(super) fn abandon(&mut self) {
        self.unanswered.clear();
    }

    pub(super) fn for_each(
        &mut self,
        sql: &str,
        parameters: Vec<Parameter>,
        each: &mut dyn FnMut(&dyn Row) -> Result<()>,
    ) -> Result<()> {
        let client = self.client.clone();
        let mut rows = pin!(match self.prepare(sql)? {
            Some(statement) => self.wait(client.query_raw(&statement, &parameters))?,
            None => {
                let typed = parameters.iter().map(|parameter| (parameter, parameter.kind()));
                self.wait(client.query_typed_raw(&numbered(sql), typed))?
            }
        });
        while let Some(row) = self.wait(rows.try_next())? {
            each(&row)?;
        }
        Ok(())
    }

    fn execution(
        &mut self,
        sql: &str,
        parameters: Vec<Parameter>,
    ) -> Result<BoxFuture<'static, Result<u64, Error>>> {
        let client = self.client.clone();
        if let Some(statement) = self.prepare(sql)? {
            return Ok(async move { client.execute_raw(&statement, &parameters).await }.boxed());
        }
        let sql = numbered(sql);
        let execution = async move {
            let typed: Vec<_> =
                parameters.iter().map(|one| (one as &(dyn ToSql + Sync), one.kind())).collect();
            client.execute_typed(&sql, &typed).await
        };
        Ok(execution.boxed())
    }

    fn prepare(&mut self, sql: &str) -> Result<Option<Statement>> {
        let Some(prepared) = &self.prepared else { return Ok(None) };
        if let Some(statement) = prepared.get(sql) {
            return Ok(Some(statement.clone()));
        }
        let client = self.client.clone();
        let statement = self.wait(client.prepare(&numbered(sql)))?;
        self.prepared.get_or_insert_default().insert(sql.to_owned(), statement.clone());
        Ok(Some(statement))
    }

    /// Waits for an answer, and for those before it. The earliest failure is the cause of the others.
    fn wait<T>(&mut self, answer: impl Future<Output = Result<T, Error>>) -> Result<T> {
        let earlier = mem::take(&mut self.unanswered);
        self.unanswered_bytes = 0;
        let earlier = async {
            for execution in earlier {
                execution.await?;
            }
            Ok(())
        };
        let (earlier, answer) = self.socket.wait_for(join(earlier, answer));
        Ok(earlier.and(answer).inspect_err(|error| self.failure = error.code().cloned())?)
    }
}

fn numbered(sql: &str) -> String {
    sql.replace('?', "$")
}
