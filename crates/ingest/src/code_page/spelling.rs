//! Rates how much a piece of text, read in some code page, looks like writing.

use std::ops::RangeInclusive;

use encoding_rs::EUC_JP;

use super::languages::{COMMON_HANGUL, Language};
use super::pages::{Page, Script};

/// A word of another language of the same page, such as a name.
const FOREIGN: u32 = 3;
/// A word of a rare language, or one with a rare character.
const UNUSUAL: u32 = 6;
/// A word that no language of the page spells.
const UNKNOWN: u32 = 9;
/// What nobody writes: control codes, a sign inside a word, two scripts in one word.
pub(super) const GARBLED: u32 = 14;
/// The page lacks the bytes.
const UNREADABLE: u32 = 100;

/// Signs that may stand anywhere, even between two letters.
const JOINING: &str = "’‘´–—·•…°€×№\u{a0}\u{ad}\u{200c}\u{200d}\u{200e}\u{200f}־׳״،؛؟";
/// Signs that may stand before a word, but not right after one.
const OPENING: &str = "„‚¿¡£¥§±µ©";
/// Signs that may stand on either side of a word.
const ENCLOSING: &str = "“”«»‹›‰¢฿₪₫÷";
/// Signs that follow a number or a short abbreviation, as in `m³` and `Nº`.
const RAISED: &str = "²³¹ºª¼½¾";

/// The cost of a piece for each of the page's languages, were the text in that language. The lower, the likelier.
pub(super) fn costs(page: &Page, piece: &[u8]) -> Vec<u32> {
    let text = page.read(piece).map(|text| text.chars().collect::<Vec<_>>());
    match (page.script, text) {
        (Script::Alphabet(languages), Some(text)) => alphabet_costs(languages, &text),
        (Script::Alphabet(languages), None) => vec![UNREADABLE; languages.len()],
        (Script::DoubleByte(leads, trail), Some(text)) => {
            // Chinese in GBK is good EUC-JP too, but has no kana.
            let lacks_kana =
                page.encoding() == Some(EUC_JP) && !text.iter().any(|c| ('ぁ'..='ヾ').contains(c));
            vec![double_byte_cost(leads, trail, piece, &text).max(lacks_kana.into())]
        }
        (Script::DoubleByte(..), None) => vec![UNREADABLE],
    }
}

/// Whether the piece has only letters beyond ASCII, and one of the page's languages spells it.
pub(super) fn is_word(page: &Page, piece: &[u8]) -> bool {
    let has_only_letters =
        page.read(piece).is_some_and(|text| text.chars().all(|c| c.is_ascii() || is_letter(c)));
    has_only_letters && costs(page, piece).contains(&0)
}

fn is_letter(c: char) -> bool {
    let is_mark = matches!(c, '\u{300}'..='\u{323}' | '\u{e47}'..='\u{e4e}');
    is_mark || c.is_alphabetic() && !"µºªƒˆˇ".contains(c)
}

fn alphabet_costs(languages: &[Language], text: &[char]) -> Vec<u32> {
    let signs = (0..text.len()).filter(|&at| !text[at].is_ascii() && !is_letter(text[at]));
    let mut costs = vec![signs.map(|at| sign_cost(text, at)).max().unwrap_or(0); languages.len()];
    for word in text.split(|&c| !is_letter(c)).filter(|word| !word.iter().all(char::is_ascii)) {
        let lower: Vec<char> = word.iter().filter_map(|c| c.to_lowercase().next()).collect();
        let spelled: Vec<bool> = languages.iter().map(|language| language.spells(&lower)).collect();
        let others = languages.iter().zip(&spelled).filter(|(_, spells)| **spells);
        let elsewhere = others.map(|(other, _)| if other.is_rare { UNUSUAL } else { FOREIGN }).min();
        let shape = shape_cost(word);
        for (cost, spells) in costs.iter_mut().zip(spelled) {
            *cost = shape.max(*cost).max(if spells { 0 } else { elsewhere.unwrap_or(UNKNOWN) });
        }
    }
    costs
}

fn sign_cost(text: &[char], at: usize) -> u32 {
    let sign = text[at];
    let before = text[..at].iter().rev().take(4).take_while(|&&c| is_letter(c)).count();
    let after = text.get(at + 1).filter(|&&c| is_letter(c));
    let is_in_place = if JOINING.contains(sign) {
        true
    } else if OPENING.contains(sign) {
        // A micro sign may come later in a unit, and a pound sign is followed by a number.
        (before == 0 || sign == 'µ' && before == 1) && !("£¥".contains(sign) && after.is_some())
    } else if "®™".contains(sign) {
        after.is_none()
    } else if ENCLOSING.contains(sign) {
        before == 0 || after.is_none()
    } else if RAISED.contains(sign) {
        let is_unit = before <= 2 || text[at - 1] == 'm' || sign == '²';
        is_unit
            && after.is_none_or(|c| {
                c.is_uppercase() && before == 0 || sign == '²' || before == 1 && text[at - 1] == 'm'
            })
    } else {
        return if sign.is_control() || before > 0 || after.is_some() { GARBLED } else { UNKNOWN };
    };
    let follows_sign = at > 0 && !text[at - 1].is_ascii() && before == 0 && !JOINING.contains(text[at - 1]);
    match is_in_place {
        false => GARBLED,
        true if follows_sign => FOREIGN,
        // These are signs in one page and letters in another.
        true if before > 0 && after.is_some() && !"’´\u{a0}·°–".contains(sign) => UNUSUAL,
        true => 0,
    }
}

/// Judges what holds in every language: a word has one script, and capitals come first.
fn shape_cost(word: &[char]) -> u32 {
    let is_latin = |c: &char| *c < '\u{370}';
    if word.iter().any(is_latin) && !word.iter().all(is_latin) {
        return GARBLED;
    }
    let is_small = |c: &char| c.is_lowercase() && *c != 'ß';
    let is_misplaced = |at: &usize| {
        let (before, capital, after) = (word[at - 1], word[*at], word.get(at + 1));
        let breaks_case = is_small(&before) || after.is_some_and(is_small);
        capital.is_uppercase() && breaks_case && !(capital.is_ascii() && before.is_ascii())
    };
    if let Some(at) = (1..word.len()).find(is_misplaced) {
        // Names of columns run words together, as in `TempÄnderung`, and units have a capital inside, as in `кВт`.
        let joins_words = word.get(at + 1).is_some_and(is_small) && (at >= 3 || !is_latin(&word[at]));
        return if joins_words { UNUSUAL } else { GARBLED };
    }
    // Mac Roman's `ö` and `ü` read as these, and so turn `Köln` and `Müller` into words that nobody can say.
    let is_consonant = |c: &char, but: &str| {
        c.is_ascii_alphabetic()
            && !"aeiouy".contains(c.to_ascii_lowercase())
            && !but.contains(c.to_ascii_lowercase())
    };
    if matches!(word, [first, 'š' | 'ź', third, ..] if is_consonant(first, "dptv") && is_consonant(third, "kpt"))
    {
        return UNUSUAL;
    }
    let is_greek = ('\u{370}'..'\u{400}').contains(&word[0]);
    let accents = word.iter().filter(|c| "άέήίόύώΐΰΆΈΉΊΌΎΏ".contains(**c)).count();
    if is_greek && (accents > 1 || accents == 0 && word.len() > 4 && word.iter().any(is_small)) {
        return UNUSUAL;
    }
    // Another script, read as Latin, gives nothing but accented letters.
    match word.len() {
        2 if word.iter().all(|c| is_latin(c) && !c.is_ascii()) => FOREIGN,
        3.. if word.iter().all(|c| is_latin(c) && !c.is_ascii()) => UNKNOWN,
        _ => 0,
    }
}

fn double_byte_cost(leads: &[RangeInclusive<u8>], first_trail: u8, piece: &[u8], text: &[char]) -> u32 {
    // An accented letter and the one after it make one character in the middle of a Latin word.
    let is_small = |at: Option<usize>| at.and_then(|at| text.get(at)).is_some_and(char::is_ascii_lowercase);
    let is_wide = |at: Option<usize>| at.and_then(|at| text.get(at)).is_some_and(|c| !c.is_ascii());
    let splits_word = (0..text.len()).filter(|&at| !text[at].is_ascii()).any(|at| {
        let sides = [at.checked_sub(1), Some(at + 1)];
        sides.into_iter().any(is_small) && !sides.into_iter().any(is_wide)
    });
    let (mut rest, mut all, mut rare) = (piece, 0, 0);
    for &character in text {
        let is_half_width = ('\u{ff61}'..='\u{ff9f}').contains(&character);
        let is_single = character.is_ascii() || is_half_width && rest.first() != Some(&0x8e);
        let is_common = matches!(*rest, [lead, trail, ..] if trail >= first_trail && leads.iter().any(|it| it.contains(&lead)));
        all += u32::from(!character.is_ascii());
        rare += u32::from(!character.is_ascii() && !is_common);
        rest = rest.get(if is_single { 1 } else { 2 }..).unwrap_or_default();
    }
    match rare {
        _ if text.iter().any(|&c| c.is_control() || ('\u{e000}'..='\u{f8ff}').contains(&c)) => GARBLED,
        _ if splits_word => UNKNOWN,
        0 if is_unlike_korean(text) => FOREIGN,
        0 => 0,
        _ if rare * 3 <= all => FOREIGN,
        _ if rare == all => UNKNOWN,
        _ => UNUSUAL,
    }
}

/// Half of the common Chinese characters have the bytes of Korean syllables, but mostly of ones that are seldom written.
fn is_unlike_korean(text: &[char]) -> bool {
    let syllables = text.iter().filter(|c| ('가'..='힣').contains(c));
    let rare = syllables.clone().filter(|&&syllable| !COMMON_HANGUL.contains(syllable)).count();
    rare >= 2 && rare * 2 > syllables.count()
}
