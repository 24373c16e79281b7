//! Looking out for messages that the stream removes before the consumer has delivered them.

use std::{convert::Infallible, time::Duration};

use async_nats::jetstream::stream::Stream;

use crate::{
    dropped::{self, Dropped, Sighting},
    routes::{NATS, Routes},
    sink::Sink,
};

const INTERVAL: Duration = Duration::from_secs(2);

pub(super) struct Lookout {
    stream: Stream,
    consumer: String,
    filters: Vec<String>,
    /// What the store has been told, so that an idle stream causes no write.
    noted: Option<Sighting>,
    last_error: String,
}

impl Lookout {
    pub(super) fn new(stream: Stream, consumer: String, routes: &Routes) -> Self {
        let filters = routes.list.iter().map(|route| route.filter.clone()).collect();
        Self { stream, consumer, filters, noted: None, last_error: String::new() }
    }

    pub(super) async fn keep_looking(mut self, sink: &Sink) -> Infallible {
        loop {
            tokio::time::sleep(INTERVAL).await;
            self.look(sink).await;
        }
    }

    /// A look that fails loses nothing: the next counts from the last one that was stored.
    pub(super) async fn look(&mut self, sink: &Sink) {
        let error = self.try_look(sink).await.err().map(|error| error.to_string()).unwrap_or_default();
        if !error.is_empty() && error != self.last_error {
            tracing::warn!(broker = "nats", error, "cannot look for dropped messages");
        }
        self.last_error = error;
    }

    async fn try_look(&mut self, sink: &Sink) -> Result<(), async_nats::Error> {
        let sighting = self.sight().await?;
        if self.noted == Some(sighting) {
            return Ok(());
        }
        let (store, stream) = (sink.log.store().clone(), self.stream.cached_info().config.name.clone());
        let name = format!("{stream}.{}", self.consumer);
        // Logged on that thread, so that a stop cannot come between the count and its line.
        let note = move || {
            dropped::note(&store, &name, sighting).map(|Dropped { certain, possible }| {
                if certain > 0 {
                    tracing::error!(
                        broker = "nats",
                        stream,
                        count = certain,
                        "JetStream dropped messages before they were taken; raise the stream's limits"
                    );
                }
                if possible > 0 {
                    tracing::warn!(
                        broker = "nats",
                        stream,
                        at_most = possible,
                        "JetStream dropped messages that may have been for this service"
                    );
                }
            })
        };
        tokio::task::spawn_blocking(note).await??;
        self.noted = Some(sighting);
        Ok(())
    }

    async fn sight(&self) -> Result<Sighting, async_nats::Error> {
        // The stream is read first. What was gone by then, and is not delivered by now, never will be.
        let stream = self.stream.get_info().await?;
        let consumer = self.stream.consumer_info(&self.consumer).await?;
        let is_wanted = |subject: &String| self.filters.iter().any(|filter| NATS.covers(filter, subject));
        // A stream that copies from others may hold any subject.
        let has_only_its_subjects = stream.mirror.is_none() && stream.sources.is_empty();
        let wants_all =
            is_wanted(&">".into()) || has_only_its_subjects && stream.config.subjects.iter().all(is_wanted);
        Ok(Sighting {
            stream_made: stream.created.unix_timestamp_nanos() as i64,
            consumer_made: consumer.created.unix_timestamp_nanos() as i64,
            gone: stream.state.first_sequence.saturating_sub(1),
            delivered: consumer.delivered.stream_sequence,
            deliveries: consumer.delivered.consumer_sequence,
            caught_up_to: if consumer.num_pending == 0 { stream.state.last_sequence } else { 0 },
            wants_all,
        })
    }
}
