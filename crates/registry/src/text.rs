//! Making a node's words safe to show.

use std::cmp::Reverse;

use alloy::rpc::json_rpc::{Response, ResponsePayload};
use reqwest::Url;
use serde_json::value::RawValue;

const MAX_CHARS: usize = 300;
/// Shorter pieces of a URL, such as `v3` and `rpc`, would match ordinary words.
const MIN_PIECE: usize = 6;
const HIDDEN: &str = "[hidden]";

/// Whether a character could drive a terminal, reorder a line or hide in it.
pub(crate) fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Bounds `text`, and blanks whatever could drive a terminal or reorder a line.
pub fn printable(text: &str) -> String {
    let mut chars = text.chars().map(|c| if is_unsafe(c) { ' ' } else { c });
    let mut shown: String = chars.by_ref().take(MAX_CHARS).collect();
    shown.extend(chars.next().map(|_| '…'));
    shown
}

/// An RPC URL and every part of it that may be a key: in lower case, longest first.
pub(crate) struct Secrets(Vec<String>);

impl Secrets {
    pub(crate) fn of(url: &Url, authorization: Option<&str>) -> Self {
        let mut parts = vec![url.to_string(), url.authority().into(), url.path().into()];
        parts.extend(url.host_str().map(String::from));
        parts.extend(url.query_pairs().map(|(_, value)| value.into_owned()));
        parts.extend(authorization.map(|header| header.trim_start_matches("Basic ").into()));
        // A node may echo a key decoded, so the stretches between escapes count too.
        for (position, stretch) in url.as_str().split('%').enumerate() {
            let stretch = if position == 0 { stretch } else { stretch.get(2..).unwrap_or_default() };
            parts
                .extend(stretch.split(|c: char| !c.is_alphanumeric() && !"-_".contains(c)).map(String::from));
        }
        parts.retain(|part| part.len() >= MIN_PIECE);
        parts.extend(url.password().map(String::from));
        parts.iter_mut().for_each(|part| part.make_ascii_lowercase());
        parts.sort_by_key(|part| Reverse(part.len()));
        Self(parts)
    }

    pub(crate) fn hide(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for secret in &self.0 {
            let (mut kept, mut from) = (String::new(), 0);
            for (at, _) in text.to_ascii_lowercase().match_indices(secret.as_str()) {
                kept.extend([&text[from..at], HIDDEN]);
                from = at + secret.len();
            }
            text = kept + &text[from..];
        }
        text
    }

    pub(crate) fn hide_in(&self, response: &mut Response) {
        match &mut response.payload {
            ResponsePayload::Success(result) => self.hide_in_json(result),
            ResponsePayload::Failure(error) => {
                error.message = self.hide(&error.message).into();
                error.data.iter_mut().for_each(|data| self.hide_in_json(data));
            }
        }
    }

    /// Hex data stays as it is: a key may occur in a hash by chance.
    fn hide_in_json(&self, json: &mut Box<RawValue>) {
        let is_hex = |text: &str| {
            text.strip_prefix("0x").is_some_and(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()))
        };
        let lower = json.get().to_ascii_lowercase();
        if !self.0.iter().any(|secret| secret.len() >= MIN_PIECE && lower.contains(secret.as_str())) {
            return;
        }
        let mut value = serde_json::from_str(json.get()).unwrap_or(serde_json::Value::from(HIDDEN));
        let mut pending = vec![&mut value];
        while let Some(value) = pending.pop() {
            match value {
                serde_json::Value::String(text) if !is_hex(text) => *text = self.hide(text),
                serde_json::Value::Array(items) => pending.extend(items),
                serde_json::Value::Object(fields) => pending.extend(fields.values_mut()),
                _ => {}
            }
        }
        *json = serde_json::value::to_raw_value(&value).unwrap_or_default();
    }
}
