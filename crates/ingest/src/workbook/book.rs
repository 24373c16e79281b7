//! What all sheets share: their list, the strings and the number formats.

use std::collections::HashMap;

use super::error::{Result, WorkbookError, damaged};
use super::package::Package;
use super::value::Kind;

const MAX_STRINGS: usize = 16_000_000;
const MAX_STRING_BYTES: usize = 256 << 20;
const MAX_FORMATS: usize = 1_000_000;
const MAX_LINKS: usize = 10_000;
const MAX_NAME: usize = 1024;

pub(super) struct SheetEntry {
    pub(super) name: String,
    pub(super) path: String,
    pub(super) hidden: bool,
    /// False for a chart, which has a tab but no cells.
    pub(super) has_grid: bool,
}

#[derive(Default)]
pub(super) struct Book {
    pub(super) sheets: Vec<SheetEntry>,
    pub(super) from_1904: bool,
    /// The writer asks for formulas to be calculated, so their results may be placeholders.
    pub(super) uncalculated: bool,
    kinds: Vec<Kind>,
    strings: String,
    string_ends: Vec<u32>,
}

struct Link {
    kind: String,
    path: String,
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
        let mut book = Self::default();
        book.read_sheets(package, &main, &links)?;
        for (kind, usual) in [("styles", "xl/styles.xml"), ("sharedStrings", "xl/sharedStrings.xml")] {
            let linked = links.values().filter(|link| link.kind == kind).map(|link| &*link.path);
            let Some(path) = linked.min().or(package.has(usual).then_some(usual)) else {
                continue;
            };
            match kind {
                // Some writers link to strings that they never write; a cell that needs one fails.
                "sharedStrings" if !package.has(path) => {}
                "styles" => book.read_formats(package, path)?,
                _ => book.read_strings(package, path)?,
            }
        }
        Ok(book)
    }

    pub(super) fn string(&self, index: usize) -> Option<&str> {
        let end = *self.string_ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.string_ends[before]);
        self.strings.get(start as usize..end as usize)
    }

    /// Says what the numbers of a style stand for. A missing style gives `None`, so that a date cannot pass for a number.
    pub(super) fn kind(&self, style: u32) -> Option<Kind> {
        self.kinds.get(style as usize).copied().or((style == 0).then_some(Kind::Number))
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
                self.uncalculated = xml.flag("fullCalcOnLoad")?;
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
                    custom.insert(id, Kind::of(&code));
                }
            }
        }
        let kind = |id| custom.get(&id).copied().unwrap_or(Kind::built_in(id));
        self.kinds = ids.into_iter().map(kind).collect();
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

fn check_list(length: usize, name_bytes: usize) -> Result<()> {
    if length == MAX_LINKS || name_bytes > MAX_NAME {
        return Err(WorkbookError::Limit("10,000 sheets or parts, with names of 1 KiB"));
    }
    Ok(())
}

/// The parts that `owner` refers to, by relationship id.
fn links(package: &mut Package, owner: &str) -> Result<HashMap<String, Link>> {
    let (folder, name) = owner.rsplit_once('/').unwrap_or(("", owner));
    let mut xml = package.part(&format!("{folder}/_rels/{name}.rels"))?;
    let mut links = HashMap::new();
    xml.root()?;
    while xml.child(1)? {
        let [id, kind, target] =
            ["Id", "Type", "Target"].map(|name| xml.attribute(name).map(Option::unwrap_or_default));
        let (id, kind, target) = (id?, kind?, target?);
        check_list(links.len(), id.len().max(kind.len()).max(target.len()))?;
        let base = if target.starts_with('/') { "" } else { folder };
        let mut steps = Vec::new();
        for step in base.split('/').chain(target.split(['/', '\\'])) {
            match step {
                "" | "." => {}
                ".." => _ = steps.pop(),
                _ => steps.push(step),
            }
        }
        let kind = kind.rsplit('/').next().unwrap_or_default().to_owned();
        links.insert(id, Link { kind, path: steps.join("/") });
    }
    xml.finish()?;
    Ok(links)
}
