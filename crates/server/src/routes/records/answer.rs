//! A long list of tickets, which becomes JSON only as fast as the client takes it.

use axum::{
    body::Body,
    http::header,
    response::{IntoResponse, Response},
};
use futures_util::stream;
use rootseal_log::Reservation;

use super::Ticket;
use crate::app::REQUEST_BYTES;

/// The tickets in one piece of an answer.
pub(super) const PIECE: usize = 256;

/// The tickets keep their room in the queue until the last is sent, or the client has left.
pub(super) fn in_pieces(mut tickets: Vec<rootseal_store::Ticket>, mut room: Reservation) -> Response {
    tickets.shrink_to_fit();
    room.shrink_to(REQUEST_BYTES + tickets.capacity() * size_of::<rootseal_store::Ticket>());
    let pieces = (0..tickets.len()).step_by(PIECE).map(move |start| {
        let _held = &room;
        let end = tickets.len().min(start + PIECE);
        let mut piece = Vec::new();
        for (at, ticket) in (start..).zip(&tickets[start..end]) {
            piece.push(if at == 0 { b'[' } else { b',' });
            serde_json::to_writer(&mut piece, &Ticket::from(ticket))?;
        }
        piece.extend((end == tickets.len()).then_some(b']'));
        Ok::<_, serde_json::Error>(piece)
    });
    ([(header::CONTENT_TYPE, "application/json")], Body::from_stream(stream::iter(pieces))).into_response()
}
