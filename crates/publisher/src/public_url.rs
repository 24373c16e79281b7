use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

const MAX_BYTES: usize = 500;

/// The address at which customers reach the service, such as `https://trace.example.com`. It never ends in `/`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct PublicUrl(String);

/// The text is not a [`PublicUrl`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a public URL is http:// or https://, a host and perhaps a path, in ASCII and with no user name, query or fragment"
)]
#[non_exhaustive]
pub struct ParsePublicUrlError;

impl FromStr for PublicUrl {
    type Err = ParsePublicUrlError;

    fn from_str(text: &str) -> Result<Self, ParsePublicUrlError> {
        let url = text.trim_end_matches('/');
        let rest = url.strip_prefix("https://").or(url.strip_prefix("http://")).ok_or(ParsePublicUrlError)?;
        // None of these needs escaping in a page, a header or a shell's double quotes.
        let is_plain = rest.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~:/[]%".contains(&byte));
        let has_host = !rest.starts_with(['/', ':']);
        if is_plain && has_host && url.len() <= MAX_BYTES {
            Ok(Self(url.into()))
        } else {
            Err(ParsePublicUrlError)
        }
    }
}

impl TryFrom<String> for PublicUrl {
    type Error = ParsePublicUrlError;

    fn try_from(text: String) -> Result<Self, ParsePublicUrlError> {
        text.parse()
    }
}

impl fmt::Display for PublicUrl {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.0)
    }
}
