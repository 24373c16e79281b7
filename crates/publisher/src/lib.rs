//! Anchors a Rootseal log on an EVM chain, unattended.
