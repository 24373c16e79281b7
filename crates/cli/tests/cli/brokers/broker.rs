//! A broker of the test's own, which keeps its data over a restart.

use std::{
    fs,
    net::TcpStream,
    process::{Child, Command, Stdio},
};

use rootseal_tests::{Certificates, free_port, installed, wait_until};
use tempfile::TempDir;

use super::PASSWORD;
use crate::support::text;

pub(super) struct Broker {
    pub(super) port: u16,
    /// The path of the authority that signed its certificate.
    pub(super) authority: String,
    command: Command,
    child: Option<Child>,
    _directory: TempDir,
}

impl Broker {
    /// It asks for a password; with `tls`, for TLS too.
    pub(super) fn nats(tls: bool) -> Self {
        let mut broker = Self::new("nats-server", tempfile::tempdir().unwrap(), free_port());
        let listen = format!("-a 127.0.0.1 -p {} -js -sd data --user plant --pass {PASSWORD}", broker.port);
        broker.command.args(listen.split(' '));
        if tls {
            broker.command.args(["--tls", "--tlscert", "server.pem", "--tlskey", "server.key"]);
        }
        broker.start();
        broker
    }

    /// It asks for a password, and also listens with TLS on the port that is returned.
    pub(super) fn mosquitto() -> (Self, u16) {
        let (directory, port, tls_port) = (tempfile::tempdir().unwrap(), free_port(), free_port());
        // Started by root it would become another user, who cannot read the directory.
        let settings = format!(
            "user root\npersistence true\npassword_file passwords\nmax_queued_messages 0\nset_tcp_nodelay true\n\
             listener {port} 127.0.0.1\nlistener {tls_port} 127.0.0.1\ncertfile server.pem\nkeyfile server.key\n"
        );
        fs::write(directory.path().join("mosquitto.conf"), settings).unwrap();
        let mut passwords = Command::new(installed("mosquitto_passwd"));
        passwords.args(["-b", "-c", text(&directory.path().join("passwords")), "plant", PASSWORD]);
        assert!(passwords.output().unwrap().status.success());
        let mut broker = Self::new("mosquitto", directory, port);
        broker.command.args(["-c", "mosquitto.conf"]);
        broker.start();
        (broker, tls_port)
    }

    fn new(program: &str, directory: TempDir, port: u16) -> Self {
        let authority = text(&Certificates::write_to(directory.path()).authority).into();
        let mut command = Command::new(installed(program));
        command.current_dir(&directory).stdout(Stdio::null()).stderr(Stdio::null());
        Self { port, authority, command, child: None, _directory: directory }
    }

    pub(super) fn start(&mut self) {
        let child = self.child.insert(self.command.spawn().unwrap());
        wait_until("the broker", || {
            assert_eq!(child.try_wait().unwrap(), None, "{:?}", self.command);
            TcpStream::connect(("127.0.0.1", self.port)).ok()
        });
    }

    pub(super) fn stop(&mut self) {
        let mut child = self.child.take().unwrap();
        assert!(
            Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
        );
        child.wait().unwrap();
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            child.kill().ok();
            child.wait().ok();
        }
    }
}
