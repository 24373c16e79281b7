//! What all sheets share: their list, the strings and the number formats.

use std::collections::HashMap;

use super::error::{Result, WorkbookError, damaged};
use super::links::{Link, check_list, links};
use super::number_format::NumberFormat;
use super::package::Package;
use super::placeholder::Results;
use super::release::Release;

const MAX_STRINGS: usize = 16_000_000;
const MAX_STRING_BYTES: usize = 256 << 20;
const MAX_FORMATS: usize = 1_000_000;
/// The `calcId` that XlsxWriter, its ports and openpyxl write. None of them calculates.
const XLSXWRITER: &str = "124519";

pub(super) struct SheetEntry {
    pub(super) name: String,
    pub(super) path: String,
    pub(super) hidden: bool,
    /// False for a chart, which has a tab but no cells.
    pub(super) has_grid: bool,
}

#[derive(Default)]
pub(super) struct Book {
    pub(super) release: Release,
    pub(super) sheets: Vec<SheetEntry>,
    pub(super) from_1904: bool,
    pub(super) results: Results,
    /// Formulas work with numbers as they are shown, not as they are stored.
    pub(super) rounds_as_shown: bool,
    /// The id of each style's number format.
    styles: Vec<u32>,
    formats: HashMap<u32, NumberFormat>,
    general: NumberFormat,
    strings: String,
    string_ends: Vec<u32>,
}

impl Book {
    pub(super) fn read(package: &mut Package) -> Result<Self> {
        if !package.has("_rels/.rels") {
            return Err(WorkbookError::OtherFormat("another kind of zip archive, such as .ods"));
        }
        let main = links(package, "")?.into_values().find(|link| link.kind == "officeDocument");
        let main = main.ok_or_else(|| damaged("it has no main part"))?.path;
        if main.ends_with(".bin") {
            return Err(WorkbookError::OtherFormat("a binary .xlsb file"));
        }
        let links = links(package, &main)?;
        let mut book = Self { release: package.release.clone(), ..Self::default() };
        book.read_sheets(package, &main, &links)?;
        for (kind, usual) in [("styles", "xl/styles.xml"), ("sharedStrings", "xl/sharedStrings.xml")] {
            let linked = links.values().filter(|link| link.kind == kind).map(|link| &*link.path);
            let Some(path) = linked.min().or(package.has(usual).then_some(usual)) else {
                continue;
            };
            match kind {
                // Some writers link to strings that they never write; a cell that needs one fails.
                "sharedStrings" if !package.has(path) => {}
                _ if package.is_empty(path) && book.release.depart() => {}
                "styles" => book.read_formats(package, path)?,
                _ => book.read_strings(package, path)?,
            }
        }
        // POI's streaming writer stores 0 for a formula that it was not told to calculate, and sets no flag.
        if book.results == Results::Calculated && application(package).is_ok_and(|name| name.contains("POI"))
        {
            book.results = Results::AllOrNone;
        }
        Ok(book)
    }

    pub(super) fn string(&self, index: usize) -> Option<&str> {
        let end = *self.string_ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.string_ends[before]);
        self.strings.get(start as usize..end as usize)
    }

    /// A style that is missing from a list of them gives `None`, so that a date cannot pass for a number.
    pub(super) fn format(&self, style: u32) -> Option<&NumberFormat> {
        match self.styles.get(style as usize) {
            Some(id) => self.formats.get(id),
            None => (style == 0 || self.styles.is_empty() && self.release.depart()).then_some(&self.general),
        }
    }

    fn read_sheets(
        &mut self,
        package: &mut Package,
        path: &str,
        links: &HashMap<String, Link>,
    ) -> Result<()> {
        let mut xml = package.part(path)?;
        xml.root()?;
        if !xml.is("workbook") {
            return Err(WorkbookError::OtherFormat("another kind of Office document"));
        }
        while xml.child(1)? {
            if xml.is("workbookPr") {
                self.from_1904 = xml.flag("date1904")?;
            } else if xml.is("calcPr") {
                self.rounds_as_shown =
                    matches!(xml.attribute("fullPrecision")?.as_deref(), Some("0" | "false"));
                if xml.flag("fullCalcOnLoad")? {
                    let is_xlsxwriter = xml.attribute("calcId")?.is_some_and(|id| id == XLSXWRITER);
                    self.results = if is_xlsxwriter { Results::AsGiven } else { Results::AllOrNone };
                }
            } else if xml.is("sheets") {
                while xml.child(2)? {
                    let name = xml.attribute("name")?.unwrap_or_default();
                    check_list(self.sheets.len(), name.len())?;
                    let link = xml.attribute("id")?.and_then(|id| links.get(&id));
                    let hidden = xml.attribute("state")?.is_some_and(|state| state != "visible");
                    if link.is_none() && !hidden {
                        return Err(damaged(format!("sheet {name} is missing")));
                    }
                    self.sheets.push(SheetEntry {
                        name,
                        path: link.map(|link| link.path.clone()).unwrap_or_default(),
                        hidden,
                        has_grid: link.is_some_and(|link| link.kind == "worksheet"),
                    });
                }
            }
        }
        xml.finish()
    }

    fn read_formats(&mut self, package: &mut Package, path: &str) -> Result<()> {
        let mut xml = package.part(path)?;
        let (mut custom, mut ids) = (HashMap::new(), Vec::new());
        xml.root()?;
        while xml.child(1)? {
            let (codes, styles) = (xml.is("numFmts"), xml.is("cellXfs"));
            while (codes || styles) && xml.child(2)? {
                if custom.len() + ids.len() == MAX_FORMATS {
                    return Err(WorkbookError::Limit("1,000,000 cell formats"));
                }
                let id = xml.number("numFmtId")?.unwrap_or(0);
                if styles {
                    ids.push(id);
                } else if let Some(code) = xml.attribute("formatCode")? {
                    custom.insert(id, NumberFormat::parse(&code));
                }
            }
        }
        for &id in &ids {
            custom.entry(id).or_insert_with(|| NumberFormat::built_in(id));
        }
        (self.styles, self.formats) = (ids, custom);
        xml.finish()
    }

    fn read_strings(&mut self, package: &mut Package, path: &str) -> Result<()> {
        let mut xml = package.part(path)?;
        let mut text = String::new();
        xml.root()?;
        while xml.child(1)? {
            if xml.is("si") {
                text.clear();
                xml.rich_text(&mut text)?;
                let end = self.strings.len() + text.len();
                if self.string_ends.len() == MAX_STRINGS || end > MAX_STRING_BYTES {
                    return Err(WorkbookError::Limit("16,000,000 shared strings or 256 MiB of them"));
                }
                self.strings.push_str(&text);
                self.string_ends.push(end as u32);
            }
        }
        xml.finish()
    }
}

/// The program that says it wrote the workbook.
fn application(package: &mut Package) -> Result<String> {
    let (mut xml, mut name) = (package.part("docProps/app.xml")?, String::new());
    xml.root()?;
    while xml.child(1)? {
        if xml.is("Application") {
            xml.text(&mut name)?;
        }
    }
    Ok(name)
}
