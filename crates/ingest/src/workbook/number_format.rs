//! Tells from a number format whether a number is a date, a time or a duration.

/// Names of the format General that writers put in the file, although only the English one belongs there.
const GENERAL: [&str; 8] =
    ["general", "général", "geral", "genel", "generel", "standa", "estándar", "estandar"];

/// What a number stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kind {
    #[default]
    Number,
    Date,
    Time,
    DateTime,
    Duration,
}

/// A cell's number format.
#[derive(Clone, Default)]
pub(super) struct NumberFormat {
    /// What release 0.1.0 took it for.
    pub(super) released: Kind,
    /// The sections that have a condition, in order.
    conditional: Vec<(Condition, Kind)>,
    /// What all other numbers are.
    pub(super) otherwise: Kind,
}

/// As in `[<=100]`.
#[derive(Clone, Copy)]
struct Condition {
    less: bool,
    equal: bool,
    greater: bool,
    bound: f64,
}

impl Condition {
    fn parse(text: &str) -> Option<Self> {
        let (signs, bound) = text.split_at(text.find(|c| !matches!(c, '<' | '=' | '>'))?);
        let bound = bound.trim().parse().ok().filter(|_| !signs.is_empty())?;
        Some(Self {
            less: signs.contains('<'),
            equal: signs.contains('='),
            greater: signs.contains('>'),
            bound,
        })
    }

    fn below(bound: f64) -> Self {
        Self { less: true, equal: false, greater: false, bound }
    }

    fn holds(self, value: f64) -> bool {
        self.less && value < self.bound
            || self.equal && value == self.bound
            || self.greater && value > self.bound
    }
}

impl NumberFormat {
    pub(super) fn built_in(id: u32) -> Self {
        let kind = match id {
            14..=17 | 27..=31 | 34..=36 | 50..=58 | 71..=74 | 81 => Kind::Date,
            18..=21 | 32 | 33 | 45 | 47 | 75 | 76 | 78 | 80 => Kind::Time,
            22 | 77 => Kind::DateTime,
            46 | 79 => Kind::Duration,
            _ => Kind::Number,
        };
        // These are times in a Chinese workbook and dates in a Japanese or Korean one. The file doesn't say which it is.
        let time = matches!(id, 34 | 35 | 52 | 53 | 55 | 56).then(|| (Condition::below(1.0), Kind::Time));
        Self { released: kind, conditional: Vec::from_iter(time), otherwise: kind }
    }

    pub(super) fn parse(code: &str) -> Self {
        let sections = sections(code);
        let mut format = Self { released: sections[0].released_kind(), ..Self::default() };
        for (at, section) in sections.iter().enumerate() {
            // Of three sections for numbers, the second is for negative ones unless it says otherwise.
            let has_third = sections.get(2).is_some_and(|third| !third.symbols.contains('@'));
            match section.condition.or((at == 1 && has_third).then(|| Condition::below(0.0))) {
                Some(condition) => format.conditional.push((condition, section.kind())),
                None => return Self { otherwise: section.kind(), ..format },
            }
        }
        // No section is left for the other numbers, and a column is still of one kind.
        Self { otherwise: sections[0].kind(), ..format }
    }

    pub(super) fn kind(&self, value: f64) -> Kind {
        let found = self.conditional.iter().find(|(condition, _)| condition.holds(value));
        found.map_or(self.otherwise, |&(_, kind)| kind)
    }
}

/// A part of a format code between semicolons, in lower case and without what is in brackets.
#[derive(Default)]
struct Section {
    /// Without any literal.
    bare: String,
    /// With a separator in the place of each literal.
    symbols: String,
    condition: Option<Condition>,
    /// It has a count such as `[h]`, which doesn't wrap around.
    is_elapsed: bool,
}

/// The sections for numbers: one to three.
fn sections(code: &str) -> Vec<Section> {
    let (mut done, mut section) = (Vec::new(), Section::default());
    let mut rest = code.chars().map(|c| c.to_ascii_lowercase());
    let separator = |literal: Option<char>| literal.filter(|&c| c == ':').unwrap_or('.');
    while let Some(character) = rest.next() {
        match character {
            ';' if done.len() == 2 => break,
            ';' => done.push(std::mem::take(&mut section)),
            '"' => section.symbols.push(separator(rest.by_ref().take_while(|&c| c != '"').last())),
            '\\' | '_' | '*' => section.symbols.push(separator(rest.next())),
            '[' => {
                let inside: String = rest.by_ref().take_while(|&c| c != ']').collect();
                section.is_elapsed |= !inside.is_empty() && inside.chars().all(|c| "hms".contains(c));
                section.condition = section.condition.or(Condition::parse(&inside));
            }
            other => {
                section.bare.push(other);
                section.symbols.push(other);
            }
        }
    }
    done.push(section);
    done
}

impl Section {
    fn kind(&self) -> Kind {
        if self.is_elapsed {
            return Kind::Duration;
        }
        if GENERAL.iter().any(|name| self.symbols.contains(name)) || has_digits(&self.symbols) {
            return Kind::Number;
        }
        let symbols: String =
            self.symbols.replace("am/pm", "h").replace("a/p", "h").chars().map(latin).collect();
        // Any other word is text that its writer did not quote, such as `UTC`, or another name of General.
        let words = symbols.split(|c: char| !c.is_alphabetic() || c > '\u{24f}');
        let is_code = |word: &&str| word.contains("yy") || word.chars().all(|c| "ymdhsegbatz".contains(c));
        let codes: Vec<_> = words.filter(is_code).collect();
        // A year of an era, a Buddhist year, or a day of the week.
        let is_eastern =
            |code: &&str| matches!(code.trim_start_matches('g'), "e" | "ee" | "bb" | "bbbb" | "aaa" | "aaaa");
        kind_of_letters(&codes.join(" "), codes.iter().any(is_eastern))
    }

    fn released_kind(&self) -> Kind {
        if self.is_elapsed {
            Kind::Duration
        } else if self.bare.split("s.0").next().is_some_and(|head| head.contains(['0', '#', '?'])) {
            Kind::Number
        } else {
            kind_of_letters(&self.bare, false)
        }
    }
}

fn kind_of_letters(letters: &str, has_date: bool) -> Kind {
    let time = letters.contains(['h', 's']);
    let date = has_date || letters.contains(['y', 'd']) || letters.contains(if time { "mmm" } else { "m" });
    match (date, time) {
        (true, true) => Kind::DateTime,
        (true, false) => Kind::Date,
        (false, true) => Kind::Time,
        (false, false) => Kind::Number,
    }
}

/// Whether the format shows the number's digits, so that its letters are a unit, as in `0.0 m`.
/// Zeros don't count as a fraction of a second, or as a fixed part of a time such as `hh:00`.
fn has_digits(symbols: &str) -> bool {
    let Some(at) = symbols.find(['0', '#', '?']) else { return false };
    let (before, after) = symbols.split_at(at);
    let is_fraction = ["s.", "s,", "ss", "ss ", "ท."].iter().any(|end| before.ends_with(end));
    let is_fixed = before.ends_with(':') && before.contains(['h', 'm', 's'])
        || before.contains("yy") && after.starts_with("00:");
    !is_fraction && !is_fixed
}

/// Thai formats have their own letters for the day, month, year, hour, minute and second.
fn latin(symbol: char) -> char {
    match symbol {
        'ว' => 'd',
        'ด' | 'น' => 'm',
        'ป' => 'y',
        'ช' => 'h',
        'ท' => 's',
        other => other,
    }
}
