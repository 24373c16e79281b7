//! A formula's stored result is certified only if it was calculated.

use crate::drain;
use crate::workbooks::{Parts, assert_refused, open, read, read_as_released};

const EXCEL: &str = r#"<calcPr calcId="191029"/>"#;
const XLSXWRITER: &str = r#"<calcPr calcId="124519" fullCalcOnLoad="1"/>"#;
const EPPLUS: &str = r#"<calcPr fullCalcOnLoad="1"/>"#;

/// Each row has 120, 20 and 20, and then a formula, in which `#` is the row's number, with its result.
fn book(settings: &str, formulas: &[(&str, &str)]) -> Parts {
    let row = |(at, (formula, result)): (usize, &(&str, &str))| {
        let (formula, kind) =
            (formula.replace('#', &(at + 1).to_string()), if result.is_empty() { "str" } else { "n" });
        format!(
            r#"<row><c><v>120</v></c><c><v>20</v></c><c><v>20</v></c><c t="{kind}"><f>{formula}</f><v>{result}</v></c></row>"#
        )
    };
    Parts::sheet(&formulas.iter().enumerate().map(row).collect::<String>()).ending("workbook", settings)
}

#[track_caller]
fn assert_placeholder(file: &[u8], cell: &str) {
    assert_refused(file, &format!("cell {cell}: the formula's stored result is a placeholder"));
    assert!(read_as_released(file).is_ok());
}

#[test]
fn what_real_libraries_store_for_want_of_a_result_is_refused() {
    assert_placeholder(include_bytes!("fixtures/xlsxwriter-placeholder.xlsx"), "C2");
    assert_refused(
        include_bytes!("fixtures/openpyxl-no-result.xlsx"),
        "cell C2: the formula has no stored result",
    );
}

#[test]
fn poi_is_known_by_its_name() {
    let name = "<Properties><Application>Apache POI</Application></Properties>";
    let poi =
        |first| book("", &[("MAX(A#,7)", first), ("MOD(A#,2)", "0.0")]).with("docProps/app.xml", name).zip();
    assert_placeholder(&poi("0.0"), "D1");
    assert_eq!(read(&poi("120.0")).unwrap()[1].1[3], "0");
}

#[test]
fn a_zero_that_its_row_contradicts_is_refused_whoever_saved_it() {
    for formula in ["A#-B#", "SUM(A#:C#)", "-($A#+B#) * 1.5/C$#"] {
        assert_placeholder(&book(EXCEL, &[(formula, "0")]).zip(), "D1");
    }
    assert!(read(&book(r#"<calcPr fullPrecision="0"/>"#, &[("B#/A#", "0")]).zip()).is_ok());
}

#[test]
fn a_true_zero_is_read() {
    for (settings, formulas) in [
        (EXCEL, &[("COUNTIF(A:A,7)", "0"), ("IF(A#=1,1,T(1))", ""), ("A9-B9", "0"), ("Other!A#", "0")][..]),
        (EXCEL, &[("0.1+0.2-0.3", "0"), ("A#%-1.2", "0"), ("1/E#", "0")]),
        (XLSXWRITER, &[("B#-C#", "0"), ("A#*E#", "0")]),
        (XLSXWRITER, &[("MOD(A#,2)", "0"), ("MOD(A#,7)", "1")]),
        (EPPLUS, &[("MOD(A#,2)", "0"), ("MAX(A#,7)", "120")]),
    ] {
        let file = book(settings, formulas).zip();
        assert_eq!(read(&file).unwrap(), read_as_released(&file).unwrap(), "{formulas:?}");
    }
}

#[test]
fn a_result_that_nothing_vouches_for_is_refused_if_the_writer_asks_for_calculation() {
    assert_placeholder(&book(XLSXWRITER, &[("MAX(A#,7)", "120"), ("MIN(A#,7)", "0")]).zip(), "D2");
    assert_placeholder(&book(XLSXWRITER, &[("MAX(A#,7)", "")]).zip(), "D1");
    assert_placeholder(&book(EPPLUS, &[("B#-C#", "0"), ("MAX(A#,7)", "0.0")]).zip(), "D2");
    let by_sheet =
        book("", &[("MAX(A#,7)", "0")]).ending("worksheet", r#"<sheetCalcPr fullCalcOnLoad="1"/>"#);
    assert_placeholder(&by_sheet.zip(), "D1");
}

#[test]
fn only_the_lines_that_are_read_need_results() {
    let file =
        book(XLSXWRITER, &[("A#-B#", "100"), ("MAX(A#,7)", "0"), ("A#-B#", "100"), ("A#-B#", "100")]).zip();
    let read = |lines: &str| drain(&mut open(&file, |options| options.lines = lines.parse().ok())?);
    assert_eq!(read("3-").unwrap().len(), 2);
    assert!(read("1-2").unwrap_err().to_string().contains("cell D2"));
}

#[test]
fn deep_brackets_are_not_followed() {
    let formula = format!("{}1{}", "(".repeat(100), ")".repeat(100));
    assert!(read(&book(EXCEL, &[(&formula, "0")]).zip()).is_ok());
}
