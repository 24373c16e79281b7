//! What writers other than Excel store, and how release 0.1.0 read it.

use crate::drain;
use crate::workbooks::{Parts, assert_refused, open, read, read_as_released};

#[track_caller]
fn assert_cell(stored: &str, code: &str, today: &str, released: &str) {
    let file = Parts::sheet(&format!("<row><c><v>{stored}</v></c></row>")).format(code).zip();
    assert_eq!(read(&file).unwrap()[0].1, [today], "{stored} as {code}");
    assert_eq!(read_as_released(&file).unwrap()[0].1, [released], "{stored} as {code}, released");
}

#[test]
fn a_whole_number_keeps_its_digits() {
    for (stored, today, released) in [
        ("376104250021234569", "376104250021234569", "376104250021234560"),
        ("376104250021234576.0", "376104250021234576", "376104250021234560"),
        ("+0376104250021234569", "376104250021234569", "376104250021234560"),
        ("-3.76104250021234569E+17", "-376104250021234569", "-376104250021234560"),
        ("37610425002123456900e-2", "376104250021234569", "376104250021234560"),
        ("3.7610425002123457E17", "376104250021234570", "376104250021234560"),
        ("9007199254740993", "9007199254740993", "9007199254740992"),
        ("1234567890123456789012345", "1234567890123456789012345", "1.2345678901234568e24"),
        // As Excel prints the doubles of numbers that were typed with few digits.
        ("3.7610425002123398E+17", "376104250021234000", "376104250021234000"),
        ("6.0221407599999999E+23", "6.02214076e23", "6.02214076e23"),
        ("1234567890123456.75", "1234567890123456.8", "1234567890123456.8"),
        ("-0", "0", "0"),
    ] {
        assert_cell(stored, "General", today, released);
    }
}

#[test]
fn number_formats_of_every_kind_are_understood() {
    const MOMENT: &str = "2026-03-01T12:00:00";
    for code in [
        r"yyyy\-mm\-dd\ hh:mm:ss\.000",
        r#"yyyy-mm-dd hh:mm:ss"."000"#,
        "yyyy-mm-dd hh:mm:ss,000",
        "yyyy-mm-dd hh:mm:ss:000",
        "yyyy-mm-dd hh:00",
        r#"[=0]"";dd/mm/yyyy"#,
        r#"[Red][<1]"-";[>99999]0;[$-409]d-mmm"#,
        r#"[$-411]ggge"年""#,
        "[$-107041E]ว/ด/ปปปป",
        "bbbb",
    ] {
        assert_cell("46082.5", code, MOMENT, "46082.5");
    }
    for code in [
        "[$-F800]dddd, mmmm dd, yyyy",
        "[DBNum1][$-804]yyyy年m月d日",
        "yyyy-mm-ddThh:mm:ssZ",
        "TT.MM.JJJJ",
        "id 31",
        "id 55",
        "id 71",
        "id 81",
    ] {
        assert_cell("46082.5", code, MOMENT, MOMENT);
    }
    for code in [
        "Standard",
        "Standaard",
        "Estándar",
        "Standardowy",
        "Yleinen",
        "Allmänt",
        "Normál",
        "General m",
        "[<9]0.0;d/m/y",
        "[>9]d/m/y;0.0",
    ] {
        let released = if code.starts_with("[<") { "4.5" } else { "1900-01-04T12:00:00" };
        assert_cell("4.5", code, "4.5", released);
    }
    for code in [
        "G/標準",
        "G/通用格式",
        "Основной",
        "Geral",
        "0.0E+00",
        r"0\ \d",
        "[$€-407] #,##0.00",
        "[Magenta]0",
        "DM 0.00",
        "@",
        "id 59",
    ] {
        assert_cell("4.5", code, "4.5", "4.5");
    }
    assert_cell("0.5", "id 55", "12:00:00", "0.5");
    assert_cell("46082", "dd.mm.yyyy UTC+shift", "2026-03-01", "2026-03-01T00:00:00");
    assert_cell("1.5", r#"[=0]"";[h]:mm"#, "PT36H0M0S", "1.5");
}

#[track_caller]
fn assert_newly_read(parts: &Parts, expected: &[&str]) {
    let rows = read(&parts.zip()).unwrap();
    assert_eq!(rows.iter().map(|(_, cells)| cells.join("|")).collect::<Vec<_>>(), expected);
    assert!(read_as_released(&parts.zip()).is_err());
}

#[test]
fn any_part_may_be_utf16() {
    let parts = Parts::sheet(r#"<row><c t="s"><v>0</v></c><c><v>1</v></c></row>"#)
        .format("id 14")
        .with("xl/sharedStrings.xml", "<sst><si><t>é😀</t></si></sst>");
    for at in 0..parts.0.len() {
        for (start, order) in [
            ("\u{feff}", u16::to_le_bytes as fn(u16) -> [u8; 2]),
            ("\u{feff}<?xml version='1.0' encoding='UTF-16'?>", u16::to_be_bytes),
            ("<?xml version='1.0' encoding='UTF-16'?>", u16::to_le_bytes),
        ] {
            let mut parts = parts.clone();
            let text = format!("{start}{}", str::from_utf8(&parts.0[at].1).unwrap());
            parts.0[at].1 = text.encode_utf16().flat_map(order).collect();
            assert_newly_read(&parts, &["é😀|1900-01-01"]);
        }
    }
}

#[test]
fn empty_attributes_and_styles_mean_none() {
    assert_newly_read(&Parts::sheet(r#"<row r=""><c r="" s="" t=""><v>1</v></c></row>"#), &["1"]);
    let styled = Parts::sheet(r#"<row><c s="2"><v>1</v></c></row>"#);
    for styles in ["", "<styleSheet/>", "<styleSheet><cellXfs/></styleSheet>"] {
        assert_newly_read(&styled.clone().with("xl/styles.xml", styles), &["1"]);
    }
    assert_refused(&styled.format("id 14").zip(), "the format of the cell is missing");
}

#[test]
fn rows_and_cells_may_be_stored_in_any_order() {
    let stored = |cells: &[(&str, u8)]| {
        let row = |(at, value): &(&str, u8)| {
            format!(r#"<row r="{}"><c r="{at}"><v>{value}</v></c></row>"#, &at[1..])
        };
        Parts::sheet(&cells.iter().map(row).collect::<String>())
    };
    assert_newly_read(&stored(&[("B2", 4), ("A1", 1), ("A2", 3), ("B1", 2), ("B1", 2)]), &["1|2", "3|4"]);
    assert_newly_read(&Parts::sheet(r#"<row><c r="B1"><v>2</v></c><c r="A1"><v>1</v></c></row>"#), &["1|2"]);
    assert_refused(
        &stored(&[("A1", 1), ("A1", 2)]).zip(),
        "cell A1: the workbook is damaged or incomplete (the cell is stored twice",
    );
}

#[test]
fn a_row_that_comes_too_late_is_refused() {
    let long = format!("<sst><si><t>{}</t></si></sst>", "x".repeat(1 << 20));
    let rows =
        r#"<row><c t="s"><v>0</v></c></row>"#.repeat(18) + r#"<row r="1"><c r="B1"><v>1</v></c></row>"#;
    assert_refused(&Parts::sheet(&rows).with("xl/sharedStrings.xml", long).zip(), "stored out of order");
}

#[test]
fn notes_and_threads_are_counted_once() {
    let notes = r#"<comments><authors><author/></authors><commentList><comment/><comment/><comment/></commentList></comments>"#;
    let threads =
        r#"<ThreadedComments><threadedComment id="1"/><threadedComment parentId="1"/></ThreadedComments>"#;
    let link = |kind| format!(r#"<Relationship Id="{kind}" Type="/{kind}" Target="{kind}.xml"/>"#);
    let hyperlink = format!(r#"<Relationship Id="h" Type="/hyperlink" Target="{}"/>"#, "x".repeat(2000));
    for (kinds, notes, expected) in [
        (&["comments"][..], notes, 3),
        (&["threadedComment"], notes, 1),
        (&["comments", "threadedComment"], notes, 3),
        (&["comments"], "<comments>", 1),
        (&[], notes, 0),
    ] {
        let links: String = kinds.iter().map(link).collect();
        let parts = Parts::sheet("<row><c><v>1</v></c></row>")
            .with("xl/_rels/0.xml.rels", format!("<Relationships>{hyperlink}{links}</Relationships>"))
            .with("xl/comments.xml", notes)
            .with("xl/threadedComment.xml", threads);
        let mut reader = open(&parts.zip(), |_| {}).unwrap();
        assert_eq!(drain(&mut reader).unwrap().len(), 1);
        assert_eq!(reader.left_out().comments, expected, "{kinds:?}");
    }
    let written = open(include_bytes!("fixtures/xlsxwriter-comments.xlsx"), |_| {}).unwrap();
    assert_eq!(written.left_out().describe(), [r#"the sheet "Limits""#, "2 cell comments"]);
}
