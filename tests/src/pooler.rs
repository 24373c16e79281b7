use std::fs;
use std::net::TcpStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::LazyLock;

use crate::postgres::{as_owner, hand_over};
use crate::{Postgres, free_port, installed, wait_until};

/// Stops the pooler and removes its files once this process lets go of the pipe, however it ends.
const WATCHDOG: &str = r#""$0" pgbouncer.ini & read -r _; kill -KILL $!; rm -rf "$1""#;

/// PgBouncer in transaction mode, on a free loopback port. It ends on drop.
#[derive(Debug)]
pub struct Pooler {
    port: u16,
    server_port: u16,
    watchdog: Child,
}

impl Pooler {
    /// Lends each database's clients up to `sessions` sessions of `server`, each in turn.
    pub fn start(server: &Postgres, sessions: usize) -> Self {
        Self::with_settings(server, &format!("default_pool_size = {sessions}"))
    }

    /// In front of [`Postgres::shared`]. It soon closes idle sessions, as each test has a database of its own.
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Pooler> = LazyLock::new(|| {
            Pooler::with_settings(Postgres::shared(), "default_pool_size = 6\nserver_idle_timeout = 1")
        });
        &SHARED
    }

    fn with_settings(server: &Postgres, more_settings: &str) -> Self {
        let directory =
            tempfile::Builder::new().prefix("rootseal-pooler").tempdir().expect("a directory").keep();
        let (port, server_port) = (free_port(), server.port);
        let settings = format!(
            "[databases]\n* = host=127.0.0.1 port={server_port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {port}\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users\n\
             pool_mode = transaction\nserver_round_robin = 1\n{more_settings}\n"
        );
        let users = format!("\"rootseal\" \"{}\"\n", Postgres::PASSWORD);
        for (name, text) in [("pgbouncer.ini", settings), ("users", users)] {
            fs::write(directory.join(name), text).expect("the directory is ours");
        }
        hand_over(&directory);
        let mut watchdog = as_owner(&directory, Path::new("sh"));
        watchdog.args(["-c", WATCHDOG]).arg(installed("pgbouncer")).arg(&directory).process_group(0);
        let watchdog = watchdog
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .expect("sh runs");
        wait_until("PgBouncer to start", || TcpStream::connect(("127.0.0.1", port)).ok());
        Self { port, server_port, watchdog }
    }

    /// The URL through the pooler, for one of the server's.
    pub fn url(&self, direct: &str) -> String {
        direct.replace(&format!(":{}/", self.server_port), &format!(":{}/", self.port))
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        self.watchdog.wait().ok();
    }
}
