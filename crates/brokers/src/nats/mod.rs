//! A durable JetStream pull consumer, which any number of instances share.

mod consumer;
mod retention;
mod unreadable;

use std::{
    pin::pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use async_nats::{
    Client, ConnectOptions, Event, HeaderMap,
    jetstream::{
        self, AckKind,
        consumer::{AckPolicy, PullConsumer, pull},
        stream::Stream,
    },
};
use futures_util::StreamExt;
use rootseal_store::tls_trusting;
use rustls::ClientConfig;
use tokio::sync::Notify;

use self::retention::Lookout;
use crate::{
    NatsOptions, OptionError,
    endpoint::{Endpoint, Schemes},
    message::{Delivery, KEY_HEADER, Message, Outcome, REPLY_MARK},
    routes::{NATS, Routes},
    sink::{BATCH, Sink},
    stop::Stop,
};

const SCHEMES: Schemes = Schemes { protocol: "NATS", plain: ("nats", 4222), secure: ("tls", 4222) };
/// A producer names its reply subject in this header, because JetStream answers a message's own reply subject itself
/// and does not keep it.
const REPLY_HEADER: &str = "Rootseal-Reply-To";
/// The wait before a redelivery is short, because a needless redelivery does no harm.
const ACK_WAIT: Duration = Duration::from_secs(10);
const HEARTBEAT: Duration = Duration::from_secs(5);

pub(crate) struct Nats {
    pub(crate) endpoint: Endpoint,
    /// For a plain URL whose server demands TLS. Without it, the client would use the process-wide provider.
    tls_on_demand: Option<ClientConfig>,
    stream: String,
    consumer: String,
    credentials: Option<String>,
    routes: Routes,
    /// What the consumer is asked to pass; empty for everything.
    filter: String,
    max_payload: usize,
    is_reconnecting: AtomicBool,
}

impl Nats {
    pub(crate) fn new(options: &NatsOptions, max_payload: usize) -> Result<Self, OptionError> {
        let endpoint = Endpoint::new(&options.url, &SCHEMES, options.authority.as_deref())?;
        let (stream, consumer) = (options.stream.clone(), options.consumer.clone());
        for name in [&stream, &consumer] {
            if name.is_empty() || name.contains(|c: char| c.is_control() || " .*>/\\".contains(c)) {
                let cause = "it must be one word without any of . * > / \\";
                return Err(OptionError::new(format!("the JetStream name {name:?}"), cause));
            }
        }
        let credentials = options.credentials.as_ref().map(|path| {
            let refuse = |cause: String| OptionError::new(path.display().to_string(), cause);
            let text = std::fs::read_to_string(path).map_err(|error| refuse(error.to_string()))?;
            ConnectOptions::with_credentials(&text).map_err(|_| refuse("it is no NATS creds file".into()))?;
            Ok(text)
        });
        let everything = [">".to_owned()];
        let routes =
            Routes::new(&NATS, if options.subjects.is_empty() { &everything } else { &options.subjects })?;
        // Before NATS 2.10 a consumer has one filter at most.
        let mut filters = routes.list.iter().map(|route| &route.filter);
        let widest = filters.find(|wide| routes.list.iter().all(|route| NATS.covers(wide, &route.filter)));
        let filter = widest.filter(|filter| *filter != ">").cloned().unwrap_or_default();
        // A system without certificates can still reach a plain server.
        let system_trust = endpoint.tls.is_none().then(|| tls_trusting(None).ok()).flatten();
        Ok(Self {
            endpoint,
            tls_on_demand: system_trust.map(|tls| tls.with_no_client_auth()),
            stream,
            consumer,
            credentials: credentials.transpose()?,
            routes,
            filter,
            max_payload,
            is_reconnecting: false.into(),
        })
    }

    /// Takes messages until it is stopped, or says why the connection is of no more use.
    pub(crate) async fn session(&self, sink: &Sink, stop: &Stop) -> Result<(), String> {
        let lost = Arc::new(Notify::new());
        let (client, messages, lookout) = tokio::select! {
            opened = self.open(lost.clone(), sink) => opened?,
            () = stop.asked() => return Ok(()),
        };
        sink.note_connected();
        let taking = async {
            let mut batches = pin!(messages.ready_chunks(BATCH).take_until(stop.asked()));
            while let Some(batch) = batches.next().await {
                let failure = batch.iter().find_map(|message| message.as_ref().err()).map(text);
                self.take(&client, sink, batch.into_iter().flatten().collect()).await?;
                failure.map_or(Ok(()), Err)?;
            }
            client.flush().await.map_err(text)?;
            if batches.is_stopped() { Ok(()) } else { Err("the consumer has ended".into()) }
        };
        tokio::select! {
            ended = taking => ended,
            never = lookout.keep_looking(sink) => match never {},
            () = lost.notified() => Err("the connection was lost".into()),
        }
    }

    async fn open(&self, lost: Arc<Notify>, sink: &Sink) -> Result<(Client, pull::Stream, Lookout), String> {
        let mut options =
            ConnectOptions::new().name("rootseal").max_reconnects(1).event_callback(move |event| {
                match event {
                    Event::Disconnected | Event::Closed => lost.notify_one(),
                    Event::ServerError(error) => {
                        tracing::warn!(broker = "nats", %error, "the server objects")
                    }
                    _ => {}
                }
                std::future::ready(())
            });
        options = match (self.endpoint.user.clone(), self.endpoint.password.clone()) {
            (Some(user), Some(password)) => options.user_and_password(user, password),
            (Some(token), None) => options.token(token),
            _ => options,
        };
        if let Some(credentials) = &self.credentials {
            options = options.credentials(credentials).map_err(|_| "the creds file is unusable")?;
        }
        if let Some(tls) = &self.endpoint.tls {
            options = options.require_tls(true).tls_client_config(tls.clone());
        } else if let Some(tls) = &self.tls_on_demand {
            options = options.tls_optional().tls_client_config(tls.clone());
        }
        let client = options.connect(self.endpoint.to_string()).await.map_err(text)?;
        let (stream, consumer) = self.consumer(&client).await?;
        // Before the first pull, which moves the consumer past what is gone.
        let mut lookout = Lookout::new(stream, self.consumer.clone(), &self.routes);
        lookout.look(sink).await;
        if self.is_reconnecting.swap(true, Relaxed)
            && let Err(error) = unreadable::set_aside(&client, consumer.cached_info(), sink).await
        {
            tracing::warn!(broker = "nats", error = text(error), "cannot look for unreadable messages");
        }
        let pulls =
            consumer.stream().max_messages_per_batch(BATCH).heartbeat(HEARTBEAT).expires(HEARTBEAT * 6);
        // The server withholds a message that is larger than the pull.
        let pulls = pulls.max_bytes_per_batch(sink.read_ahead().max(2 * client.server_info().max_payload));
        Ok((client, pulls.messages().await.map_err(text)?, lookout))
    }

    async fn consumer(&self, client: &Client) -> Result<(Stream, PullConsumer), String> {
        let (name, context) = (&self.consumer, jetstream::new(client.clone()));
        let stream = context.get_stream(&self.stream).await.map_err(|error| {
            format!("cannot open the JetStream stream {}: {error}; it must exist already", self.stream)
        })?;
        let wanted = pull::Config {
            durable_name: Some(name.clone()),
            ack_policy: AckPolicy::Explicit,
            ack_wait: ACK_WAIT,
            max_ack_pending: 64 * BATCH as i64,
            filter_subject: self.filter.clone(),
            ..Default::default()
        };
        let consumer = stream.get_or_create_consumer(name, wanted).await;
        let consumer = consumer.map_err(|error| format!("cannot open the consumer {name}: {error}"))?;
        match consumer::flaw(&consumer.cached_info().config, &self.routes) {
            Some(flaw) => Err(format!("the consumer {name} {flaw}; change it, or name another")),
            None => Ok((stream, consumer)),
        }
    }

    async fn take(&self, client: &Client, sink: &Sink, batch: Vec<jetstream::Message>) -> Result<(), String> {
        let messages = batch.iter().map(|message| self.admit(message)).collect::<Result<_, _>>()?;
        for (message, outcome) in batch.iter().zip(sink.commit(messages).await) {
            // The reply goes first: after a crash between the two, the redelivery is answered again.
            if let (Some(subject), Some(reply)) = (header(message, REPLY_HEADER), outcome.reply()) {
                let mut headers = HeaderMap::new();
                headers.insert(REPLY_MARK, "1");
                let is_sent = NATS.takes_replies(subject)
                    && client.publish_with_headers(subject.to_owned(), headers, reply.into()).await.is_ok();
                if !is_sent {
                    tracing::warn!(
                        broker = "nats",
                        "cannot reply to the subject in a message's {REPLY_HEADER}"
                    );
                }
            }
            let kind = if matches!(outcome, Outcome::SetAside(_)) { AckKind::Term } else { AckKind::Ack };
            message.ack_with(kind).await.map_err(text)?;
        }
        Ok(())
    }

    fn admit(&self, message: &jetstream::Message) -> Result<Message, String> {
        let info = message.info().map_err(text)?;
        let (stream, sequence, subject) = (info.stream, info.stream_sequence, message.subject.as_str());
        // A stream that is made anew counts from 1 again, but at a later time.
        let time = info.published.unix_timestamp_nanos();
        let delivery = Delivery {
            name: subject,
            payload: &message.payload,
            is_reply: header(message, REPLY_MARK).is_some(),
            key: header(message, KEY_HEADER),
            identity: Some(format!("nats:{stream}:{time}:{sequence}")),
            origin: format!("stream {stream}, sequence {sequence}, subject {subject:.255}"),
        };
        Ok(delivery.admit(&self.routes, self.max_payload))
    }
}

fn header<'a>(message: &'a jetstream::Message, wanted: &str) -> Option<&'a str> {
    let mut headers = message.headers.as_ref()?.iter();
    let (_, values) = headers.find(|(name, _)| AsRef::<str>::as_ref(name).eq_ignore_ascii_case(wanted))?;
    values.first().map(|value| value.as_str())
}

fn text(error: impl ToString) -> String {
    error.to_string()
}
