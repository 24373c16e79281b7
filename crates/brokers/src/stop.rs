//! The signal that tells each broker's connection to finish.

use tokio::sync::watch;

pub(crate) struct Stop(pub(crate) watch::Receiver<bool>);

impl Stop {
    /// Waits until a stop is asked for, or nobody is left who could ask.
    pub(crate) async fn asked(&self) {
        let _ = self.0.clone().wait_for(|is_asked| *is_asked).await;
    }
}
