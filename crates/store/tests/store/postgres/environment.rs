//! libpq's environment and files. Each try runs in a process of its own, as a test cannot change its variables.

use std::{env, fs, os::unix::fs::PermissionsExt, path::Path, process::Command};

use rootseal_store::Store;
use rootseal_tests::{Certificates, Pooler, Postgres};

use super::create;

const URL: &str = "URL_TO_OPEN";
const TEST: &str =
    "postgres::environment::libpq_s_variables_and_files_fill_in_the_url_and_no_demand_is_ignored";

/// Opens a store in a process with these variables alone, and returns its refusal, or "opened".
fn outcome(url: &str, home: &Path, variables: &[(&str, &str)]) -> String {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([TEST, "--exact", "--nocapture"]).env_clear().env(URL, url).env("HOME", home);
    String::from_utf8(command.envs(variables.iter().copied()).output().unwrap().stderr).unwrap()
}

#[test]
fn libpq_s_variables_and_files_fill_in_the_url_and_no_demand_is_ignored() {
    if let Ok(url) = env::var(URL) {
        let opened = url.parse().and_then(|location| Store::open(&location));
        return eprint!("{}", opened.map_or_else(|error| error.to_string(), |_| "opened".into()));
    }
    let (server, home) = (Postgres::shared(), tempfile::tempdir().unwrap());
    let (url, home) = (server.new_database(), home.path());
    create(&url);
    let check = |url: &str, variables: &[(&str, &str)], expected: &str| {
        let outcome = outcome(url, home, variables);
        assert!(
            outcome.contains(expected) && !outcome.contains(Postgres::PASSWORD),
            "{variables:?}: {outcome}"
        );
    };
    let stranger = Certificates::write_to(&home.join("stranger")).authority;
    let (ours, strangers) = (server.certificates.authority.to_str().unwrap(), stranger.to_str().unwrap());
    let (by_address, plain_only) = (url.replace("localhost", "127.0.0.1"), Pooler::shared().url(&url));

    check(&url, &[("PGSSLMODE", "verify-full"), ("PGSSLROOTCERT", ours)], "opened");
    check(&url, &[("PGSSLMODE", "verify-full"), ("PGSSLROOTCERT", strangers)], "certificate");
    check(&url, &[("PGSSLMODE", "require"), ("PGSSLROOTCERT", strangers)], "certificate");
    check(&url, &[("PGSSLMODE", "verify-full")], "certificate");
    check(&by_address, &[("PGSSLMODE", "verify-full"), ("PGSSLROOTCERT", ours)], "certificate");
    check(&by_address, &[("PGSSLMODE", "verify-ca"), ("PGSSLROOTCERT", ours)], "opened");
    check(&by_address, &[("PGSSLMODE", "verify-ca"), ("PGSSLROOTCERT", strangers)], "certificate");
    check(&url, &[("PGSSLMODE", "verify_full")], "PGSSLMODE");
    check(&url, &[("PGSSLMAXPROTOCOLVERSION", "TLSv1.1")], "TLSv1.2");
    check(&url, &[("PGGSSENCMODE", "require")], "PGGSSENCMODE");
    check(&format!("{url}?gssencmode="), &[("PGGSSENCMODE", "require")], "opened");

    check(&plain_only, &[], "opened");
    for demand in [
        ("PGSSLMODE", "require"),
        ("PGSSLMODE", "verify-full"),
        ("PGREQUIRESSL", "1"),
        ("PGSSLROOTCERT", ours),
    ] {
        check(&plain_only, &[demand], "does not support TLS");
    }
    check(&plain_only, &[("PGCHANNELBINDING", "require")], "channel binding");
    check(&format!("{plain_only}?sslmode=disable"), &[("PGSSLMODE", "require")], "opened");

    let [port, database] = [1, 0].map(|from_end| url.rsplit([':', '/']).nth(from_end).unwrap());
    let place = [("PGHOST", "localhost"), ("PGPORT", port), ("PGDATABASE", database), ("PGUSER", "rootseal")];
    check("postgres://", &[place.as_slice(), &[("PGPASSWORD", Postgres::PASSWORD)]].concat(), "opened");
    check("postgres://", &place, "password");
    let passwords = format!("other:*:*:*:wrong\nlocalhost:{port}:*:rootseal:{}\n", Postgres::PASSWORD);
    fs::write(home.join(".pgpass"), passwords).unwrap();
    for (mode, expected) in [(0o644, "password"), (0o600, "opened")] {
        fs::set_permissions(home.join(".pgpass"), fs::Permissions::from_mode(mode)).unwrap();
        check("postgres://", &place, expected);
    }

    fs::write(home.join(".pg_service.conf"), "[lax]\nsslmode=disable\n[strict]\n# Always\nsslmode=require\n")
        .unwrap();
    check(&plain_only, &[("PGSERVICE", "strict"), ("PGSSLMODE", "disable")], "does not support TLS");
    check(&plain_only, &[("PGSERVICE", "missing")], "[missing]");
    fs::create_dir(home.join(".postgresql")).unwrap();
    for (root, expected) in [(ours, "opened"), (strangers, "certificate")] {
        fs::copy(root, home.join(".postgresql/root.crt")).unwrap();
        check(&url, &[("PGSSLMODE", "require")], expected);
    }
}
