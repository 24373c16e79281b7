//! The manual's commands run, its links lead somewhere, and the shell completes.

use std::{
    fs,
    os::unix::process::CommandExt,
    path::Path,
    process::{Child, Command, Stdio},
    thread,
};

use rootseal_tests::{Anvil, Postgres, foundry_tool, repo_root, wait_until};

use crate::support::*;

/// What a reader would fill in.
const PLACEHOLDERS: &[(&str, &str)] = &[
    ("cargo run --release --", "rootseal"),
    ("ROOTSEAL_PRIVATE_KEY=0x…", "ROOTSEAL_PRIVATE_KEY=$KEY"),
    ("--publisher 0x…", "--publisher $PUBLISHER"),
    ("--publisher ADDR", "--publisher $PUBLISHER"),
    ("--block-hash 0x…", "--block-hash $(cast block latest --field hash --rpc-url $RPC_URL)"),
    ("--rpc URL", "--rpc $RPC_URL"),
    ("URL SECOND_URL", "$RPC_URL $RPC_URL/"),
    ("/var/lib/rootseal", "store"),
    ("rootseal keygen", "keygen_and_fund"),
    ("COLD_ADDRESS", "$(<cold.json.address)"),
    ("HOT_ADDRESS", "$(<hot.json.address)"),
    ("PGPASSWORD=…", "PGPASSWORD=$POSTGRES_PASSWORD"),
    ("postgres://rootseal@db.internal/records?", "$POSTGRES_URL&"),
    ("rootseal serve", "rootseal serve --listen $SERVICE"),
    ("localhost:8080", "$SERVICE"),
    ("https://trace.example.com", "http://$SERVICE"),
    // The test's anchors are of today.
    ("--until 2026-04-01", "--until 2999-01-01"),
];

const FUNCTIONS: &str = r#"
curl() { command curl --fail "$@"; }
keygen_and_fund() {
    rootseal keygen "$@" | grep -Eo '0x[0-9a-fA-F]{40}' >"$1.address"
    cast rpc anvil_setBalance "$(<"$1.address")" 0xffffffffffffffffff --rpc-url "$RPC_URL"
}
"#;

const FOR_RECIPES: &str = r#"
export ROOTSEAL_PRIVATE_KEY=$KEY
rootseal init --rpc $RPC_URL
rootseal config --public-url http://$SERVICE
echo '{"name":"Ada Example"}' | rootseal add - --stream visitors
rootseal certify readings.csv --stream-column lot
rootseal dossier --stream A-17 --out supplier.jsonl
echo '%PDF-1.7' >certificate.pdf
mkdir loggers
printf 'lot,temp_c\nD-07,4.1\n' >loggers/7.csv
"#;

/// What the reader of a page has already.
fn starting_point(page: &str) -> &'static str {
    match page {
        "README.md" | "crates/cli/README.md" | "docs/cost.md" | "docs/operators.md" | "docs/service.md" => "",
        "docs/tutorial.md" | "examples/README.md" => "",
        "docs/recipes.md" => FOR_RECIPES,
        "docs/keys.md" => "keygen_and_fund cold.json",
        _ => "export ROOTSEAL_PRIVATE_KEY=$KEY; rootseal init --rpc $RPC_URL; rootseal certify readings.csv",
    }
}

/// All its commands are `script/bench`'s, which take minutes of release builds.
const NEVER_RUN: &str = "docs/benchmarks.md";

/// Each page's path from the repository's root, and its text.
fn pages() -> Vec<(String, String)> {
    let docs = fs::read_dir(repo_root().join("docs")).unwrap();
    docs.map(|entry| format!("docs/{}", entry.unwrap().file_name().display()))
        .filter(|page| page.ends_with(".md"))
        .chain(["README.md", "crates/cli/README.md", "examples/README.md"].map(String::from))
        .map(|page| (fs::read_to_string(repo_root().join(&page)).unwrap(), page))
        .map(|(markdown, page)| (page, markdown))
        .collect()
}

/// The lines of a page's `sh` blocks: those to run, and those that a comment above their block excuses.
fn commands(markdown: &str) -> (Vec<String>, Vec<String>) {
    let markdown = markdown.replace("\\\n", "");
    let (mut run, mut excused, mut prefix) = (Vec::new(), Vec::new(), None);
    let mut lines = markdown.lines().map(str::trim);
    while let Some(line) = lines.next() {
        if let Some(comment) = line.strip_prefix("<!-- not run") {
            let (which, reason) = comment.split_once(": ").unwrap_or_default();
            assert!(!reason.trim_end_matches("-->").trim().is_empty(), "no reason in {line}");
            prefix = Some(which.trim().trim_matches('`'));
        } else if ["```sh", "```bash", "```shell"].contains(&line) {
            for command in lines.by_ref().take_while(|line| *line != "```") {
                let is_excused = prefix.is_some_and(|prefix| command.starts_with(prefix));
                if is_excused { &mut excused } else { &mut run }.push(command.to_owned());
            }
            prefix = None;
        } else if !line.is_empty() {
            prefix = None;
        }
    }
    (run, excused)
}

/// A shell and whatever it leaves in the background.
struct Group(Child);

impl Drop for Group {
    fn drop(&mut self) {
        Command::new("bash").args(["-c", &format!("kill -KILL -- -{}", self.0.id())]).output().ok();
        self.0.wait().ok();
    }
}

/// Runs a script up to its first failure, and returns all that it printed.
fn bash(user: &User, script: &str, variables: &[(&str, &str)]) -> Result<String, String> {
    let (rootseal, cast) = (Path::new(env!("CARGO_BIN_EXE_rootseal")), foundry_tool("cast"));
    let [rootseal, cast] = [rootseal, &cast].map(|program| text(program.parent().unwrap()));
    let log = fs::File::create(user.path("shell.log")).unwrap();
    let mut command = Command::new("bash");
    command.args(["--norc", "-euo", "pipefail", "-c", script]).current_dir(user.path("")).process_group(0);
    command.env_clear().envs(variables.iter().copied()).env("HOME", user.path(""));
    command.env("PATH", format!("{rootseal}:{cast}:{}", std::env::var("PATH").unwrap()));
    command.stdin(Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log);
    let mut shell = Group(command.spawn().unwrap());
    let status = wait_until(script, || shell.0.try_wait().unwrap());
    let log = fs::read_to_string(user.path("shell.log")).unwrap();
    if status.success() { Ok(log) } else { Err(log) }
}

fn follow(page: &str, commands: &[String]) -> Result<String, String> {
    let script = PLACEHOLDERS.iter().fold(commands.join("\n"), |script, (from, to)| script.replace(from, to));
    if script.replace("http://$SERVICE", "").contains("://") || script.contains("localhost") {
        return Err(format!("it names a host that the test did not start:\n{script}"));
    }
    let user = User::new();
    fs::create_dir(user.path("examples")).unwrap();
    let readings = fs::read(example()).unwrap();
    user.write("examples/cold-chain.csv", &readings).write("readings.csv", &readings);
    user.write("shipment.jsonld", r#"{"epcisBody":{"eventList":[{"type":"ObjectEvent"}]}}"#);

    // With no slots in an epoch, each block is final at once.
    let anvil = Anvil::start(&["--slots-in-an-epoch", "0"]);
    let postgres = script.contains("$POSTGRES_URL").then(|| {
        let server = Postgres::shared();
        let url = server.new_database().replace(&format!(":{}", Postgres::PASSWORD), "");
        format!("{url}?sslrootcert={}", text(&server.certificates.authority))
    });
    let variables = [
        ("RPC_URL", anvil.url()),
        ("KEY", Anvil::key(0)),
        ("PUBLISHER", &address(0)),
        ("SERVICE", &format!("127.0.0.1:{}", free_port())),
        ("POSTGRES_URL", &postgres.unwrap_or_default()),
        ("POSTGRES_PASSWORD", Postgres::PASSWORD),
        ("ROOTSEAL_KEYSTORE_PASSWORD", "typed at the prompt"),
    ];
    bash(&user, &format!("{FUNCTIONS}\nset -x\n{}\n{script}", starting_point(page)), &variables)
}

/// A last `--help` stops the program once it has read each flag and value, and before it misses a required one.
fn parses(command: &str) -> Result<String, String> {
    let command = command.trim_end_matches('&');
    bash(&User::new(), &format!("rootseal() {{ command rootseal \"$@\" --help; }}\n{command}"), &[])
}

#[test]
fn each_page_can_be_followed() {
    let pages = pages();
    let failures: Vec<_> = thread::scope(|scope| {
        let runs: Vec<_> = pages
            .iter()
            .map(|(page, markdown)| (page, commands(markdown).0))
            .filter(|(page, commands)| *page != NEVER_RUN && !commands.is_empty())
            .map(|(page, commands)| (page, scope.spawn(move || follow(page, &commands))))
            .collect();
        assert!(runs.len() >= 10, "only {} pages have commands", runs.len());
        runs.into_iter()
            .filter_map(|(page, run)| Some(format!("{page}: {}", run.join().unwrap().err()?)))
            .collect()
    });
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn commands_that_are_not_run_still_parse() {
    for (page, markdown) in pages() {
        assert!(!markdown.contains("\n\n    rootseal "), "{page}: put its commands in an `sh` block");
        for command in commands(&markdown).1.iter().filter(|command| command.starts_with("rootseal ")) {
            parses(command).unwrap_or_else(|log| panic!("{page}: {command}\n{log}"));
        }
    }
}

#[test]
fn a_wrong_command_is_noticed() {
    let page =
        "<!-- not run `a`: why -->\n```sh\na\nb\n```\n<!-- not run: why -->\n```sh\nc\n```\n```sh\nd\n```";
    assert_eq!(commands(page), (vec!["b".into(), "d".into()], vec!["a".into(), "c".into()]));
    assert!(follow("README.md", &["rootseal status | cat".into(), "true".into()]).is_err());
    for wrong in ["rootseal serf", "rootseal serve --evry 1m", "rootseal serve --every soon"] {
        assert!(parses(wrong).is_err(), "{wrong}");
    }
}

/// The lines outside code blocks.
fn prose(markdown: &str) -> impl Iterator<Item = &str> {
    markdown.split("```").step_by(2).flat_map(str::lines)
}

/// As GitHub names a heading's anchor.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

#[test]
fn every_relative_link_resolves() {
    let (mut checked, mut broken) = (0, Vec::new());
    for (page, markdown) in pages() {
        let outside_code = prose(&markdown).flat_map(|line| line.split('`').step_by(2));
        let links =
            outside_code.flat_map(|text| text.split("](").skip(1)).filter_map(|rest| rest.split_once(')'));
        for (link, _) in links.filter(|(link, _)| !link.contains("://")) {
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let from = repo_root().join(&page);
            let target = if file.is_empty() { from } else { from.parent().unwrap().join(file) };
            let has_heading = |markdown: String| {
                prose(&markdown).any(|line| line.starts_with('#') && anchor(line) == fragment)
            };
            if !(target.exists()
                && (fragment.is_empty() || fs::read_to_string(&target).is_ok_and(has_heading)))
            {
                broken.push(format!("{page}: {link}"));
            }
            checked += 1;
        }
    }
    assert!(checked > 50 && broken.is_empty(), "of {checked} links: {broken:#?}");
}

#[test]
fn bash_completes_commands_flags_and_values() {
    let user = User::new();
    for (typed, expected) in [
        ("cer", "certify"),
        ("token rev", "revoke"),
        ("receipt --exp", "--explain"),
        ("completions z", "zsh"),
    ] {
        // Calls whichever function the script registered, as bash does on a tab.
        let script = format!(
            r#"set +eu; eval "$(rootseal completions bash)"
            COMP_WORDS=(rootseal {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            [[ $(complete -p rootseal) =~ -F\ ([^ ]+) ]]
            "${{BASH_REMATCH[1]}}" rootseal "${{COMP_WORDS[COMP_CWORD]}}" "${{COMP_WORDS[COMP_CWORD - 1]}}"
            printf %s "${{COMPREPLY[*]}}""#
        );
        assert_eq!(bash(&user, &script, &[]), Ok(expected.into()));
    }
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        user.run(&["completions", shell]).exits(0).says("certify");
    }
    user.run(&["completions", "cmd"]).exits(2).says("bash");
}
