//! `--publisher DOMAIN`, against an HTTPS server of the test's own, and the warning beside a stranger's receipt.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    sync::{Arc, Mutex},
    thread,
};

use rootseal_tests::{Anvil, Certificates};
use rustls::{
    ServerConfig, ServerConnection, StreamOwned,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
};
use serde_json::{Value, json};

use crate::{service::served::Served, support::*};

/// It gives every request the same answer, and notes its first line.
struct Site {
    domain: String,
    answer: Arc<Mutex<String>>,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Site {
    fn start(certificates: &Certificates) -> Self {
        #[allow(deprecated, reason = "it is the provider that the product builds with")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let chain = vec![CertificateDer::from_pem_file(&certificates.certificate).unwrap()];
        let builder =
            ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
        let key = PrivateKeyDer::from_pem_file(&certificates.key).unwrap();
        let config = Arc::new(builder.with_no_client_auth().with_single_cert(chain, key).unwrap());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let domain = format!("localhost:{}", listener.local_addr().unwrap().port());
        let site = Self { domain, answer: Arc::default(), requests: Arc::default() };
        let (answer, requests) = (site.answer.clone(), site.requests.clone());
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let mut stream = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), socket);
                let lines = BufReader::new(&mut stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                requests.lock().unwrap().extend(head.into_iter().next());
                // A client that refuses the certificate or the size has hung up.
                stream.write_all(answer.lock().unwrap().as_bytes()).and_then(|()| stream.flush()).ok();
            }
        });
        site
    }

    fn answer(&self, status: &str, body: impl ToString) {
        let body = body.to_string();
        let length = body.len();
        *self.answer.lock().unwrap() = format!("HTTP/1.1 {status}\r\nContent-Length: {length}\r\n\r\n{body}");
    }
}

fn statement(publishers: &[(u64, usize)]) -> Value {
    let publishers =
        publishers.iter().map(|&(chain, key)| json!({ "chainId": chain, "address": address(key) }));
    json!({ "version": 1, "name": "Alpine Dairy", "publishers": Vec::from_iter(publishers) })
}

/// A customer who trusts the site's authority, with a receipt, a dossier and a bundle of key 0.
fn customer(anvil: &Anvil) -> (User, Site) {
    let (operator, customer) = (User::on(anvil), User::new());
    operator.run_with_input(&["certify", "-"], "1\n2\n").exits(0);
    operator.run(&["export", "--out", text(&customer.path("log.bundle"))]).exits(0);
    operator.run(&["dossier", "--stream", "default", "--out", text(&customer.path("lot.jsonl"))]).exits(0);
    customer.write("receipt.json", operator.run(&["receipt", "1.1.1"]).exits(0).stdout);
    let certificates = Certificates::write_to(&customer.path("tls"));
    (customer.with("SSL_CERT_FILE", text(&certificates.authority)), Site::start(&certificates))
}

const CHECKS: [[&str; 2]; 3] = [["verify", "receipt.json"], ["verify", "lot.jsonl"], ["audit", "log.bundle"]];

#[test]
fn a_site_vouches_only_for_its_own_addresses_on_their_own_chains() {
    let anvil = Anvil::start(&[]);
    let (customer, site) = customer(&anvil);
    for check in CHECKS {
        let args = [&check[..], &["--rpc", anvil.url(), "--publisher", &site.domain]].concat();
        site.answer("200 OK", statement(&[(31337, 1), (31337, 0)]));
        customer.run(&args).exits(0).says(&format!("Alpine Dairy, as stated by {}", site.domain));
        assert_eq!(customer.json(&args)["statedBy"], json!({ "site": site.domain, "name": "Alpine Dairy" }));
        site.answer("200 OK", statement(&[(31337, 1), (1, 0)]));
        customer.run(&args).exits(1).says(&format!("{} does not list", site.domain)).hides("Alpine");
    }
    assert_eq!(*site.requests.lock().unwrap(), ["GET /.well-known/rootseal.json HTTP/1.1"; 9]);
}

#[test]
fn a_site_that_says_nothing_usable_is_no_verdict() {
    let anvil = Anvil::start(&[]);
    let (customer, site) = customer(&anvil);
    let verify = |user: &User, publisher: &str| {
        let receipt = customer.path("receipt.json");
        user.run(&["verify", text(&receipt), "--rpc", anvil.url(), "--publisher", publisher]).hides("VALID")
    };
    let with = |key: &str, value: Value| {
        let mut statement = statement(&[(31337, 0)]);
        statement[key] = value;
        statement
    };
    let moved = format!("302 Found\r\nLocation: https://{}/elsewhere", site.domain);
    let cases = [
        (&*moved, statement(&[(31337, 0)]), 2, "never followed"),
        ("404 Not Found", statement(&[(31337, 0)]), 2, "names no publisher"),
        ("503 Busy", statement(&[(31337, 0)]), 3, "try again"),
        ("200 OK", json!("<html>"), 2, "not a Rootseal statement"),
        ("200 OK", with("version", json!(2)), 2, "upgrade"),
        ("200 OK", with("name", json!("Alpine\u{202e}")), 2, "U+202E"),
        ("200 OK", with("name", json!("é".repeat(101))), 2, "at most 100"),
        ("200 OK", with("padding", json!(" ".repeat(64 << 10))), 2, "64 KiB"),
    ];
    for (status, body, exit, words) in &cases {
        site.answer(status, body);
        verify(&customer, &site.domain).exits(*exit).says(words);
    }

    site.answer("200 OK", statement(&[(31337, 0)]));
    let other = Certificates::write_to(&customer.path("other"));
    verify(&User::new().with("SSL_CERT_FILE", text(&other.authority)), &site.domain)
        .exits(3)
        .says("certificate");
    for mistyped in
        [format!("http://{}", site.domain), format!("{}/x", site.domain), format!("a.b@{}", site.domain)]
    {
        verify(&customer, &mistyped).exits(2).says("expected a domain");
    }
    verify(&customer, "0x1234").exits(2).says("40 hex digits");
    let hash = format!("0x{}", "0".repeat(64));
    let offline = ["verify", "receipt.json", "--offline", "--block-hash", &hash, "--publisher", &site.domain];
    customer.run(&offline).exits(2).says("asks no site");
    assert_eq!(site.requests.lock().unwrap().len(), cases.len());
}

#[test]
fn beside_a_store_another_publisher_gets_a_warning() {
    let anvil = Anvil::start(&["--chain-id", "11155111"]);
    let (customer, _) = customer(&anvil);
    let explorer = format!("https://sepolia.etherscan.io/address/{}", address(0));
    let run = |args: &[&str]| customer.run(args).exits(0).says("11155111 (sepolia)").says(&explorer);
    for check in CHECKS {
        run(&[&check[..], &["--rpc", anvil.url()]].concat()).hides("WARNING");
    }
    let keyed = User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(1));
    keyed.run(&["init", "--rpc", anvil.url(), "--store", text(&customer.path("rootseal-data"))]).exits(0);
    for check in CHECKS {
        run(&check).says(&format!("WARNING: the publisher {} is not this store's", address(0)));
        let report = customer.json(&[&check[..], &["--rpc", anvil.url()]].concat());
        assert!(report["warning"].as_str().unwrap().contains(&address(1)));
        run(&[&check[..], &["--publisher", &address(0)]].concat()).hides("WARNING");
    }
}

#[test]
fn a_watcher_takes_its_publisher_from_a_site_and_holds_the_state_to_it() {
    let anvil = Anvil::start(&[]);
    let operator = User::on(&anvil);
    operator.run_with_input(&["certify", "-"], "1\n").exits(0);
    let served = Served::start(&operator, &["--no-publish", "--public-feed"]);
    let (auditor, url) = (User::new(), format!("http://{}", served.address));
    let certificates = Certificates::write_to(&auditor.path("tls"));
    let (auditor, site) =
        (auditor.with("SSL_CERT_FILE", text(&certificates.authority)), Site::start(&certificates));
    let look = |status, publishers: &[(u64, usize)]| {
        site.answer(status, statement(publishers));
        auditor.run(&[
            "watch",
            &url,
            "--once",
            "--state",
            "w.json",
            "--rpc",
            anvil.url(),
            "--publisher",
            &site.domain,
        ])
    };
    look("503 Busy", &[(31337, 0)]).exits(3);
    look("200 OK", &[(1, 0)]).exits(2).says("lists 0 publishers");
    look("200 OK", &[(31337, 1), (31337, 0)]).exits(2).says("lists 2 publishers");
    assert!(!auditor.path("w.json").exists());
    look("200 OK", &[(1, 1), (31337, 0)])
        .exits(0)
        .says(&format!("Alpine Dairy, as stated by {}", site.domain));
    look("200 OK", &[(31337, 1), (31337, 0)]).exits(0).says("1 of 1 verified");
    look("200 OK", &[(31337, 1)]).exits(2).says("does not list").hides("Alpine");
}
