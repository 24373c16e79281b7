//! Telling a session of our own from one that a pooler lends to other clients too.
//!
//! At login a client is told which process to name when it cancels a query. PostgreSQL names the process that serves
//! the session. A pooler has no such process to name, and makes a number up. So the answer does not depend on which of
//! its sessions a pooler happens to pick.

use std::{
    future::{Ready, ready},
    io,
    pin::Pin,
    task::{Context, Poll},
};

use futures_util::FutureExt;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_postgres::{
    Client,
    tls::{ChannelBinding, TlsConnect, TlsStream},
};

/// The process that the login named. The driver shows it only in a request to cancel, which is written to memory here.
pub(super) fn announced_process(client: &Client) -> Option<i32> {
    let mut written = Vec::new();
    client.cancel_token().cancel_query_raw(Memory(&mut written), Unencrypted).now_or_never()?.ok()?;
    // The request ends with the process and a secret, of four bytes each.
    Some(i32::from_be_bytes(*written.last_chunk::<8>()?.first_chunk()?))
}

/// Keeps what is written, and answers yes to the question whether it speaks TLS.
struct Memory<'a>(&'a mut Vec<u8>);

impl AsyncRead for Memory<'_> {
    fn poll_read(self: Pin<&mut Self>, _: &mut Context, answer: &mut ReadBuf) -> Poll<io::Result<()>> {
        answer.put_slice(b"S");
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Memory<'_> {
    fn poll_write(mut self: Pin<&mut Self>, _: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.0.extend(bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

impl TlsStream for Memory<'_> {
    fn channel_binding(&self) -> ChannelBinding {
        ChannelBinding::none()
    }
}

struct Unencrypted;

impl<'a> TlsConnect<Memory<'a>> for Unencrypted {
    type Stream = Memory<'a>;
    type Error = io::Error;
    type Future = Ready<io::Result<Memory<'a>>>;

    fn connect(self, memory: Memory<'a>) -> Self::Future {
        ready(Ok(memory))
    }
}
