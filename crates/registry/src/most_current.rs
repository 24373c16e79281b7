//! Choosing among a node's URLs, for work that reads one block from start to end.

use std::time::Duration;

use futures_util::future::join_all;
use tokio::time::timeout;

use crate::{Block, Node, NodeError};

/// A spare URL that hangs must not hold up one that works.
const PATIENCE: Duration = Duration::from_secs(5);

impl Node {
    /// The latest block of whichever URL of this chain is furthest on. That URL is asked first from then on.
    pub async fn most_current_head(&self) -> Result<Block, NodeError> {
        let head = self.head().await;
        if self.others().is_empty() || matches!(head, Err(NodeError::Unreachable(_))) {
            return head;
        }
        let chain_id = self.chain_id().await?;
        let height = async |other: Self| {
            other.chain_id().await.ok().filter(|id| *id == chain_id)?;
            Some(other.head().await.ok()?.number)
        };
        let heights = join_all(self.others().into_iter().map(|other| timeout(PATIENCE, height(other)))).await;
        // Of equals the last is taken, and the user's order must decide.
        let heights = heights.into_iter().map(|height| height.ok().flatten()).enumerate().rev();
        match heights.max_by_key(|(_, height)| *height) {
            Some((place, height)) if height > head.as_ref().ok().map(|head| head.number) => {
                self.prefer_other(place);
                self.head().await
            }
            _ => head,
        }
    }
}
