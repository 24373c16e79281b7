use std::path::Path;

use rootseal_receipt::{Digest, Record};
use rootseal_tree::Hasher;

use crate::error::Fault;
use crate::input::Input;
use crate::note::{Hint, Note};
use crate::row::{Row, Rows};

/// All of the bytes as one record.
pub(crate) struct WholeFile {
    name: String,
}

impl WholeFile {
    pub(crate) fn new(path: &str) -> Self {
        let name = Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path);
        Self { name: name.to_owned() }
    }
}

impl Rows for WholeFile {
    fn notes(&self) -> Vec<Note> {
        const WHOLE: &str = "the file is taken whole";
        match Path::new(&self.name).extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("xls" | "xlsb" | "ods" | "numbers") => vec![Note::plain(format!(
                "{WHOLE}; if it is a table and you want a record for each row, save it as .xlsx or .csv"
            ))],
            Some("txt") => vec![Note::hinting(Hint::ReadAsCsv, WHOLE)],
            _ => Vec::new(),
        }
    }

    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        // This also leaves out a file of no bytes: most likely a failed export, and not worth a transaction.
        if input.peek()?.is_none() {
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
