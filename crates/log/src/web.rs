//! The files of web/, which the service hands out and a dossier's page holds.

/// Route, media type and content.
#[doc(hidden)]
pub const WEB_FILES: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/assets.rs"));
