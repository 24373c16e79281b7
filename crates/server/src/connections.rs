//! The accept loop: limits on connections and slow clients, and a graceful end.

use std::{convert::Infallible, net::SocketAddr, pin::pin, sync::Arc, time::Duration};

use axum::{
    Router,
    extract::ConnectInfo,
    http::{HeaderValue, Request, header},
};
use hyper::{body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::{
    io::{AsyncRead, AsyncReadExt},
    net::{TcpListener, TcpStream},
    sync::{Semaphore, watch},
    time::{sleep, timeout},
};
use tokio_io_timeout::TimeoutWriter;
use tower::Service;

use crate::unread::Unread;

const MAX_CONNECTIONS: u32 = 8192;
/// For a request's headers to arrive, for an idle connection, and for a client to read on.
const CLIENT_PATIENCE: Duration = Duration::from_secs(15);
const MAX_HEADER_BYTES: usize = 64 << 10;
/// For requests under way at shutdown.
const GRACE: Duration = Duration::from_secs(15);
/// For a client that has its last answer to pause in sending, and to send the rest of a refused request.
const LINGER: Duration = Duration::from_secs(2);
const LONGEST_LINGER: Duration = Duration::from_secs(120);

pub(crate) async fn serve(listener: TcpListener, router: Router, shutdown: impl Future<Output = ()>) {
    let (places, (stop, stopping)) =
        (Arc::new(Semaphore::new(MAX_CONNECTIONS as usize)), watch::channel(false));
    let accept = async {
        while let Ok(place) = places.clone().acquire_owned().await {
            match listener.accept().await {
                Ok((stream, peer)) => {
                    let conversation = converse(stream, peer, router.clone(), stopping.clone());
                    tokio::spawn(async move {
                        conversation.await;
                        drop(place);
                    });
                }
                Err(error) => {
                    // Usually the limit on open files, which time-outs relieve.
                    tracing::warn!(%error, "cannot accept a connection");
                    sleep(Duration::from_millis(100)).await;
                }
            }
        }
    };
    tokio::select! {
        () = accept => {}
        () = shutdown => {}
    }
    drop(listener);
    stop.send_replace(true);
    if timeout(GRACE, places.acquire_many(MAX_CONNECTIONS)).await.is_err() {
        tracing::warn!("some clients did not finish in time");
    }
}

async fn converse(stream: TcpStream, peer: SocketAddr, router: Router, mut stopping: watch::Receiver<bool>) {
    // Answers are small, and must not wait for the client's acknowledgement.
    let _ = stream.set_nodelay(true);
    let mut stream = TimeoutWriter::new(stream);
    stream.set_timeout(Some(CLIENT_PATIENCE));
    let mut stream = Box::pin(stream);
    let unread = Unread::default();
    let service = service_fn(|mut request: Request<Incoming>| {
        request.extensions_mut().insert(ConnectInfo(peer));
        let (answer, unread) = (router.clone().call(request.map(|body| unread.watch(body))), unread.clone());
        async move {
            let mut response = answer.await?;
            // Or else a client would send its next request on a connection that is about to close.
            if unread.is_any() {
                response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
            }
            Ok::<_, Infallible>(response)
        }
    });
    {
        let mut builder = http1::Builder::new();
        builder.timer(TokioTimer::new()).header_read_timeout(CLIENT_PATIENCE).max_buf_size(MAX_HEADER_BYTES);
        let mut connection = pin!(builder.serve_connection(TokioIo::new(&mut stream), service));
        tokio::select! {
            _ = connection.as_mut() => {}
            _ = stopping.changed() => {
                connection.as_mut().graceful_shutdown();
                let _ = connection.await;
                if !unread.is_any() {
                    return;
                }
            }
        }
    }
    // Closing on unread data resets the connection, and the client would lose a refusal that it has yet to read.
    let pause = if unread.is_any() { CLIENT_PATIENCE } else { LINGER };
    let stopped = async {
        drop(stopping.wait_for(|is_stopping| *is_stopping).await);
        sleep(LINGER).await;
    };
    tokio::select! {
        _ = timeout(LONGEST_LINGER, discard(stream, pause)) => {}
        () = stopped => {}
    }
}

/// Reads until the client closes, or pauses for so long.
async fn discard(stream: impl AsyncRead + Unpin, pause: Duration) {
    let (mut rest, mut buffer) = (stream.take(1 << 30), vec![0; 8 << 10]);
    while let Ok(Ok(1..)) = timeout(pause, rest.read(&mut buffer)).await {}
}
