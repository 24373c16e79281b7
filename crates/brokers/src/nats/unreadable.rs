//! The server stores a subject or headers that the client cannot parse, and the client hangs up on each delivery.
//!
//! So after a lost connection such messages are sought through the JetStream API, which wraps them in JSON.

use async_nats::{
    Client,
    jetstream::{
        self, AckKind, consumer::Info, message::StreamMessage, response::Response, stream::RawMessage,
    },
};
use serde::{Deserialize, Serialize};

use crate::{
    message::{Message, Outcome},
    sink::{BATCH, Sink},
};

/// How many messages one search looks at. Redeliveries come oldest first, so a later search reaches those further on.
const MAX_SEARCHED: usize = 4 * BATCH;

/// Asks for the first message from `seq` on whose subject matches a filter.
#[derive(Serialize)]
struct NextMessage<'a> {
    seq: u64,
    next_by_subj: &'a str,
}

#[derive(Deserialize)]
struct Found {
    message: RawMessage,
}

/// Sets aside the unreadable among the oldest messages that await an acknowledgement.
pub(super) async fn set_aside(
    client: &Client,
    consumer: &Info,
    sink: &Sink,
) -> Result<(), async_nats::Error> {
    if consumer.num_ack_pending == 0 {
        return Ok(());
    }
    let context = jetstream::new(client.clone());
    let stream = &consumer.stream_name;
    let filter = Some(consumer.config.filter_subject.as_str()).filter(|filter| !filter.is_empty());
    let mut sequence = consumer.ack_floor.stream_sequence;
    for _ in 0..MAX_SEARCHED {
        let next = NextMessage { seq: sequence + 1, next_by_subj: filter.unwrap_or(">") };
        let message = match context.request(format!("STREAM.MSG.GET.{stream}"), &next).await? {
            Response::Ok(Found { message }) if message.sequence <= consumer.delivered.stream_sequence => {
                message
            }
            Response::Err { error } if error.code() != 404 => return Err(error.into()),
            _ => break,
        };
        sequence = message.sequence;
        // The server's JSON has this character for bytes that are not UTF-8.
        if !message.subject.contains(char::REPLACEMENT_CHARACTER) && StreamMessage::try_from(message).is_ok()
        {
            continue;
        }
        let refusal = Outcome::refusal("unreadable", "its subject or headers are malformed or not UTF-8");
        let origin = format!("stream {stream}, sequence {sequence}");
        sink.commit(vec![Message { origin, content: Err(refusal) }]).await;
        // Of a delivery's acknowledgement subject, the server needs only the stream sequence.
        let subject = format!("$JS.ACK.{stream}.{}.1.{sequence}.0.0.0", consumer.name);
        client.request(subject, AckKind::Term.into()).await?;
    }
    Ok(())
}
