//! Test support that the workspace's crates share: local nodes, a faulty proxy and the repository's tools.

mod anvil;
mod hardhat;
mod listening;
mod model;
mod pooler;
mod postgres;
mod proxy;
mod servers;

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};

pub use anvil::Anvil;
pub use hardhat::Hardhat;
pub use model::{ModelLog, Show};
pub use pooler::Pooler;
pub use postgres::Postgres;
pub use proxy::{Proxy, Treatment};
pub use servers::{Certificates, free_port, installed, wait_until};

/// The repository's top directory.
pub fn repo_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("tests/ has a parent").to_owned()
}

/// The native binary of `forge`, `anvil` or `cast`.
///
/// npm's launcher runs the tool as a child, which would outlive a kill.
///
/// # Panics
///
/// If the tool is not installed.
pub fn foundry_tool(name: &str) -> PathBuf {
    let os = match OS {
        "macos" => "darwin",
        "windows" => "win32",
        other => other,
    };
    let arch = match ARCH {
        "x86_64" => "amd64",
        "aarch64" => "arm64",
        other => other,
    };
    let path =
        repo_root().join(format!("node_modules/@foundry-rs/{name}-{os}-{arch}/bin/{name}{EXE_SUFFIX}"));
    assert!(path.is_file(), "{} is missing: run script/test, which installs it", path.display());
    path
}
