//! Follows a log from anchor to anchor, by its new segments' inner roots and sizes alone.
//!
//! It shows that nothing anchored was changed or dropped. What is inside a segment is the [`audit`](crate::audit)'s job.
//!
//! ```no_run
//! use std::io::{Write, stdout};
//!
//! use rootseal_audit::watch::{Feed, Options, Watcher};
//!
//! # async fn watch(node: rootseal_registry::Node, publisher: alloy::primitives::Address) -> Result<(), Box<dyn std::error::Error>> {
//! let mut options = Options::default();
//! options.publisher = Some(publisher);
//! let mut watcher = Watcher::open("watch.json", &node, options).await?;
//! let feed = Feed::new("https://operator.example", Some("TOKEN"))?;
//! let verdict = watcher.look(&feed, |event| writeln!(stdout(), "{}", event.message)).await?;
//! println!("{}", verdict.conclusion.sentence());
//! # Ok(()) }
//! ```

mod age;
mod binding;
mod chain;
mod checksum;
mod error;
mod feed;
mod file;
mod follow;
mod look;
mod report;
mod source;
mod state;
mod step;
mod watcher;

pub use error::WatchError;
pub use feed::Feed;
pub use report::{Conclusion, Event, Kind, Verdict};
pub use watcher::{Options, Watcher, advance};
