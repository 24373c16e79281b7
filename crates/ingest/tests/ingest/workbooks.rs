use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_ingest::{Format, Header, IngestError, Options, Reader};
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

use crate::{drain, options};

const WRITTEN: [&[u8]; 3] = [
    include_bytes!("fixtures/xlsxwriter.xlsx"),
    include_bytes!("fixtures/openpyxl-1904.xlsx"),
    include_bytes!("fixtures/openpyxl-iso.xlsx"),
];
const ONE: &str = "<row><c><v>1</v></c></row>";

/// A workbook's parts, each with its path.
#[derive(Clone)]
pub(crate) struct Parts(pub(crate) Vec<(String, Vec<u8>)>);

impl Parts {
    /// Sheets are (name, state, rows).
    pub(crate) fn of(sheets: &[(&str, &str, &str)]) -> Self {
        let (mut parts, mut tabs, mut links) = (Self(Vec::new()), String::new(), String::new());
        for (id, (name, state, rows)) in sheets.iter().enumerate() {
            tabs += &format!(r#"<sheet name="{name}" state="{state}" r:id="{id}"/>"#);
            links += &format!(r#"<Relationship Id="{id}" Type="/worksheet" Target="{id}.xml"/>"#);
            parts = parts.with(
                &format!("xl/{id}.xml"),
                format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
            );
        }
        let main = r#"<Relationship Type="/officeDocument" Target="xl/workbook.xml"/>"#;
        parts
            .with("_rels/.rels", format!("<Relationships>{main}</Relationships>"))
            .with("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"))
            .with("xl/workbook.xml", format!("<workbook><sheets>{tabs}</sheets></workbook>"))
    }

    pub(crate) fn sheet(rows: &str) -> Self {
        Self::of(&[("S", "visible", rows)])
    }

    pub(crate) fn with(mut self, path: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.0.push((path.to_owned(), bytes.into()));
        self
    }

    /// Puts `xml` before the closing tag of the element, in whichever part has it.
    pub(crate) fn ending(mut self, element: &str, xml: &str) -> Self {
        let tag = format!("</{element}>");
        for (_, bytes) in &mut self.0 {
            *bytes = str::from_utf8(bytes).unwrap().replace(&tag, &format!("{xml}{tag}")).into();
        }
        self
    }

    fn strings(self, strings: &str) -> Self {
        self.with("xl/sharedStrings.xml", format!(r#"<sst uniqueCount="99999999999999">{strings}</sst>"#))
    }

    /// Gives every cell the number format with this id, or else this code.
    pub(crate) fn format(self, code: &str) -> Self {
        let escaped = code.replace('"', "&quot;").replace('<', "&lt;");
        let id = code.strip_prefix("id ").unwrap_or("164");
        let formats = format!(r#"<numFmts><numFmt numFmtId="164" formatCode="{escaped}"/></numFmts>"#);
        self.with(
            "xl/styles.xml",
            format!(r#"<styleSheet>{formats}<cellXfs><xf numFmtId="{id}"/></cellXfs></styleSheet>"#),
        )
    }

    pub(crate) fn zip(&self) -> Vec<u8> {
        self.zip_as(CompressionMethod::Stored)
    }

    fn zip_as(&self, method: CompressionMethod) -> Vec<u8> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (path, bytes) in &self.0 {
            zip.start_file(path, SimpleFileOptions::default().compression_method(method)).unwrap();
            zip.write_all(bytes).unwrap();
        }
        zip.finish().unwrap().into_inner()
    }
}

fn sheet(rows: &str, strings: &str) -> Vec<u8> {
    Parts::sheet(rows).strings(strings).zip()
}

pub(crate) fn open(file: &[u8], set: impl FnOnce(&mut Options)) -> Result<Reader, IngestError> {
    let mut options = options(Format::Xlsx);
    options.header = Header::None;
    set(&mut options);
    Reader::from_reader("in", Cursor::new(file.to_vec()), &options)
}

/// Each row's number, and its cells from column A to the last filled.
type Grid = Vec<(u64, Vec<String>)>;

fn grid(reader: &mut Reader) -> Result<Grid, IngestError> {
    let cells = |text: String| {
        let mut cells = Vec::new();
        for (key, cell) in serde_json::from_str::<BTreeMap<String, String>>(&text).unwrap() {
            let column: usize = key.strip_prefix("column ").unwrap().parse().unwrap();
            cells.resize(cells.len().max(column), String::new());
            cells[column - 1] = cell;
        }
        cells
    };
    Ok(drain(reader)?.into_iter().map(|(line, text)| (line, cells(text))).collect())
}

pub(crate) fn read_as_released(file: &[u8]) -> Result<Grid, IngestError> {
    grid(&mut open(file, |options| options.as_released = true)?)
}

/// Also checks that the reader owns up to any difference from the release.
pub(crate) fn read(file: &[u8]) -> Result<Grid, IngestError> {
    let mut reader = open(file, |_| {})?;
    let rows = grid(&mut reader)?;
    assert!(reader.differs_from_release() || read_as_released(file).unwrap() == rows);
    Ok(rows)
}

#[track_caller]
pub(crate) fn assert_refused(file: &[u8], cause: &str) {
    let message = read(file).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn writers_and_date_systems_agree() {
    let expected = "007| a\nb |4.6|3|TRUE|2024-02-29|2024-02-29T13:05:07|08:30:00|PT36H5M0S";
    for file in WRITTEN {
        let rows = read(file).unwrap();
        assert_eq!((rows.len(), rows[0].0, &*rows[0].1.join("|")), (1, 2, expected));
    }
}

#[test]
fn cells_are_their_stored_values() {
    let strings = "<si/><si><r><t>a</t></r><r><rPr><b/></rPr><t> b </t></r><rPh><t>no</t></rPh></si>";
    for (cell, expected) in [
        (r#"<c t="s"><v>1</v></c>"#, "a b "),
        (r#"<c t="inlineStr"><is><t>a_x0009_&#10;&amp;_x005F_x0041_</t></is></c>"#, "a\t\n&_x0041_"),
        (r#"<c t="str"><f>A</f><v>_xD83D__xDE00_</v></c>"#, "😀"),
        (r#"<c t="str"><f>A</f><v/></c>"#, ""),
        (r#"<c t="e"><v>#N/A</v></c>"#, "#N/A"),
        ("<c><f>A</f><v>4.5999999999999996</v></c>", "4.6"),
        ("<c><v>1E-7</v></c>", "0.0000001"),
        ("<c><v>1E+300</v></c>", "1e300"),
    ] {
        let row = format!(r#"<row>{cell}<c r="C1"><v>3.0</v></c></row>"#);
        assert_eq!(read(&sheet(&row, strings)).unwrap()[0].1, [expected, "", "3"]);
    }
}

#[test]
fn formats_decide_only_what_is_a_date() {
    for (value, code, expected) in [
        (45351.5, "mmm-yy", "2024-02-29T12:00:00"),
        (45351.0, "yyyy-mm-dd hh:mm", "2024-02-29T00:00:00"),
        (45351.9999999999, "[$-409]d/m/yy;@", "2024-03-01"),
        (59.0, "d/m/yy", "1900-02-28"),
        (60.0, "d/m/yy", "1900-02-29"),
        (61.0, "d/m/yy", "1900-03-01"),
        (2958465.0, "d/m/yy", "9999-12-31"),
        (2958466.0, "d/m/yy", "2958466"),
        (-1.0, "d/m/yy", "-1"),
        (1.25 / 86400.0, "mm:ss.000", "00:00:01.250"),
        (-1.5, "[h]:mm", "-PT36H0M0S"),
        (4.5, r#"[Red]General" days""#, "4.5"),
        (4.5, "0.0 m", "4.5"),
    ] {
        let file = Parts::sheet(&format!("<row><c><v>{value}</v></c></row>")).format(code).zip();
        assert_eq!(read(&file).unwrap()[0].1, [expected], "{code}");
    }
}

#[test]
fn both_date_systems_have_the_months_up_to_9999() {
    for (from_1904, first_year, mut serial) in [(0, 1900, 1), (1, 1904, 0)] {
        let (mut rows, mut expected) = (String::new(), Vec::new());
        for year in first_year..=9999 {
            // Spreadsheets take 1900 for a leap year.
            let is_leap = year == 1900 || year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
            let lengths = [31, 28 + u32::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
            for (month, length) in (1..).zip(lengths) {
                if year < 2105 || year % 100 == 0 || year == 9999 {
                    rows +=
                        &format!("<row><c><v>{serial}</v></c><c><v>{}</v></c></row>", serial + length - 1);
                    expected.push([1, length].map(|day| format!("{year}-{month:02}-{day:02}")));
                }
                serial += length;
            }
        }
        let system = format!(r#"<workbookPr date1904="{from_1904}"/>"#);
        let file = Parts::sheet(&rows).format("id 14").ending("workbook", &system).zip();
        assert_eq!(read(&file).unwrap().into_iter().map(|(_, cells)| cells).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn sheets_are_chosen_or_listed() {
    let open = |first, wanted: Option<&str>| {
        let file = Parts::of(&[("A", "visible", first), ("B", "visible", ONE), ("C", "hidden", ONE)]).zip();
        open(&file, |options| options.sheet = wanted.map(str::to_owned))
    };
    let chosen = |reader: Reader| reader.detected().into_iter().find(|it| it.0 == "sheet").unwrap().1;
    let only = open(r#"<row><c s="3"/></row>"#, None).unwrap();
    assert!(only.notes()[0].contains(r#"hidden sheets: "C""#));
    assert_eq!(only.left_out().sheets, ["A", "C"]);
    assert_eq!(chosen(only), "B");
    assert_eq!(chosen(open(ONE, Some("c")).unwrap()), "C");
    assert_eq!(chosen(open(ONE, Some("2")).unwrap()), "B");
    let refusal = |wanted| open(ONE, wanted).unwrap_err().to_string();
    assert!(refusal(None).contains(r#""A", "B"; choose one"#));
    assert!(refusal(Some("4")).contains(r#"one of "A", "B", "C""#));
}

#[test]
fn faults_are_named() {
    assert_refused(
        &sheet(r#"<row r="7"><c r="AB7"><f>A</f><v/></c></row>"#, ""),
        r#"sheet "S", cell AB7: the formula"#,
    );
    assert_refused(&sheet(r#"<row><c t="s"><v>5</v></c></row>"#, ""), "5 is no value");
    assert_refused(&sheet(r#"<row><c r="7"/></row>"#, ""), "out of order");
    assert_refused(b"a,b\n", "no zip archive");
    assert_refused(&WRITTEN[0][..2000], "incomplete");
    let mut compound = vec![0xd0, 0xcf, 0x11, 0xe0];
    assert_refused(&compound, "old .xls");
    compound.extend("EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes));
    assert_refused(&compound, "encrypted");
    let mut changed = sheet(ONE, "");
    let at = changed.windows(4).position(|bytes| bytes == b"<v>1").unwrap();
    changed[at + 3] = b'2';
    assert_refused(&changed, "checksum");
}

#[test]
fn limits_hold() {
    let rows = read(&sheet(r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#, "")).unwrap();
    assert_eq!((rows.len(), rows[0].0, rows[0].1.len()), (1, 1_048_576, 16_384));
    assert_refused(&sheet(r#"<row><c r="XFE1"/></row>"#, ""), "16,384 columns");
    assert_refused(&sheet(&"<a>".repeat(100), ""), "64 levels");
    assert_refused(&sheet(&" ".repeat(2 << 20), ""), "1 MiB");
    let long = format!("<si><t>{}</t></si>", "x".repeat(1 << 20));
    let row = format!("<row>{}</row>", r#"<c t="s"><v>0</v></c>"#.repeat(17));
    assert_refused(&sheet(&row, &long), "16 MiB in one row");
    let bomb = Parts::sheet(ONE).strings(&long.repeat(48)).zip_as(CompressionMethod::Deflated);
    assert_refused(&bomb, "200 times");
}

#[test]
fn a_damaged_file_is_refused_or_read_unchanged() {
    let mut random = StdRng::seed_from_u64(6);
    let expected = read(WRITTEN[0]).unwrap();
    for _ in 0..500 {
        let mut file = WRITTEN[0].to_vec();
        let at = random.random_range(0..file.len());
        file[at] = random.random();
        if let Ok(rows) = read(&file) {
            assert_eq!(rows, expected, "byte {at}");
        }
    }
}
