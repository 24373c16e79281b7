//! SHA-256 hashes that people already have, as ordinary records.

use rootseal_receipt::{MAX_RECORD_BYTES, Record};

use crate::LeftOut;
use crate::error::{Cause, Fault};
use crate::input::Input;
use crate::lines::Lines;
use crate::row::{Row, Rows};

/// Why a text is not a SHA-256 hash, or not a line of a list of them.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotSha256 {
    /// The text is not hexadecimal.
    #[error("expected a SHA-256 hash: 64 hex digits")]
    NotHex,
    /// The hash has this many hex digits.
    #[error("the hash has {0} hex digits{like}, and a SHA-256 hash has 64", like = like(*.0))]
    Length(usize),
    /// The line says that its hash is of this algorithm.
    #[error("the hash is {0}, not SHA-256; make the list with sha256sum")]
    Algorithm(String),
    /// The line has none of the forms of a list.
    #[error("expected a line as sha256sum writes it: `HASH  NAME`, `SHA256 (NAME) = HASH`, or a hash alone")]
    Line,
    /// A line that starts with a backslash has an unknown escape in its name.
    #[error(r"the name has an escape other than \\, \n and \r")]
    Escape,
}

fn like(digits: usize) -> &'static str {
    match digits {
        32 => " like MD5",
        40 => " like SHA-1",
        56 => " like SHA-224",
        96 => " like SHA-384",
        128 => " like SHA-512",
        _ => "",
    }
}

/// The canonical text of the record for a file's SHA-256 hash, and its name if that is known.
///
/// ```
/// let text = rootseal_ingest::sha256_record(&"AB".repeat(32), Some("report.pdf"))?;
/// assert_eq!(text, format!(r#"{{"name":"report.pdf","sha256":"{}"}}"#, "ab".repeat(32)));
/// # Ok::<(), rootseal_ingest::NotSha256>(())
/// ```
///
/// # Errors
///
/// Unless `hash` is 64 hex digits, in either case and with or without `0x`.
pub fn sha256_record(hash: &str, name: Option<&str>) -> Result<String, NotSha256> {
    let digits = hex_digits(hash.trim()).ok_or(NotSha256::NotHex)?;
    if digits.len() != 64 {
        return Err(NotSha256::Length(digits.len()));
    }
    // serde_json escapes a string as canonical text does.
    let name = name.filter(|name| !name.is_empty()).map(serde_json::Value::from);
    let name = name.map(|name| format!(r#""name":{name},"#)).unwrap_or_default();
    Ok(format!(r#"{{{name}"sha256":"{}"}}"#, digits.to_ascii_lowercase()))
}

fn hex_digits(hash: &str) -> Option<&str> {
    let digits = hash.strip_prefix("0x").or(hash.strip_prefix("0X")).unwrap_or(hash);
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(digits)
}

/// The record for one line of a list.
pub(crate) fn record_of_line(line: &str) -> Result<String, NotSha256> {
    let line = line.trim_ascii_start();
    let unescaped = line.strip_prefix('\\');
    let (hash, name) = split(unescaped.unwrap_or(line))?;
    let name = if unescaped.is_some() { unescape(name)? } else { name.to_owned() };
    // That is what sha256sum calls standard input.
    sha256_record(hash, (name != "-").then_some(&*name))
}

/// A line's hash and name.
fn split(line: &str) -> Result<(&str, &str), NotSha256> {
    let (first, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    if hex_digits(first).is_some() {
        // The mark says whether the file was opened as text or as binary.
        let name = rest.strip_prefix([' ', '*']).unwrap_or(rest);
        return Ok((first, if name.trim_ascii().is_empty() { "" } else { name }));
    }
    let (algorithm, rest) = line.split_once('(').ok_or(NotSha256::Line)?;
    let (name, hash) = rest.rsplit_once('=').ok_or(NotSha256::Line)?;
    let name = name.trim_ascii_end().strip_suffix(')').ok_or(NotSha256::Line)?;
    let is_tag = |tag: &str| {
        (1..=20).contains(&tag.len()) && tag.chars().all(|c| c.is_ascii_alphanumeric() || "-/_".contains(c))
    };
    match algorithm.trim_ascii().to_ascii_uppercase().as_str() {
        "SHA256" | "SHA-256" | "SHA2-256" => Ok((hash, name)),
        other if is_tag(other) => Err(NotSha256::Algorithm(other.to_owned())),
        _ => Err(NotSha256::Line),
    }
}

fn unescape(name: &str) -> Result<String, NotSha256> {
    let (mut plain, mut rest) = (String::new(), name.chars());
    while let Some(character) = rest.next() {
        plain.push(match (character == '\\').then(|| rest.next()) {
            None => character,
            Some(Some('\\')) => '\\',
            Some(Some('n')) => '\n',
            Some(Some('r')) => '\r',
            Some(_) => return Err(NotSha256::Escape),
        });
    }
    Ok(plain)
}

/// A record for each line of a list.
#[derive(Default)]
pub(crate) struct Sha256sum {
    lines: Lines,
    text: String,
    in_signature: bool,
}

impl Rows for Sha256sum {
    fn left_out(&self) -> LeftOut {
        self.lines.left_out.clone()
    }

    /// The release had no such format.
    fn differs_from_release(&self) -> bool {
        true
    }

    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        while let Some((line, text)) = self.lines.next_untrimmed(input)? {
            // Lists are often published inside a PGP signature.
            let trimmed = text.trim_ascii();
            self.in_signature |= trimmed == "-----BEGIN PGP SIGNATURE-----";
            let is_armour =
                trimmed == "-----BEGIN PGP SIGNED MESSAGE-----" || trimmed.starts_with("Hash: SHA");
            if self.in_signature || is_armour || trimmed.starts_with(['#', ';']) {
                self.in_signature &= trimmed != "-----END PGP SIGNATURE-----";
                self.lines.left_out.add_lines(line, line);
                continue;
            }
            self.text = record_of_line(text).map_err(|cause| Cause::NotSha256(cause).on_line(line))?;
            if self.text.len() > MAX_RECORD_BYTES {
                return Err(Cause::TooLarge.on_line(line));
            }
            return Ok(Some(Row { stream: None, line, record: Record::Text(&self.text) }));
        }
        Ok(None)
    }
}
