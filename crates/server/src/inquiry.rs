//! Asking the store on behalf of a monitor, which must get an answer even if the store gives none.

use std::{
    sync::{Mutex, PoisonError},
    time::Duration,
};

use axum::http::StatusCode;
use tokio::{
    sync::watch,
    time::{Instant, timeout_at},
};

use crate::problem::Problem;

/// Half of what Prometheus allows a scrape by default.
const PATIENCE: Duration = Duration::from_secs(5);
/// After this long without an answer the question is put again, as its connection may be dead.
const GIVE_UP_AFTER: Duration = Duration::from_secs(30);

type Answer<T> = watch::Receiver<Option<Result<T, Problem>>>;

/// One question. Those who ask while it is open share its answer, so a hung store gathers no threads.
pub(crate) struct Inquiry<T>(Mutex<Option<(Instant, Answer<T>)>>);

impl<T: Clone + Send + Sync + 'static> Inquiry<T> {
    pub(crate) fn new() -> Self {
        Self(Mutex::default())
    }

    pub(crate) async fn ask(
        &self,
        question: impl Future<Output = Result<T, Problem>> + Send + 'static,
    ) -> Result<T, Problem> {
        let (asked_at, mut answer) = self.open(question);
        let answered = timeout_at(asked_at + PATIENCE, answer.wait_for(Option::is_some)).await;
        let answered = answered.ok().and_then(Result::ok).and_then(|answer| answer.clone());
        answered.unwrap_or_else(|| {
            Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the store does not answer"))
        })
    }

    fn open(
        &self,
        question: impl Future<Output = Result<T, Problem>> + Send + 'static,
    ) -> (Instant, Answer<T>) {
        let mut open = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        open.take_if(|(asked_at, answer)| answer.borrow().is_some() || asked_at.elapsed() > GIVE_UP_AFTER);
        let start = || {
            let (tell, answer) = watch::channel(None);
            tokio::spawn(async move { drop(tell.send(Some(question.await))) });
            (Instant::now(), answer)
        };
        open.get_or_insert_with(start).clone()
    }
}
