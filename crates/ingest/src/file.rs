use std::path::Path;

use rootseal_receipt::{Digest, Record};
use rootseal_tree::Hasher;

use crate::error::Fault;
use crate::input::Input;
use crate::note::{Hint, Note};
use crate::row::{Row, Rows};
use crate::{Change, Format, Options, Remedy};

/// What standard input is called.
const UNNAMED: [&str; 3] = ["", "-", "standard input"];

/// All of the bytes as one record.
pub(crate) struct WholeFile {
    name: String,
    /// Unless this format was asked for, a file of no bytes is most likely a failed export, and not worth a transaction.
    takes_empty: bool,
    /// Known once the file is read.
    is_empty: Option<bool>,
}

impl WholeFile {
    pub(crate) fn new(path: &str, options: &Options) -> Self {
        let name = Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path);
        let is_named = !UNNAMED.contains(&path);
        let takes_empty = is_named && options.format == Some(Format::File) && !options.as_released;
        Self { name: name.to_owned(), takes_empty, is_empty: None }
    }
}

impl Rows for WholeFile {
    fn notes(&self) -> Vec<Note> {
        const WHOLE: &str = "the file is taken whole";
        let name = self.name.to_ascii_lowercase();
        let is_list = name.starts_with("sha256sum") && !name.ends_with(".exe")
            || [".sha256", ".sha256sum", ".sha256sums", ".sha256.txt"].iter().any(|end| name.ends_with(end));
        let is_signature = [".asc", ".gpg", ".sig", ".sign"].iter().any(|end| name.ends_with(end));
        if is_list && !is_signature {
            let purpose = "to read it so".into();
            let remedy = Remedy { purpose, changes: vec![Change::Format(Format::Sha256sum)] };
            return vec![Note::hinting(
                Hint::Remedy(remedy),
                format!("{WHOLE}; the format sha256sum would give a record for each hash in it"),
            )];
        }
        match name.rsplit_once('.').map(|(_, extension)| extension) {
            Some("xls" | "xlsb" | "ods" | "numbers") => vec![Note::plain(format!(
                "{WHOLE}; if it is a table and you want a record for each row, save it as .xlsx or .csv"
            ))],
            Some("txt") => vec![Note::hinting(Hint::ReadAsCsv, WHOLE)],
            _ => Vec::new(),
        }
    }

    fn differs_from_release(&self) -> bool {
        self.takes_empty && self.is_empty == Some(true)
    }

    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        if self.is_empty.is_some() {
            return Ok(None);
        }
        if *self.is_empty.insert(input.peek()?.is_none()) && !self.takes_empty {
            return Ok(None);
        }
        let mut hasher = Hasher::new();
        while let chunk @ [_, ..] = input.chunk()? {
            hasher.update(chunk);
            let length = chunk.len();
            input.consume(length);
        }
        Ok(Some(Row {
            stream: None,
            line: 1,
            record: Record::File { digest: Digest(hasher.finish()), name: &self.name },
        }))
    }
}
