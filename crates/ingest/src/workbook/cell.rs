//! Reads one cell.

use super::book::Book;
use super::error::{Result, WorkbookError, damaged};
use super::integer::stored_digits;
use super::number_format::{Kind, NumberFormat};
use super::value::{spell, spell_iso};
use super::xml::Xml;

pub(super) struct Cell {
    /// From 1.
    pub(super) column: usize,
    pub(super) text: String,
    /// The value, if it is stored as a number.
    pub(super) number: Option<f64>,
    pub(super) formula: Option<Box<Formula>>,
}

pub(super) struct Formula {
    /// Empty if another cell spells it out.
    pub(super) text: String,
    /// Names the formula that several cells share.
    pub(super) shared: Option<String>,
}

impl Cell {
    /// Reads the current element. Unless it `needs_result`, a formula without one gives an empty cell.
    pub(super) fn read(xml: &mut Xml, book: &Book, column: usize, needs_result: bool) -> Result<Self> {
        let cell_type = xml.filled_attribute("t")?;
        let style = xml.number("s")?.unwrap_or(0);
        let (depth, mut stored, mut inline) = (xml.depth(), None, None);
        let mut cell = Self { column, text: String::new(), number: None, formula: None };
        while xml.child(depth)? {
            if xml.is("v") {
                xml.text(stored.insert(String::new()))?;
            } else if xml.is("is") {
                xml.rich_text(inline.insert(String::new()))?;
            } else if xml.is("f") {
                cell.formula = Some(Box::new(Formula::read(xml, book)?));
            }
        }
        let (cell_type, stored) = match (cell_type.as_deref().unwrap_or("n"), stored, inline) {
            (_, _, Some(text)) | ("str" | "inlineStr", Some(text), _) => return Ok(Self { text, ..cell }),
            (cell_type, Some(stored), _) if !stored.trim().is_empty() => (cell_type, stored),
            _ if cell.formula.is_some() && (needs_result || !book.release.depart()) => {
                return Err(WorkbookError::NoResult);
            }
            _ => return Ok(cell),
        };
        let format = || book.format(style).ok_or_else(|| damaged("the format of the cell is missing"));
        let text = match (cell_type, stored.trim()) {
            ("s", index) => index.parse().ok().and_then(|index| book.string(index)).map(str::to_owned),
            ("b", "1" | "true") => Some("TRUE".to_owned()),
            ("b", "0" | "false") => Some("FALSE".to_owned()),
            ("e", error) => Some(error.to_owned()),
            ("d", date) => {
                let format = format()?;
                Some(
                    book.release
                        .pick(spell_iso(date, format.released), Some(spell_iso(date, format.otherwise))),
                )
            }
            ("n", digits) => {
                cell.number = digits.parse().ok().filter(|number: &f64| number.is_finite());
                cell.number.map(|number| Ok(spell_number(digits, number, format()?, book))).transpose()?
            }
            _ => None,
        };
        cell.text = text.ok_or_else(|| damaged(format!("{stored} is no value of type {cell_type}")))?;
        Ok(cell)
    }

    /// About how much memory it takes.
    pub(super) fn bytes(&self) -> usize {
        let formula =
            |it: &Formula| size_of::<Formula>() + it.text.len() + it.shared.as_ref().map_or(0, String::len);
        size_of::<Self>() + self.text.len() + self.formula.as_deref().map_or(0, formula)
    }
}

impl Formula {
    fn read(xml: &mut Xml, book: &Book) -> Result<Self> {
        let mut formula = Self { text: String::new(), shared: None };
        // The release never looked inside, so it met no fault there.
        if !book.release.is_followed {
            formula.shared = xml.attribute("si")?;
            xml.text(&mut formula.text)?;
        }
        Ok(formula)
    }
}

fn spell_number(stored: &str, number: f64, format: &NumberFormat, book: &Book) -> String {
    let spell_as = |kind: Kind| spell(number, kind, book.from_1904);
    let kind = format.kind(number);
    let today = stored_digits(stored, number).or_else(|| (kind != format.released).then(|| spell_as(kind)));
    book.release.pick(spell_as(format.released), today)
}

/// The column of a reference such as `AB7`, from 1.
pub(super) fn column_number(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_alphabetic);
    letters.fold(0, |number: usize, letter| {
        number.saturating_mul(26).saturating_add(usize::from(letter.to_ascii_uppercase() - b'A') + 1)
    })
}

pub(super) fn column_name(mut number: usize) -> String {
    let mut name = String::new();
    while number > 0 {
        name.insert(0, char::from(b'A' + ((number - 1) % 26) as u8));
        number = (number - 1) / 26;
    }
    name
}
