//! A scripted HTTP node on loopback.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use rootseal_registry::Node;
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpListener;

pub(crate) struct Mock {
    pub(crate) url: String,
    pub(crate) requests: Arc<AtomicUsize>,
}

/// Serves `answer(requests before, HTTP head)`: a status and a body. Status 0 hangs up, and 1 stays silent.
pub(crate) async fn mock(answer: impl Fn(usize, &str) -> (u16, Value) + Send + 'static) -> Mock {
    mock_with("", move |before, head, _| answer(before, head)).await
}

/// As [`mock`], with these lines among the response's headers, and an `answer` that also reads the request.
pub(crate) async fn mock_with(
    headers: &'static str,
    answer: impl Fn(usize, &str, &Value) -> (u16, Value) + Send + 'static,
) -> Mock {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://user:pw7@{}/v3/PathKey123?key=QueryKey456", listener.local_addr().unwrap());
    let requests = Arc::new(AtomicUsize::new(0));
    let counter = requests.clone();
    tokio::spawn(async move {
        loop {
            let (mut stream, mut head) = (BufReader::new(listener.accept().await.unwrap().0), String::new());
            while stream.read_line(&mut head).await.unwrap() > 2 {}
            let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")).unwrap();
            let mut request = vec![0; length.parse().unwrap()];
            stream.read_exact(&mut request).await.unwrap();
            let request: Value = serde_json::from_slice(&request).unwrap();
            let (status, body) = answer(counter.fetch_add(1, SeqCst), &head, &request);
            let body = match (status, body) {
                (0, _) => continue,
                (1, _) => std::future::pending().await,
                (_, Value::String(text)) => text,
                (_, batch @ Value::Array(_)) => batch.to_string(),
                (_, mut object) => {
                    object["id"] = request["id"].clone();
                    object.to_string()
                }
            };
            let response = format!("HTTP/1.1 {status} X\r\n{headers}connection: close\r\n\r\n{body}");
            stream.write_all(response.as_bytes()).await.ok();
        }
    });
    Mock { url, requests }
}

pub(crate) fn result(value: impl Into<Value>) -> (u16, Value) {
    (200, json!({ "result": value.into() }))
}

pub(crate) fn connect(mocks: &[&Mock]) -> Node {
    Node::http(&mocks.iter().map(|mock| mock.url.clone()).collect::<Vec<_>>()).unwrap()
}

pub(crate) fn error(code: i64, message: &str) -> (u16, Value) {
    (200, json!({ "error": { "code": code, "message": message } }))
}
