use std::fs;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::{Certificates, free_port, wait_until};

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

/// Stops the server and removes its files once this process lets go of the pipe, however it ends.
const WATCHDOG: &str = r#"read -r _; "$0" -D "$1/data" -m immediate stop >/dev/null 2>&1; rm -rf "$1""#;

/// A PostgreSQL server on a free loopback port, with a password and optional TLS. It ends on drop.
#[derive(Debug)]
pub struct Postgres {
    directory: PathBuf,
    pub(crate) port: u16,
    watchdog: Child,
    /// What the server shows to a client that asks for TLS.
    pub certificates: Certificates,
}

impl Postgres {
    /// The password of the user `rootseal`.
    pub const PASSWORD: &str = "not-a-secret";

    /// Starts a new server and waits until it answers.
    pub fn start() -> Self {
        let postgres = Self::without_data();
        let initdb = "-D data -U rootseal -A scram-sha-256 --pwfile=password -E UTF8 --no-locale --no-sync";
        postgres.run("initdb", &initdb.split(' ').collect::<Vec<_>>());
        postgres.launch("")
    }

    /// Starts a standby that tells this server what its queries still need, with or without a replication slot.
    pub fn standby(&self, has_slot: bool) -> Self {
        let (standby, source) = (Self::without_data(), self.url("postgres"));
        let slot: &[&str] = if has_slot { &["--create-slot", "--slot=standby"] } else { &[] };
        let copy = ["-D", "data", "-R", "--checkpoint=fast", "--no-sync", "-d", &source];
        standby.run("pg_basebackup", &[&copy, slot].concat());
        standby.launch("hot_standby_feedback = on\nwal_receiver_status_interval = 1\n")
    }

    fn without_data() -> Self {
        let directory =
            tempfile::Builder::new().prefix("rootseal-postgres").tempdir().expect("a directory").keep();
        let certificates = Certificates::write_to(&directory);
        fs::write(directory.join("password"), Self::PASSWORD).expect("the directory is ours");
        hand_over(&directory);
        let mut watchdog = as_owner(&directory, Path::new("sh"));
        watchdog.args(["-c", WATCHDOG]).arg(tool("pg_ctl")).arg(&directory).process_group(0);
        let watchdog = watchdog
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .expect("sh runs");
        Self { port: free_port(), directory, watchdog, certificates }
    }

    fn launch(self, more_settings: &str) -> Self {
        let file = self.directory.join("data/postgresql.auto.conf");
        let settings = format!(
            "{}listen_addresses = '127.0.0.1'\nport = {}\nunix_socket_directories = ''\nssl = on\n\
             ssl_cert_file = '{}'\nssl_key_file = '{}'\n{more_settings}",
            fs::read_to_string(&file).expect("the file exists"),
            self.port,
            self.certificates.certificate.display(),
            self.certificates.key.display(),
        );
        fs::write(file, settings).expect("the file is ours");
        self.resume();
        self
    }

    /// One server for all tests of a process that need not disturb it.
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Postgres> = LazyLock::new(Postgres::start);
        &SHARED
    }

    /// Creates an empty database, and returns its URL with the password.
    pub fn new_database(&self) -> String {
        static CREATED: AtomicU32 = AtomicU32::new(0);
        let name = format!("test_{}", CREATED.fetch_add(1, Ordering::Relaxed));
        Self::sql(&self.url("postgres"), &format!("CREATE DATABASE {name}"));
        self.url(&name)
    }

    /// A database's URL, with the password.
    pub fn url(&self, database: &str) -> String {
        format!("postgres://rootseal:{}@localhost:{}/{database}", Self::PASSWORD, self.port)
    }

    /// `psql` on a store's tables, printing bare values.
    pub fn psql(url: &str) -> Command {
        let mut psql = Command::new(tool("psql"));
        psql.args(["-XAtq", "-v", "ON_ERROR_STOP=1", url]).env("PGOPTIONS", "-c search_path=rootseal");
        psql
    }

    /// Runs SQL, and returns what it printed.
    pub fn sql(url: &str, sql: &str) -> String {
        let output = Self::psql(url).args(["-c", sql]).output().expect("psql runs");
        assert!(output.status.success(), "{sql}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    /// The directory with a database's tables, once all is written to it.
    pub fn files_of(&self, url: &str) -> PathBuf {
        let id = Self::sql(url, "CHECKPOINT; SELECT oid FROM pg_database WHERE datname = current_database()");
        self.directory.join("data/base").join(id)
    }

    /// Stops it without a checkpoint, as a crash would.
    pub fn crash(&self) {
        self.run("pg_ctl", &["-D", "data", "-m", "immediate", "stop"]);
    }

    /// Starts it on its port, and waits until it answers.
    pub fn resume(&self) {
        // Another test's client may hold the port for a moment.
        wait_until("PostgreSQL to start", || {
            let mut start = as_owner(&self.directory, &tool("pg_ctl"));
            start
                .args(["-D", "data", "-l", "log", "-w", "start"])
                .output()
                .expect("pg_ctl runs")
                .status
                .success()
                .then_some(())
        });
    }

    fn run(&self, name: &str, args: &[&str]) {
        let output = as_owner(&self.directory, &tool(name)).args(args).output().expect("the tool runs");
        assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        // Waiting closes the pipe first.
        self.watchdog.wait().ok();
    }
}

/// Gives a directory and its files to the user whom [`as_owner`] runs programs as.
pub(crate) fn hand_over(directory: &Path) {
    if is_root(directory) {
        let files = fs::read_dir(directory).expect("it exists").map(|file| file.expect("an entry").path());
        files
            .chain([directory.to_owned()])
            .for_each(|path| chown(path, Some(NOBODY), Some(NOBODY)).expect("root may"));
    }
}

fn is_root(directory: &Path) -> bool {
    directory.metadata().is_ok_and(|metadata| [0, NOBODY].contains(&metadata.uid()))
}

pub(crate) fn as_owner(directory: &Path, program: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(directory).stdin(Stdio::null());
    if is_root(directory) {
        command.uid(NOBODY).gid(NOBODY);
    }
    command
}

/// Debian keeps the server's programs off the PATH.
fn tool(name: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let packaged =
        versions.map(|version| version.path().join("bin")).filter(|bin| bin.join("initdb").is_file()).max();
    packaged.map_or_else(|| crate::installed(name), |bin| bin.join(name))
}
