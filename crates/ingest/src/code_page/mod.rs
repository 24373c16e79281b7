//! Guesses a legacy code page.
//!
//! Each page is rated by how well its languages spell the words. chardetng decides among those that do equally well.
//! It cannot decide alone: it is made for whole web pages, and takes a few Italian or Norwegian words for Czech.

mod languages;
mod mixed;
mod pages;
pub(crate) mod released;
mod spelling;

use std::collections::HashSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

pub(crate) use mixed::holds_utf8;
pub(crate) use pages::{Code, Page};
use pages::{PAGES, SELDOM, Script, position};

/// The guess is final after this many bytes of distinct pieces.
const EVIDENCE_BYTES: usize = 8 << 10;
/// The cost of assuming that a text is in a rare language.
const RARE_LANGUAGE: u32 = 3;
/// A page that chardetng did not pick must be this far ahead of one that reads the text otherwise.
const CLEAR_LEAD: u32 = 3;
/// How many other pages a doubt offers.
const MAX_RIVALS: usize = 4;

pub(crate) struct Guess {
    detector: EncodingDetector,
    /// The distinct words, or runs of them, that are not ASCII.
    pieces: HashSet<Vec<u8>>,
    bytes: usize,
    /// One for each of the pages.
    ratings: Vec<Rating>,
    /// The page of the longest start of the text that can be read alone, and how many pieces that start has.
    start: Option<(usize, usize)>,
    /// The guess of release 0.1.0, until it would have refused the text.
    released: Option<released::CodePage>,
}

#[derive(Clone, Default)]
struct Rating {
    /// The total cost in each language.
    costs: Vec<u32>,
    garbled: usize,
    /// How this page's reading differs from each other page's.
    differences: [Difference; PAGES.len()],
}

#[derive(Clone, Copy, Default)]
struct Difference {
    count: u32,
    /// How many pieces come before the first that differs.
    alike: usize,
}

/// What the text so far says.
pub(crate) struct Verdict {
    pub(crate) best: &'static Page,
    /// The next likeliest pages that read the text otherwise.
    pub(crate) rivals: Vec<&'static Page>,
    pub(crate) clarity: Clarity,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Clarity {
    Clear,
    /// The first lines alone would be read in the rival page.
    Changed,
    /// The rivals fit about as well.
    Tied,
    /// The text is garbled in every page, or the best is one that is never assumed.
    Unfit,
}

impl Verdict {
    /// The likeliest encoding that can be read.
    pub(crate) fn encoding(&self) -> &'static Encoding {
        [self.best].iter().chain(&self.rivals).find_map(|page| page.encoding()).unwrap_or(WINDOWS_1252)
    }
}

impl Guess {
    pub(crate) fn new() -> Self {
        Self {
            detector: EncodingDetector::new(Iso2022JpDetection::Deny),
            pieces: HashSet::new(),
            bytes: 0,
            ratings: vec![Rating::default(); PAGES.len()],
            start: None,
            released: Some(released::CodePage::new()),
        }
    }

    pub(crate) fn feed(&mut self, line: &[u8]) {
        self.released.take_if(|released| released.decode(line, &mut Vec::new()).is_err());
        // UTF-8 says nothing of the page that the other lines are in.
        if self.bytes >= EVIDENCE_BYTES || str::from_utf8(line).is_ok() {
            return;
        }
        let known = self.pieces.len();
        for piece in pieces(line) {
            if self.bytes < EVIDENCE_BYTES && !self.pieces.contains(piece) {
                self.rate(piece);
            }
        }
        if self.pieces.len() > known {
            self.detector.feed(line, false);
            // A file may be added at any length, so each length is judged as if the text ended there.
            if self.judge().clarity == Clarity::Clear {
                self.settle();
            }
        }
    }

    /// What the release read the text so far as, unless it refused it.
    pub(crate) fn released(&self) -> Option<&'static Encoding> {
        self.released.as_ref().map(|released| released.encoding)
    }

    /// Takes the text so far as read in the best page. No later line may respell it.
    pub(crate) fn settle(&mut self) {
        self.start = Some((self.ranked(self.detected())[0].1, self.pieces.len()));
    }

    fn rate(&mut self, piece: &[u8]) {
        let texts: Vec<_> = PAGES.iter().map(|page| page.read(piece)).collect();
        for ((page, rating), text) in PAGES.iter().zip(&mut self.ratings).zip(&texts) {
            let costs = spelling::costs(page, piece);
            rating.garbled += usize::from(costs.iter().all(|&cost| cost >= spelling::GARBLED));
            rating.costs.resize(costs.len(), 0);
            rating.costs.iter_mut().zip(costs).for_each(|(total, cost)| *total += cost);
            for (difference, other) in rating.differences.iter_mut().zip(&texts) {
                difference.count += u32::from(other != text);
                difference.alike += usize::from(difference.count == 0);
            }
        }
        self.bytes += piece.len();
        self.pieces.insert(piece.to_vec());
    }

    pub(crate) fn judge(&self) -> Verdict {
        let detected = self.detected();
        let ranked = self.ranked(detected);
        let (cost, best) = ranked[0];
        let (page, rating) = (&PAGES[best], &self.ratings[best]);
        let others = ranked.iter().filter(|&&(_, other)| rating.differences[other].count > 0);
        let is_favoured = page.prior == 0 || rating.differences[detected].count == 0;
        // A text that the release read like this is refused only on evidence, and not for want of it.
        let was_read = self.released().and_then(position).is_some_and(|at| rating.differences[at].count == 0);
        let is_close = |&&(other_cost, other): &&(u32, usize)| {
            let (rival, lead) = (&PAGES[other], other_cost - cost);
            let gain = rating.spelling(page).saturating_sub(self.ratings[other].spelling(rival));
            let is_commoner = rival.prior < page.prior;
            let has_evidence = gain > RARE_LANGUAGE && rival.prior < SELDOM
                || gain >= RARE_LANGUAGE
                    && matches!(rival.code, Code::Advised(_))
                    && self.ratings[other].spelling(rival) == 0;
            let is_possible = gain > 0
                || other == detected && page.prior > 0
                || lead < CLEAR_LEAD && (is_commoner || !is_favoured);
            lead < 2 * CLEAR_LEAD && (has_evidence || is_possible && !was_read)
        };
        let close: Vec<_> = others.clone().filter(is_close).map(|other| other.1).collect();
        let changed =
            self.start.filter(|&(earlier, count)| !was_read && rating.differences[earlier].alike < count);
        let (clarity, rivals) =
            if !matches!(page.code, Code::Assumed(_)) || rating.garbled * 2 >= self.pieces.len().max(1) {
                let readable = others.map(|other| other.1).filter(|&other| PAGES[other].encoding().is_some());
                (Clarity::Unfit, readable.take(2).collect())
            } else if !close.is_empty() {
                (Clarity::Tied, close)
            } else {
                changed.map_or((Clarity::Clear, Vec::new()), |(earlier, _)| (Clarity::Changed, vec![earlier]))
            };
        Verdict {
            best: page,
            rivals: rivals.into_iter().take(MAX_RIVALS).map(|at| &PAGES[at]).collect(),
            clarity,
        }
    }

    /// The position of chardetng's pick among the pages.
    fn detected(&self) -> usize {
        position(self.detector.guess(None, Utf8Detection::Deny)).unwrap_or(0)
    }

    /// Each page's cost and position, the likeliest first.
    fn ranked(&self, detected: usize) -> Vec<(u32, usize)> {
        let costs = PAGES.iter().zip(&self.ratings).map(|(page, rating)| rating.cost(page, detected));
        let mut ranked: Vec<_> = costs.zip(0..).collect();
        ranked.sort_unstable();
        ranked
    }
}

impl Rating {
    /// The cost in the language that suits the text best.
    fn spelling(&self, page: &Page) -> u32 {
        let is_rare = |at: usize| matches!(page.script, Script::Alphabet(languages) if languages[at].is_rare);
        let costs =
            self.costs.iter().enumerate().map(|(at, cost)| cost + RARE_LANGUAGE * u32::from(is_rare(at)));
        costs.min().unwrap_or(0)
    }

    fn cost(&self, page: &Page, detected: usize) -> u32 {
        let spelling = self.spelling(page);
        // Each word that chardetng reads otherwise counts against a page.
        // But windows-1252 is so common that it needs no support if it fits.
        let dissent = match self.differences[detected].count {
            _ if page.prior == 0 && spelling == 0 => 0,
            0 => 0,
            words => 2 + words / 2,
        };
        page.prior + spelling + dissent
    }
}

/// The runs between spaces and punctuation that are not ASCII. No page has those bytes inside a character.
fn pieces(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|byte| *byte < b'@' && !byte.is_ascii_digit()).filter(|piece| !piece.is_ascii())
}
