//! The libraries name what went wrong. This adds the flag or command that puts it right.

use std::error::Error;

use alloy::primitives::Address;
use rootseal_audit::{AuditError, ExportError, Kind, Report, evidence::EvidenceError, watch::WatchError};
use rootseal_ingest::{Cause, Hint, IngestError, Note, Options, Setting, WorkbookError};
use rootseal_log::{Flag, InputError, flags_after};
use rootseal_publisher::{Halt, PublishError, Wait};
use rootseal_registry::standard_address;
use rootseal_server::ServeError;
use rootseal_store::StoreError;

/// An error and all its sources on one line, each with its advice.
pub(crate) fn explain_chain(report: &eyre::Report) -> String {
    let mut message = String::new();
    for error in report.chain() {
        let (plain, explained) = (error.to_string(), explain(error));
        // Some errors repeat their source in their own words.
        if message.ends_with(&explained) {
            continue;
        }
        if let Some(before) = message.strip_suffix(&plain) {
            message.truncate(before.len());
        } else if !message.is_empty() {
            message += ": ";
        }
        message += &explained;
    }
    message
}

/// Whether the error is a doubt about a file, which shows lines of it under its first.
pub(crate) fn is_doubt(report: &eyre::Report) -> bool {
    report.chain().any(|error| {
        let input = match error.downcast_ref() {
            Some(rootseal::Error::Input(input)) => Some(&input.error),
            _ => error.downcast_ref::<IngestError>(),
        };
        input.is_some_and(|input| matches!(input.cause, Cause::Doubt(_)))
    })
}

/// One error's message, with its advice if it has any.
pub(crate) fn explain(error: &(dyn Error + 'static)) -> String {
    None.or_else(|| error.downcast_ref().and_then(of_store))
        .or_else(|| error.downcast_ref().and_then(of_ingest))
        .or_else(|| error.downcast_ref().and_then(of_export))
        .or_else(|| error.downcast_ref().and_then(of_audit))
        .or_else(|| error.downcast_ref().and_then(of_watch))
        .or_else(|| error.downcast_ref().and_then(of_evidence))
        .or_else(|| error.downcast_ref().and_then(of_publish))
        .or_else(|| error.downcast_ref().and_then(of_log))
        .or_else(|| error.downcast_ref().and_then(of_serve))
        .unwrap_or_else(|| error.to_string())
}

/// Adds advice to an audit's finding that its registry is neither the standard one nor the `trusted` one,
/// and to each disowning or loss that the bundle does not explain.
pub(crate) fn add_to_audit(report: &mut Report, trusted: Option<Address>) {
    let is_unknown = report.registry != standard_address() && Some(report.registry) != trusted;
    // A known registry can be wrong too, by its code, and no flag helps with that.
    let finding = report.findings.iter_mut().find(|finding| finding.kind == Kind::WrongRegistry);
    if let Some(finding) = finding.filter(|_| is_unknown) {
        finding.message += "; name it with --registry only if you know how it was deployed";
    }
    for finding in &mut report.findings {
        let flag = match finding.kind {
            Kind::UnexplainedDisowning => "--accept-disowned",
            Kind::LostAnchor => "--accept-lost",
            _ => continue,
        };
        finding.message += &format!(", and accept it with {flag} if the answer satisfies you");
    }
}

/// Completes "waiting for …", with the flag that would end the wait.
pub(crate) fn explain_wait(wait: &Wait) -> String {
    format!("{wait}{}", flag_for(wait))
}

fn flag_for(wait: &Wait) -> &'static str {
    if matches!(wait, Wait::FeeCeiling { .. }) { " (raise it with --max-fee)" } else { "" }
}

/// Each of these messages ends with a remedy in words, which becomes its command.
fn of_halt(halt: &Halt) -> Option<String> {
    let (remedy, command) = match halt {
        Halt::UnknownAnchor { sequence } | Halt::FalseCount { sequence, .. } => {
            ("disown it", format!("disown {sequence}"))
        }
        Halt::UnknownTransaction { .. } => {
            ("publish despite the other store", "publish --despite-other-store".into())
        }
        Halt::NotAuthorized { sender, .. } => ("make it the signer", format!("signer {sender}")),
        Halt::KeepsReverting { .. } => ("allow a retry", "publish --retry".into()),
        _ => return None,
    };
    let advice = format!("{}run `rootseal {command}`", halt.to_string().strip_suffix(remedy)?);
    Some(match halt {
        Halt::UnknownAnchor { sequence } => {
            advice.replace("accept it as lost", &format!("run `rootseal publish --accept-lost {sequence}`"))
        }
        _ => advice,
    })
}

/// A reader's note, with the flag that it hints at.
pub(crate) fn explain_note(Note { text, hint, .. }: Note, reading: &Options) -> String {
    let advice = match hint {
        Some(Hint::Unused(setting, format)) => {
            return flag_of(setting)
                .map_or(text, |flag| format!("`{flag}` does not apply to the format {format}"));
        }
        Some(Hint::OtherDelimiter(other)) => {
            return with_others(format!("{text}, but `--delimiter {other}` fits too"), reading);
        }
        Some(Hint::Remedy(it)) => {
            return format!("{text}; {}, {}", it.purpose, pass(&flags_after(reading, &it.changes)));
        }
        Some(Hint::ReadAsCsv) => "if it is a table and you want a record for each row, pass `--format csv`",
        Some(Hint::EachEvent) => "to make each event a record, pass `--each /epcisBody/eventList`",
        Some(Hint::NameEncoding) => "`--encoding` names another",
        Some(Hint::NameSheet) => "read one with --sheet",
        Some(Hint::NoDelimiter) => "for a table of one column, pass `--delimiter none`",
        Some(Hint::NoHeader) => "if it is, pass `--no-header`",
        Some(Hint::LaterHeader) => "if it is, pass `--header-line`",
        Some(Hint::EarlierHeader) => "`--header-line` names the header's line",
        Some(Hint::WiderHeader) => "if the header is wrong, pass `--header-line` or `--delimiter`",
        Some(Hint::MoreColumns) => "if it has more, pass `--header-line` or `--delimiter`",
        _ => return text,
    };
    with_others(format!("{text}; {advice}"), reading)
}

/// The flags in force that `advice` does not speak of. A flag that is given alone would replace them.
fn others(advice: &str, reading: &Options) -> Vec<Flag> {
    let names = |name: &str| advice.contains(&format!("--{name}"));
    let mut flags = flags_after(reading, &[]);
    flags.retain(|&(name, _)| match name {
        "no-header" | "header-line" => !names("no-header") && !names("header-line"),
        name => !names(name),
    });
    flags
}

fn with_others(advice: String, reading: &Options) -> String {
    match others(&advice, reading).as_slice() {
        [] => advice,
        flags => format!("{advice}; along with that, {}", pass(flags)),
    }
}

/// A folder's file gets a whole command, as it must keep the source and the stream that the folder gives it.
fn of_input(error: &InputError) -> Option<String> {
    let Some((path, of_folder)) = &error.alone else {
        return error.explain_doubt(pass).or_else(|| Some(with_others(of_ingest(error)?, &error.reading)));
    };
    let command = |flags: &[Flag]| {
        let words = [quoted(&path.to_string_lossy()), as_flags(&[of_folder.as_slice(), flags].concat())];
        format!("`rootseal add {}`", words.join(" ").trim_end())
    };
    error.explain_doubt(|flags| format!("run {}", command(flags))).or_else(|| {
        let advice = of_ingest(error)?;
        Some(format!("{advice}; add the flag to {}", command(&others(&advice, &error.reading))))
    })
}

fn flag_of(setting: Setting) -> Option<&'static str> {
    Some(match setting {
        Setting::Encoding => "--encoding",
        Setting::Delimiter => "--delimiter",
        Setting::NoHeader => "--no-header",
        Setting::HeaderLine => "--header-line",
        Setting::Sheet => "--sheet",
        Setting::Each => "--each",
        Setting::Columns => "--columns",
        Setting::Lines => "--lines",
        Setting::NoQuotes => "--no-quotes",
        Setting::SkipSpaces => "--skip-spaces",
        Setting::AllTables => "--all-tables",
        _ => return None,
    })
}

fn of_store(error: &StoreError) -> Option<String> {
    Some(match error {
        StoreError::NotFound(_) => {
            format!("{error}; create one with `rootseal init`, or name one with --store")
        }
        StoreError::Narrow { index: Some(_), .. } => {
            format!("{error}; to leave such records out, pass --withhold-plain")
        }
        StoreError::Damaged(cause) => {
            format!("the store is damaged: {cause}; run `rootseal fsck`, and restore a backup")
        }
        _ => return None,
    })
}

fn of_ingest(error: &IngestError) -> Option<String> {
    let message = error.to_string();
    let place = message.strip_suffix(&error.cause.to_string())?;
    Some(format!("{place}{}", of_ingest_cause(&error.cause)?))
}

fn of_ingest_cause(cause: &Cause) -> Option<String> {
    const WHOLE: &str = "`--format file` to certify the file whole";
    Some(match cause {
        Cause::Workbook(error) => return of_workbook(error),
        Cause::Doubt(doubt) => doubt.explain(|changes| pass(&flags_after(&Options::default(), changes))),
        Cause::Zip => format!("{cause}; pass `--format xlsx`, or {WHOLE}"),
        Cause::NotText | Cause::TooLarge => format!("{cause}, or pass {WHOLE}"),
        Cause::Undecodable | Cause::MixedEncodings => format!("{cause} with `--encoding`"),
        Cause::AmbiguousEncoding { later, .. } => format!("{cause}, as in `--encoding {later}`"),
        Cause::SeveralDocuments => format!("{cause}; for one value a line, pass `--format jsonl`"),
        Cause::UnfinishedLine => format!("{cause}; for a document of several lines, pass `--format json`"),
        Cause::TextAfterQuote { .. } => {
            cause.to_string().replace("check the delimiter", "check `--delimiter`")
        }
        Cause::AmbiguousDelimiter(..) => format!("{cause} with `--delimiter`"),
        Cause::AmbiguousHeader(_) => format!("{cause} with `--header-line`"),
        Cause::NoHeader => format!("{cause}; check `--header-line`"),
        Cause::BadPointer(_) => format!("{cause}; `--each` takes one such as /epcisBody/eventList"),
        Cause::NoArray(_) => format!("{cause}; check `--each`"),
        Cause::NoStreamColumn(_) => format!("{cause}; check `--stream-column`"),
        Cause::NoStream(_) => format!("{cause}; `--stream-column` needs it in every record"),
        _ => return None,
    })
}

fn pass(flags: &[Flag]) -> String {
    format!("pass `{}`", as_flags(flags))
}

/// Flags as they are typed into a shell.
fn as_flags(flags: &[Flag]) -> String {
    let flag = |(name, value): &Flag| match value {
        None => format!("--{name}"),
        Some(value) => format!("--{name}{}{}", if value.starts_with('-') { '=' } else { ' ' }, quoted(value)),
    };
    flags.iter().map(flag).collect::<Vec<_>>().join(" ")
}

fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_.,:/".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn of_workbook(error: &WorkbookError) -> Option<String> {
    Some(match error {
        WorkbookError::SeveralSheets(_) => format!("{error} with --sheet"),
        WorkbookError::OnlyHidden(sheets) => {
            format!("no visible sheet holds data; choose a hidden one with --sheet: {sheets}")
        }
        WorkbookError::NoSuchSheet { wanted, sheets } => {
            format!("there is no sheet {wanted:?}; give --sheet one of {sheets}")
        }
        _ => return None,
    })
}

fn of_export(error: &ExportError) -> Option<String> {
    Some(match error {
        ExportError::SingleStrategy => format!("{error}; hand over `rootseal receipt --all` instead"),
        ExportError::NoSuchStream(_) => format!("{error}; `rootseal status` lists them"),
        _ => return None,
    })
}

fn of_audit(error: &AuditError) -> Option<String> {
    Some(match error {
        AuditError::NotABundle(cause) if cause.ends_with("upgrade rootseal") => return None,
        AuditError::NotABundle(_) => format!("{error}; give a file that `rootseal export` wrote"),
        AuditError::SealsOnly => format!("{error}; name one with --state"),
        AuditError::NotSealsOnly => format!("{error}; leave out --state, or ask for `export --seals-only`"),
        _ => return None,
    })
}

fn of_watch(error: &WatchError) -> Option<String> {
    Some(match error {
        WatchError::NoPublisher => format!("{error}; give --publisher"),
        WatchError::UnknownRegistry(_) => {
            format!("{error}; name it with --registry only if you know how it was deployed")
        }
        WatchError::BadToken => format!("{error}; check ROOTSEAL_TOKEN"),
        _ => return None,
    })
}

fn of_evidence(error: &EvidenceError) -> Option<String> {
    matches!(error, EvidenceError::Absent)
        .then(|| format!("{error}; ask for one made with `receipt --evidence`, or verify it online"))
}

// A transparent variant hides its error from the chain, so the next functions look inside.

fn of_publish(error: &PublishError) -> Option<String> {
    Some(match error {
        PublishError::Store(error) => return of_store(error),
        PublishError::Halted(halt) => return of_halt(halt),
        PublishError::NoKey => format!("{error}; set ROOTSEAL_PRIVATE_KEY or give --keystore"),
        PublishError::NoRegistryInSingle => format!("{error}; leave out --registry"),
        PublishError::NotThePublisher { .. } => {
            format!("{error}; give the publisher's --keystore, or use --calldata")
        }
        PublishError::CannotDeployYet(wait) | PublishError::StillDeploying(wait) => {
            format!("{error}{}", flag_for(wait))
        }
        _ => return None,
    })
}

fn of_log(error: &rootseal::Error) -> Option<String> {
    match error {
        rootseal::Error::Store(error) => of_store(error),
        rootseal::Error::Publish(error) => of_publish(error),
        rootseal::Error::Input(error) => of_input(error),
        rootseal::Error::Export(error) => of_export(error),
        rootseal::Error::EmptySelector => {
            Some(format!("{error}; give an INDEX, or flags such as --stream or --where"))
        }
        rootseal::Error::NoneAnchored(_) => Some(format!("{error}; run `rootseal publish`")),
        rootseal::Error::NoDossierInSingle => Some(format!("{error} with `rootseal receipt`")),
        rootseal::Error::SandboxStore => Some(format!("{error}; make another with `rootseal init --rpc`")),
        _ => None,
    }
}

fn of_serve(error: &ServeError) -> Option<String> {
    match error {
        ServeError::Listen { .. } => Some(format!("{error} with --listen")),
        ServeError::Store(error) => of_store(error),
        ServeError::Publish(error) => of_publish(error),
        ServeError::Log(error) => of_log(error),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use rootseal_ingest::Reader;

    use super::*;

    #[test]
    fn advice_comes_once_however_the_error_is_wrapped() {
        #[derive(Debug, thiserror::Error)]
        #[error("{0}")]
        struct Repeats(#[source] StoreError);

        let missing = || StoreError::NotFound("data".into());
        assert_eq!(missing().to_string(), "there is no store at data");
        let reports: [eyre::Report; 3] =
            [missing().into(), ServeError::Publish(missing().into()).into(), Repeats(missing()).into()];
        for report in reports {
            assert_eq!(
                explain_chain(&report.wrap_err("cannot start")),
                "cannot start: there is no store at data; create one with `rootseal init`, or name one with --store"
            );
        }
    }

    #[test]
    fn each_halt_s_remedy_becomes_its_command() {
        let (publisher, sender, hash) = (Address::ZERO, Address::ZERO, Default::default());
        for (halt, command) in [
            (Halt::UnknownAnchor { sequence: 8 }, "run `rootseal disown 8`"),
            (Halt::UnknownAnchor { sequence: 8 }, "run `rootseal publish --accept-lost 8`"),
            (Halt::FalseCount { sequence: 8, stated: 9, actual: 1 }, "run `rootseal disown 8`"),
            (Halt::UnknownTransaction { hash }, "run `rootseal publish --despite-other-store`"),
            (Halt::NotAuthorized { publisher, sender }, "run `rootseal signer 0x0000"),
            (Halt::KeepsReverting { count: 3 }, "run `rootseal publish --retry`"),
        ] {
            assert!(!halt.to_string().contains("rootseal"));
            assert!(explain(&rootseal::Error::Publish(halt.into())).contains(command), "{command}");
        }
    }

    #[test]
    fn notes_get_the_flags_that_they_hint_at() {
        let mut options = Options::default();
        options.sheet = Some("1".into());
        for (name, bytes, expected) in [
            ("a.csv", &b"a,b\nx,1\n"[..], "`--sheet` does not apply to the format csv"),
            (
                "a.csv",
                b"lot;t, C\nA;4,5\n",
                "the delimiter semicolon was assumed, but `--delimiter comma` fits too",
            ),
            (
                "a.csv",
                b"lot,4.5\nB,3\n",
                "line 1 was taken as the header but looks like data: \"lot, 4.5\"; if it is, pass `--no-header`",
            ),
            (
                "a.csv",
                b"n\nDoe, J\nRoe, K\n",
                "one column; if it has more, pass `--header-line` or `--delimiter`",
            ),
            ("a.csv", b"a,b\ncaf\xe9,1\n", "was assumed; `--encoding` names another"),
            (
                "a.txt",
                b"a",
                "the file is taken whole; if it is a table and you want a record for each row, pass `--format csv`",
            ),
        ] {
            let directory = tempfile::tempdir().unwrap();
            let path = directory.path().join(name);
            std::fs::write(&path, bytes).unwrap();
            let mut reader = Reader::open(&path, &options).unwrap();
            while reader.next_row().unwrap().is_some() {}
            assert!(!reader.notes().concat().contains("--"), "{:?}", reader.notes());
            let notes: Vec<_> = reader
                .hinted_notes()
                .into_iter()
                .map(|note| explain_note(note, &Options::default()))
                .collect();
            assert!(notes.iter().any(|note| note.ends_with(expected)), "{expected} is not in {notes:?}");
        }
    }

    #[test]
    fn a_flag_can_stand_inside_a_message() {
        let message = of_ingest_cause(&Cause::TextAfterQuote { closed_on: 3 }).unwrap();
        assert!(message.contains("follows; check `--delimiter`, and write"), "{message}");
    }
}
