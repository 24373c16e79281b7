//! Certificates that the web's rules refuse, each tried with psql too.

use std::{
    fs,
    io::{Read, Write},
    net::TcpListener,
    path::PathBuf,
    process::Command,
    sync::Arc,
    thread,
};

use rootseal_tests::{Postgres, installed};
use rustls::{
    ServerConfig, ServerConnection,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    sign::{CertifiedKey, SingleCertAndKey},
};
use tempfile::TempDir;

use super::{create, managed::reconfigure};
use crate::postgres_server::open;

const AUTHORITY: &str = "basicConstraints=critical,CA:TRUE";

/// Makes NAME.pem and NAME.key, as PostgreSQL's manual does.
struct Office(TempDir);

impl Office {
    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn openssl(&self, arguments: &str) -> String {
        let mut openssl = Command::new(installed("openssl"));
        let output = openssl.args(arguments.split_whitespace()).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Without extensions it is of version 1. It signs itself if it is its own issuer.
    fn issue(&self, name: &str, subject: &str, issuer: &str, days: i32, extensions: &str) {
        let key = if name.starts_with("rsa") { "rsa:2048" } else { "ec -pkeyopt ec_paramgen_curve:P-256" };
        self.openssl(&format!(
            "req -new -nodes -newkey {key} -subj /CN={subject} -keyout {name}.key -out request"
        ));
        fs::write(self.path("extensions"), extensions).unwrap();
        let file = if extensions.is_empty() { "" } else { "-extfile extensions" };
        let signer = if issuer == name {
            format!("-signkey {name}.key")
        } else {
            format!("-CA {issuer}.pem -CAkey {issuer}.key")
        };
        self.openssl(&format!("x509 -req -in request -days {days} {signer} {file} -out {name}.pem"));
        let is_version_1 = self.openssl(&format!("x509 -in {name}.pem -noout -text")).contains("Version: 1");
        assert_eq!(is_version_1, extensions.is_empty());
    }

    fn show(&self, server: &Postgres, chain: &[&str]) {
        let pem: Vec<_> =
            chain.iter().flat_map(|name| fs::read(self.path(&format!("{name}.pem"))).unwrap()).collect();
        fs::write(&server.certificates.certificate, pem).unwrap();
        fs::write(&server.certificates.key, fs::read(self.path(&format!("{}.key", chain[0]))).unwrap())
            .unwrap();
        reconfigure(server, "SELECT 1");
    }
}

#[track_caller]
fn both_say(url: &str, is_accepted: bool, case: &str) {
    let psql = Postgres::psql(url).args(["-c", "SELECT 1"]).output().unwrap();
    assert_eq!(psql.status.success(), is_accepted, "psql, {case}: {psql:?}");
    match open(url) {
        Ok(_) => assert!(is_accepted, "{case}"),
        Err(error) => assert!(!is_accepted && error.to_string().contains("certificate"), "{case}: {error}"),
    }
}

#[test]
fn a_certificate_is_accepted_if_psql_accepts_it() {
    let (server, office) = (Postgres::start(), Office(tempfile::tempdir().unwrap()));
    let url = server.url("postgres");
    create(&url);
    for (name, subject, issuer, days, extensions) in [
        ("root", "root", "root", 2, AUTHORITY),
        ("namesake", "root", "namesake", 2, AUTHORITY),
        ("rsa-root", "old-root", "rsa-root", 2, ""),
        ("middle", "middle", "root", 2, AUTHORITY),
        ("lapsed", "lapsed", "root", -1, AUTHORITY),
        ("customer", "customer", "root", 2, ""),
        ("last", "last", "root", 2, "basicConstraints=critical,CA:TRUE,pathlen:0"),
        ("too-deep", "too-deep", "last", 2, AUTHORITY),
        (
            "confined",
            "confined",
            "root",
            2,
            "basicConstraints=CA:TRUE\nnameConstraints=permitted;DNS:example.com",
        ),
        ("plain", "localhost", "root", 2, ""),
        ("rsa", "localhost", "rsa-root", 2, ""),
        ("alone", "localhost", "alone", 2, ""),
        ("own-authority", "localhost", "own-authority", 2, AUTHORITY),
        ("expired", "localhost", "root", -1, ""),
        ("misnamed", "elsewhere", "root", 2, ""),
        ("for-clients", "localhost", "root", 2, "extendedKeyUsage=clientAuth"),
        ("under-middle", "localhost", "middle", 2, ""),
        ("under-lapsed", "localhost", "lapsed", 2, ""),
        ("under-customer", "localhost", "customer", 2, ""),
        ("under-too-deep", "localhost", "too-deep", 2, ""),
        ("under-confined", "db.example.org", "confined", 2, ""),
        ("client", "rootseal", "root", 2, ""),
    ] {
        office.issue(name, subject, issuer, days, extensions);
    }
    let trusting = |root: &str, mode: &str| {
        format!("{url}?sslmode={mode}&sslrootcert={}.pem", office.path(root).display())
    };
    for (chain, root, mode, is_accepted) in [
        (&["plain"][..], "root", "verify-full", true),
        (&["plain"], "root", "verify-full&ssl_max_protocol_version=TLSv1.2", true),
        (&["plain"], "namesake", "verify-full", false),
        (&["rsa"], "rsa-root", "verify-full", true),
        (&["rsa"], "rsa-root", "verify-full&ssl_max_protocol_version=TLSv1.2", true),
        (&["alone"], "alone", "verify-full", true),
        (&["alone"], "root", "verify-ca", false),
        (&["own-authority"], "own-authority", "verify-full", true),
        (&["expired"], "root", "verify-ca", false),
        (&["misnamed"], "root", "verify-full", false),
        (&["misnamed"], "root", "verify-ca", true),
        (&["for-clients"], "root", "verify-full", false),
        (&["under-middle", "middle"], "root", "verify-full", true),
        (&["under-middle"], "root", "verify-full", false),
        (&["under-lapsed", "lapsed"], "root", "verify-full", false),
        (&["under-customer", "customer"], "root", "verify-full", false),
        (&["under-too-deep", "too-deep", "last"], "root", "verify-full", false),
        (&["under-confined", "confined"], "root", "verify-ca", false),
    ] {
        office.show(&server, chain);
        both_say(&trusting(root, mode), is_accepted, &format!("{chain:?} under {root}, {mode}"));
    }

    office.show(&server, &["plain"]);
    both_say(&format!("{url}?sslmode=require"), true, "no check");
    fs::write(&server.certificates.authority, fs::read(office.path("root.pem")).unwrap()).unwrap();
    reconfigure(
        &server,
        &format!("ALTER SYSTEM SET ssl_ca_file = '{}'", server.certificates.authority.display()),
    );
    let client = |key: &str| {
        let (certificate, key) = (office.path("client.pem"), office.path(key));
        open(&format!("{url}?sslmode=require&sslcert={}&sslkey={}", certificate.display(), key.display()))
    };
    let _connected = client("client.key").unwrap();
    assert_eq!(
        Postgres::sql(&url, "SELECT DISTINCT client_dn FROM pg_stat_ssl WHERE client_dn <> ''"),
        "/CN=rootseal"
    );
    assert!(client("plain.key").unwrap_err().to_string().contains("is not the key of"));
}

#[test]
fn a_server_that_lacks_the_key_of_its_version_1_certificate_is_refused() {
    let office = Office(tempfile::tempdir().unwrap());
    ["shown", "other"].iter().for_each(|name| office.issue(name, "localhost", name, 2, ""));
    #[allow(deprecated, reason = "the store uses ring too")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let key = provider
        .key_provider
        .load_private_key(PrivateKeyDer::from_pem_file(office.path("other.key")).unwrap());
    let shown = CertifiedKey::new(
        vec![CertificateDer::from_pem_file(office.path("shown.pem")).unwrap()],
        key.unwrap(),
    );
    let config = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
    let config =
        Arc::new(config.with_no_client_auth().with_cert_resolver(Arc::new(SingleCertAndKey::from(shown))));
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            client.read_exact(&mut [0; 8]).and_then(|()| client.write_all(b"S")).unwrap();
            ServerConnection::new(config.clone()).unwrap().complete_io(&mut client).ok();
        }
    });
    for version in ["TLSv1.2", "TLSv1.3"] {
        let root = office.path("shown.pem");
        let url = format!(
            "postgres://u@localhost:{port}/d?sslrootcert={}&ssl_max_protocol_version={version}",
            root.display()
        );
        let refusal = open(&url).unwrap_err().to_string();
        assert!(refusal.contains("BadSignature"), "{version}: {refusal}");
    }
}
