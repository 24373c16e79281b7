//! Reads one table as text or as a sheet, and gives its records in a short form.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use rootseal_ingest::{Cause, Doubt, Format, IngestError, Options, Reader};
use zip::{ZipWriter, write::SimpleFileOptions};

use crate::drain;

/// A file's name and bytes.
#[derive(Clone)]
pub(crate) struct File(pub(crate) &'static str, pub(crate) Vec<u8>);

pub(crate) fn csv(text: &str) -> File {
    File("in.csv", text.into())
}

/// The table as text and, unless it has quotes or another delimiter, with semicolons and as a sheet.
pub(crate) fn forms(text: &str) -> Vec<File> {
    let mut forms = vec![csv(text), csv(&text.replace('\n', "\r\n"))];
    if !text.contains(['"', ';', '\t', '|']) && !text.contains(", ") {
        forms.extend([csv(&text.replace(',', ";")), sheet(text)]);
    }
    forms
}

pub(crate) fn sheet(text: &str) -> File {
    let cell = |cell: &str| format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, cell.replace('&', "&amp;"));
    let rows: String = text
        .lines()
        .map(|line| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>()))
        .collect();
    let link = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="a" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, xml) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            r#"<workbook xmlns:r="r"><sheets><sheet name="A" r:id="a"/></sheets></workbook>"#.into(),
        ),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "a.xml")),
        ("xl/a.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ] {
        zip.start_file(path, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    File("in.xlsx", zip.finish().unwrap().into_inner())
}

impl File {
    /// Each record as `key=value` pairs, without its empty cells, and the reader at its end.
    pub(crate) fn read(&self, options: &Options) -> Result<(Vec<String>, Reader), IngestError> {
        let mut options = options.clone();
        options.format_by_name = true;
        let mut reader = Reader::from_reader(self.0, Cursor::new(self.1.clone()), &options)?;
        let is_whole = reader.format() == Format::File;
        let records =
            drain(&mut reader)?.into_iter().map(|(_, text)| if is_whole { text } else { short(&text) });
        Ok((records.collect(), reader))
    }

    /// Also checks that the reader knows whether the release read the same.
    #[track_caller]
    pub(crate) fn records(&self, options: &Options) -> Vec<String> {
        let (records, reader) =
            self.read(options).unwrap_or_else(|error| panic!("{}: {error}", self.shown()));
        if !reader.differs_from_release() {
            assert_eq!(self.as_released(options).as_ref(), Some(&records), "{}", self.shown());
        }
        records
    }

    pub(crate) fn as_released(&self, options: &Options) -> Option<Vec<String>> {
        let mut options = options.clone();
        options.as_released = true;
        self.read(&options).ok().map(|(records, _)| records)
    }

    #[track_caller]
    pub(crate) fn doubt(&self, options: &Options) -> (u64, Doubt) {
        match self.read(options) {
            Err(IngestError { line: Some(line), cause: Cause::Doubt(doubt), .. }) => (line, *doubt),
            other => panic!("{} gives no doubt: {other:?}", self.shown()),
        }
    }

    pub(crate) fn shown(&self) -> String {
        format!("{} {:?}", self.0, str::from_utf8(&self.1).unwrap_or_default())
    }
}

fn short(record: &str) -> String {
    let cells: BTreeMap<String, String> = serde_json::from_str(record).unwrap();
    let pairs = cells.iter().filter(|(_, cell)| !cell.is_empty()).map(|(key, cell)| format!("{key}={cell}"));
    pairs.collect::<Vec<_>>().join(" ").replace("column ", "")
}

pub(crate) fn with(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}
