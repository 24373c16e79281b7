//! Short and long tables in every language of every code page that is guessed.

use std::io::Cursor;

use encoding_rs::{Encoding, ISO_8859_15, MACINTOSH, WINDOWS_1252};
use rootseal_ingest::Format::Csv;
use rootseal_ingest::{Cause, Options, Reader};

use crate::{assert_refused, drain, options, read};

/// Each line has the code pages, a language and ten of its words.
const LANGUAGES: &str = include_str!("fixtures/languages.tsv");

#[derive(Clone, Copy, Debug, PartialEq)]
enum Outcome {
    Read,
    /// Refused, and the first remedy reads it.
    Advised,
    /// Refused, and a later remedy reads it.
    Offered,
    Misread,
}

fn outcome(encoding: &'static Encoding, words: &[&str]) -> Outcome {
    let rows: String = words.iter().enumerate().map(|(at, word)| format!("{at},{word}\n")).collect();
    let table = format!("lot,name\n{rows}");
    let (bytes, _, has_gaps) = encoding.encode(&table);
    assert!(!has_gaps, "{table}");
    let expected = read(Csv, &table).unwrap();
    let read = |options: &Options| {
        let mut reader = Reader::from_reader("in", Cursor::new(bytes.to_vec()), options)?;
        drain(&mut reader).map(|rows| (rows, reader))
    };
    let mut settings = options(Csv);
    match read(&settings).map_err(|error| error.cause) {
        Ok((rows, reader)) => {
            settings.as_released = true;
            assert!(reader.differs_from_release() || read(&settings).unwrap().0 == rows, "{table}");
            assert!(reader.notes()[0].contains("was assumed"), "{table}");
            if rows == expected { Outcome::Read } else { Outcome::Misread }
        }
        Err(Cause::Doubt(doubt)) => {
            let works = doubt.remedies().position(|remedy| {
                let mut settings = settings.clone();
                remedy.apply(&mut settings);
                read(&settings).is_ok_and(|(rows, _)| rows == expected)
            });
            works.map_or(Outcome::Misread, |at| if at == 0 { Outcome::Advised } else { Outcome::Offered })
        }
        Err(other) => panic!("{other}: {table}"),
    }
}

/// The outcomes of tables of this many rows, which start at each word in turn.
fn outcomes(rows: usize, starts: usize) -> Vec<(Outcome, String)> {
    let mut outcomes = Vec::new();
    for line in LANGUAGES.lines() {
        let [pages, language, words] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        for (page, start) in pages.split(' ').flat_map(|page| (0..starts).map(move |start| (page, start))) {
            let words: Vec<_> = words.split('|').cycle().skip(start).take(rows).collect();
            let outcome = outcome(Encoding::for_label(page.as_bytes()).unwrap(), &words);
            outcomes.push((outcome, format!("{page} {language} {}", words[0])));
        }
    }
    for kind in [Outcome::Read, Outcome::Advised, Outcome::Offered, Outcome::Misread] {
        println!("{rows} rows, {kind:?}: {}", outcomes.iter().filter(|it| it.0 == kind).count());
    }
    outcomes
}

#[test]
fn a_long_table_is_read_right_or_refused_with_its_page() {
    let mut failures = outcomes(30, 2);
    failures.retain(|it| !matches!(it.0, Outcome::Read | Outcome::Advised));
    assert_eq!(failures, []);
}

#[test]
fn a_short_table_is_misread_only_if_it_is_words_of_other_languages_too() {
    let mut failures = outcomes(3, 10);
    failures.retain(|it| it.0 == Outcome::Misread);
    // For example, `ľad` in windows-1250 has the bytes of `žad` in ISO-8859-2, and `gaļa` those of `gaïa`.
    let expected = [
        "windows-1250 Slovak ľad",
        "windows-1256 Persian انبار",
        "windows-1257 Latvian gaļa",
        "iso-8859-13 Latvian gaļa",
    ];
    assert_eq!(failures.iter().map(|it| &*it.1).collect::<Vec<_>>(), expected);
}

#[test]
fn the_common_western_languages_are_read_from_one_word_on() {
    for line in LANGUAGES.lines().take_while(|line| !line.contains("Icelandic")) {
        let words: Vec<_> = line.rsplit('\t').next().unwrap().split('|').collect();
        for table in words.chunks(1).chain(words.windows(3)).chain([&words[..]]) {
            assert_eq!(outcome(WINDOWS_1252, table), Outcome::Read, "{table:?}");
        }
    }
}

#[test]
fn names_of_many_languages_and_units_are_western() {
    let names =
        ["Søren", "Müller", "José", "Françoise", "Niccolò", "Ståle", "João", "Zoë", "Þóra", "O’Brien"];
    assert_eq!(outcome(WINDOWS_1252, &names), Outcome::Read);
    for unit in [
        "4 °C",
        "ºC",
        "µg/m³",
        "µS/cm",
        "m²",
        "±0.5",
        "£5",
        "5 €",
        "Ø12",
        "½",
        "Nº 5",
        "3×4",
        "‰",
        "§ 7",
        "Acme®",
        "© Acme",
        "“a”",
        "a – b",
        "W/m²K",
        "TempÄnderung",
        "1ª",
        "l´eau",
        "5\u{a0}kg",
    ] {
        assert_eq!(outcome(WINDOWS_1252, &[unit]), Outcome::Read, "{unit}");
    }
}

#[test]
fn pages_that_are_never_assumed_are_recognised() {
    assert_eq!(outcome(MACINTOSH, &["Gemüse", "Käse", "Köln"]), Outcome::Advised);
    assert_eq!(outcome(MACINTOSH, &["Köln", "München"]), Outcome::Advised);
    for word in ["Köln", "Müller", "König"] {
        assert!(matches!(outcome(MACINTOSH, &[word]), Outcome::Advised | Outcome::Offered), "{word}");
    }
    assert_eq!(outcome(ISO_8859_15, &["cœur", "bœuf", "5 €"]), Outcome::Advised);
    let dos = "in, line 2: the encoding looks like the DOS page";
    assert_refused(Csv, b"a\nGem\x81se\nK\x84se\nK\x94ln\n", &format!("{dos} 850, which cannot be read"));
    assert_refused(Csv, b"a\nmi\xa9so\n\x9d\xa2d\xab\nilo\x98\x86\n", &format!("{dos} 852"));
}
