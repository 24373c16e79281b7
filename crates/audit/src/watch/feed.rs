//! Fetching pages from a service that is not trusted.

use std::io::Cursor;
use std::time::Duration;

use reqwest::header::{AUTHORIZATION, HeaderValue, RETRY_AFTER};
use reqwest::{Client, Response, StatusCode, Url};
use rootseal_registry::untrusted::{cause_of, client, printable};

use super::WatchError;
use super::report::Setback;
use crate::bundle::{Header, SealReader};

/// For a whole page, so that a trickle ends too.
const TIMEOUT: Duration = Duration::from_secs(60);
const MAX_PAGE_BYTES: usize = 1 << 20;
/// How often a page is asked for again after a 429, and the longest wait before that.
const RETRIES: usize = 3;
const LONGEST_WAIT: u64 = 10;

pub(super) type Page = SealReader<Cursor<Vec<u8>>>;

/// The feed of an operator's service. No redirect is followed, so the token goes to no other host.
#[derive(Clone, Debug)]
pub struct Feed {
    client: Client,
    url: Url,
    authorization: Option<HeaderValue>,
}

impl Feed {
    /// The feed of the service at `url`. A public feed needs no token. Nothing is sent yet.
    pub fn new(url: &str, token: Option<&str>) -> Result<Self, WatchError> {
        let is_plain = |url: &Url| {
            matches!(url.scheme(), "http" | "https")
                && url.username().is_empty()
                && url.password().or(url.query()).or(url.fragment()).is_none()
        };
        let mut url = Url::parse(url).ok().filter(is_plain).ok_or(WatchError::BadUrl)?;
        url.set_path(&format!("{}/v1/feed", url.path().trim_end_matches('/')));
        let authorization = token.map(bearer).transpose()?;
        Ok(Self { client: client(&url, TIMEOUT).map_err(WatchError::Client)?, url, authorization })
    }

    /// The page after a snapshot and, within the next one, after a segment.
    pub(super) async fn page(
        &self,
        log: Header,
        after: u64,
        resume: Option<(u32, u32)>,
    ) -> Result<Page, Setback> {
        let mut url = self.url.clone();
        let resume = resume.map(|(stream, number)| format!("&resume={}.{}", 2 * stream + 1, 2 * number + 1));
        url.set_query(Some(&format!("after={after}{}", resume.unwrap_or_default())));
        let mut response = self.get(&url).await?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(unreachable)? {
            body.extend_from_slice(&chunk);
            if body.len() > MAX_PAGE_BYTES {
                return Err(Setback::mismatch("a page of the feed is larger than 1 MiB"));
            }
        }
        let status = response.status();
        if status != StatusCode::OK {
            return Err(Setback::missing(format_args!(
                "the feed gives HTTP status {status}{}",
                why(status, &body)
            )));
        }
        let page = SealReader::open(Cursor::new(body)).map_err(|cause| {
            Setback::mismatch(format_args!("the service's answer is no page of a feed: {cause}"))
        })?;
        match super::binding::compare("the feed", page.header, log) {
            Ok(()) => Ok(page),
            Err(difference) => Err(Setback::mismatch(difference)),
        }
    }

    async fn get(&self, url: &Url) -> Result<Response, Setback> {
        let mut retries = 0;
        loop {
            let headers = self.authorization.iter().map(|value| (AUTHORIZATION, value.clone())).collect();
            let response = self.client.get(url.clone()).headers(headers).send().await.map_err(unreachable)?;
            let wait = response.headers().get(RETRY_AFTER).and_then(|wait| wait.to_str().ok()?.parse().ok());
            match (response.status(), wait) {
                (StatusCode::TOO_MANY_REQUESTS, Some(seconds @ ..=LONGEST_WAIT)) if retries < RETRIES => {
                    tokio::time::sleep(Duration::from_secs(seconds)).await;
                }
                _ => return Ok(response),
            }
            retries += 1;
        }
    }
}

fn bearer(token: &str) -> Result<HeaderValue, WatchError> {
    let is_token = !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
    let value = HeaderValue::try_from(format!("Bearer {token}")).ok().filter(|_| is_token);
    let mut value = value.ok_or(WatchError::BadToken)?;
    value.set_sensitive(true);
    Ok(value)
}

fn unreachable(error: reqwest::Error) -> Setback {
    Setback::missing(format_args!("cannot reach the feed: {}", printable(&cause_of(error))))
}

fn why(status: StatusCode, body: &[u8]) -> String {
    let problem: serde_json::Value = serde_json::from_slice(body).unwrap_or_default();
    match (status.as_u16(), problem["detail"].as_str()) {
        (300..=399, _) => "; a redirect is never followed, so name the service itself".into(),
        (401 | 403, _) => "; it takes an auditor's token".into(),
        (_, Some(detail)) => format!(", and says: {}", printable(detail)),
        _ => String::new(),
    }
}
