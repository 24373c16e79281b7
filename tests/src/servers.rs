//! What starting any server takes.

use std::fs;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

/// A loopback port on which nothing listens.
pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").and_then(|listener| listener.local_addr()).expect("a free port").port()
}

/// Looks again and again until there is something, and panics after a minute and a half.
#[track_caller]
pub fn wait_until<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(90), "waited in vain for {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

/// A program on the PATH or in /usr/sbin. It panics if there is none.
pub fn installed(name: &str) -> PathBuf {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let mut places =
        std::env::split_paths(&path).chain(["/usr/sbin".into()]).map(|directory| directory.join(name));
    places
        .find(|path| path.is_file())
        .unwrap_or_else(|| panic!("{name} is missing: run script/test, which installs it"))
}

/// PEM files for a server called `localhost`, signed by an authority of their own.
#[derive(Debug)]
pub struct Certificates {
    /// The authority's certificate.
    pub authority: PathBuf,
    /// The server's certificate.
    pub certificate: PathBuf,
    /// The server's key.
    pub key: PathBuf,
}

impl Certificates {
    /// Makes new ones in `directory`.
    pub fn write_to(directory: &Path) -> Self {
        fs::create_dir_all(directory).expect("the directory can be made");
        let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
        for rest in [
            "-subj /CN=authority -keyout authority.key -out authority.pem",
            "-subj /CN=localhost -keyout server.key -out server.pem -CA authority.pem -CAkey authority.key \
             -addext subjectAltName=DNS:localhost -addext basicConstraints=critical,CA:FALSE",
        ] {
            let mut openssl = Command::new(installed("openssl"));
            let output = openssl
                .args(request.split(' ').chain(rest.split_whitespace()))
                .current_dir(directory)
                .output();
            assert!(output.as_ref().is_ok_and(|output| output.status.success()), "{output:?}");
        }
        let [authority, certificate, key] =
            ["authority.pem", "server.pem", "server.key"].map(|name| directory.join(name));
        Self { authority, certificate, key }
    }
}
