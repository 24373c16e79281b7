//! The accept loop: limits on connections and slow clients, and a graceful end.

use std::{net::SocketAddr, pin::pin, sync::Arc, time::Duration};

use axum::{Router, extract::ConnectInfo, http::Request};
use hyper::{body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::{
    io::{self, AsyncReadExt},
    net::{TcpListener, TcpStream},
    sync::{Semaphore, watch},
    time::{sleep, timeout},
};
use tokio_io_timeout::TimeoutWriter;
use tower::Service;

const MAX_CONNECTIONS: u32 = 8192;
/// For a request's headers to arrive, for an idle connection, and for a client to read on.
const CLIENT_PATIENCE: Duration = Duration::from_secs(15);
const MAX_HEADER_BYTES: usize = 64 << 10;
/// For requests under way at shutdown.
const GRACE: Duration = Duration::from_secs(15);
const LINGER: Duration = Duration::from_secs(2);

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
    let service = service_fn(|mut request: Request<Incoming>| {
        request.extensions_mut().insert(ConnectInfo(peer));
        router.clone().call(request)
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
                return;
            }
        }
    }
    // Closing on unread data resets the connection, and the client would lose a refusal that it has yet to read.
    let _ = timeout(LINGER, io::copy(&mut stream.take(1 << 30), &mut io::sink())).await;
}
