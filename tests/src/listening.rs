//! A node's process, which chooses its own port.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

const START_TIMEOUT: Duration = Duration::from_secs(60);

/// A process that has printed "Listening on" and its address. It is killed on drop.
#[derive(Debug)]
pub(crate) struct Listening {
    child: Child,
    url: String,
}

impl Listening {
    pub(crate) fn start(mut command: Command) -> Self {
        let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
        let child = child.unwrap_or_else(|cause| panic!("{command:?} does not run: {cause}"));
        let mut node = Self { child, url: String::new() };

        let log = BufReader::new(node.child.stdout.take().expect("stdout is piped"));
        let (sender, listening) = mpsc::channel();
        // Read to the end: anvil logs every request, and would block on a full pipe.
        thread::spawn(move || {
            for line in log.lines().map_while(Result::ok) {
                if let Some(address) = line.strip_prefix("Listening on ") {
                    sender.send(format!("http://{}", address.trim())).ok();
                }
            }
        });
        node.url = listening
            .recv_timeout(START_TIMEOUT)
            .unwrap_or_else(|cause| panic!("{command:?} did not start: {cause}"));
        node
    }

    pub(crate) fn url(&self) -> &str {
        &self.url
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
