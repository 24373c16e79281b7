use std::{fs, io::Cursor};

use rootseal_ingest::Format::{Digests, File, Sha256sum};
use rootseal_ingest::{Cause, Change, Hint, Options, Reader, sha256_record};
use rootseal_receipt::canonicalize;

use crate::{assert_refused, drain, options, read};

const HASH: &str = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

#[test]
fn every_form_of_line_gives_the_hash_and_the_name() {
    for (line, name) in [
        ("@  report.pdf", r#""report.pdf""#),
        ("@ *report.pdf", r#""report.pdf""#),
        ("@ report.pdf", r#""report.pdf""#),
        ("@\treport.pdf", r#""report.pdf""#),
        ("@  *star (1) = x ", r#""*star (1) = x ""#),
        (r"@  dir\new.pdf", r#""dir\\new.pdf""#),
        (r"\@  a\\b\nc\r", r#""a\\b\nc\r""#),
        ("SHA256 (Cantù (1) = x) = @", r#""Cantù (1) = x""#),
        (r"\SHA256 (a\nb) = @", r#""a\nb""#),
        ("SHA2-256(a)= @", r#""a""#),
        ("@", ""),
        ("  @  ", ""),
        ("@  -", ""),
    ] {
        let name = if name.is_empty() { String::new() } else { format!(r#""name":{name},"#) };
        let expected = [(1, format!(r#"{{{name}"sha256":"{HASH}"}}"#))];
        let line = line.replace('@', &HASH.to_uppercase());
        let utf16: Vec<u8> =
            format!("\u{feff}{line}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [line.clone().into_bytes(), format!("{line}\r\n").into_bytes(), utf16] {
            assert_eq!(read(Sha256sum, bytes).unwrap(), expected, "{line}");
        }
    }
}

#[test]
fn a_record_is_canonical_whatever_its_name_holds() {
    let name: String = ('\0'..'\u{100}').chain(['\u{2028}', '😀']).collect();
    let text = sha256_record(&format!("0x{HASH}"), Some(&name)).unwrap();
    assert_eq!(canonicalize(&text).unwrap(), text);
}

#[test]
fn comments_and_a_signature_are_left_out() {
    let list = format!(
        "-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n# a: 0 bytes\n{HASH}  a\n\
         -----BEGIN PGP SIGNATURE-----\nabcd\n-----END PGP SIGNATURE-----\n{HASH}  b\n"
    );
    let mut reader = Reader::from_reader("in", Cursor::new(list), &options(Sha256sum)).unwrap();
    let lines: Vec<_> = drain(&mut reader).unwrap().into_iter().map(|(line, _)| line).collect();
    assert_eq!(lines, [5, 9]);
    assert_eq!(reader.left_out().describe(), ["6 lines (1-2, 4, 6-8)"]);
}

#[test]
fn other_hashes_are_refused_by_name() {
    for (line, message) in [
        (format!("{}  a", &HASH[..32]), "the hash has 32 hex digits like MD5, and"),
        (format!("{HASH}{HASH} *a"), "the hash has 128 hex digits like SHA-512"),
        (format!("SHA256 (a) = {}", &HASH[1..]), "the hash has 63 hex digits, and"),
        (format!("SHA3-256 (a) = {HASH}"), "the hash is SHA3-256, not SHA-256"),
        (format!(r"\{HASH}  a\b"), "the name has an escape"),
        (format!("g{}  a", &HASH[1..]), "expected a line as sha256sum writes it"),
    ] {
        assert_refused(Sha256sum, format!("{HASH}\n{line}\n"), &format!("in, line 2: {message}"));
    }
}

#[test]
fn a_list_that_is_read_in_another_format_gets_a_hint() {
    let (line, expected) = (format!("{HASH}  a\n"), [Change::Format(Sha256sum)]);
    let Cause::Doubt(doubt) = read(Digests, &line).unwrap_err().cause else { panic!("no doubt") };
    assert_eq!(doubt.remedies().next().unwrap().changes, expected);
    let folder = tempfile::tempdir().unwrap();
    for name in ["SHA256SUMS", "sha256sums.txt", "disk.iso.sha256"] {
        let path = folder.path().join(name);
        fs::write(&path, &line).unwrap();
        let reader = Reader::open(&path, &Options::default()).unwrap();
        assert_eq!(reader.format(), File);
        let Some(Hint::Remedy(remedy)) = reader.hinted_notes().remove(0).hint else { panic!("{name}") };
        assert_eq!(remedy.changes, expected);
    }
}
