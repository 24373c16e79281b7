//! The code pages that a guess chooses among.

use std::{borrow::Cow, ops::RangeInclusive};

use encoding_rs::Encoding;

use super::languages::{
    ARABIC, BALTIC, CENTRAL, CYRILLIC, GREEK, HEBREW, Language, THAI, TURKISH, VIETNAMESE, WESTERN,
};

pub(crate) struct Page {
    pub(crate) code: Code,
    pub(super) script: Script,
    /// The cost of assuming it: the more files are in it, the lower.
    pub(super) prior: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Code {
    /// It is assumed if the text fits it best.
    Assumed(&'static Encoding),
    /// It is only advised.
    Advised(&'static Encoding),
    /// A DOS page that cannot be read, only recognised: its number, and its characters from byte 128 on.
    Dos(u16, &'static str),
}

#[derive(Clone, Copy)]
pub(super) enum Script {
    Alphabet(&'static [Language]),
    /// Two bytes a character. The common characters have these first bytes, and second bytes from this one on.
    DoubleByte(&'static [RangeInclusive<u8>], u8),
}

const fn alphabet(encoding: &'static Encoding, languages: &'static [Language], prior: u32) -> Page {
    Page { code: Code::Assumed(encoding), script: Script::Alphabet(languages), prior }
}

const fn double_byte(encoding: &'static Encoding, leads: &'static [RangeInclusive<u8>], trail: u8) -> Page {
    Page { code: Code::Assumed(encoding), script: Script::DoubleByte(leads, trail), prior: 3 }
}

const DOS_850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";
const DOS_852: &str = "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
    └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}";

/// From this prior on, a page is one that few tables are in.
pub(super) const SELDOM: u32 = 4;

/// Of two that fit equally well, the earlier is taken.
pub(super) static PAGES: [Page; 28] = [
    alphabet(encoding_rs::WINDOWS_1252, WESTERN, 0),
    alphabet(encoding_rs::WINDOWS_1250, CENTRAL, 3),
    alphabet(encoding_rs::WINDOWS_1251, CYRILLIC, 3),
    alphabet(encoding_rs::WINDOWS_1254, TURKISH, 3),
    alphabet(encoding_rs::WINDOWS_1253, GREEK, 3),
    alphabet(encoding_rs::WINDOWS_1255, HEBREW, 3),
    alphabet(encoding_rs::WINDOWS_1256, ARABIC, 3),
    alphabet(encoding_rs::WINDOWS_1257, BALTIC, 3),
    double_byte(encoding_rs::GBK, &[0xa1..=0xa3, 0xb0..=0xd7], 0xa1),
    double_byte(encoding_rs::SHIFT_JIS, &[0x81..=0x83, 0x87..=0x98], 0x40),
    double_byte(encoding_rs::EUC_KR, &[0xa1..=0xa3, 0xb0..=0xc8], 0xa1),
    double_byte(encoding_rs::BIG5, &[0xa1..=0xc6], 0x40),
    double_byte(encoding_rs::EUC_JP, &[0xa1..=0xa5, 0xb0..=0xcf], 0xa1),
    alphabet(encoding_rs::WINDOWS_874, THAI, 3),
    alphabet(encoding_rs::WINDOWS_1258, VIETNAMESE, 4),
    alphabet(encoding_rs::ISO_8859_2, CENTRAL, 4),
    alphabet(encoding_rs::KOI8_U, CYRILLIC, 4),
    alphabet(encoding_rs::IBM866, CYRILLIC, 4),
    alphabet(encoding_rs::ISO_8859_7, GREEK, 4),
    alphabet(encoding_rs::ISO_8859_13, BALTIC, 4),
    alphabet(encoding_rs::ISO_8859_8, HEBREW, 4),
    alphabet(encoding_rs::ISO_8859_5, CYRILLIC, 5),
    alphabet(encoding_rs::ISO_8859_6, ARABIC, 5),
    alphabet(encoding_rs::ISO_8859_4, BALTIC, 5),
    Page { code: Code::Dos(850, DOS_850), script: Script::Alphabet(WESTERN), prior: 5 },
    Page { code: Code::Advised(encoding_rs::MACINTOSH), script: Script::Alphabet(WESTERN), prior: 5 },
    Page { code: Code::Advised(encoding_rs::ISO_8859_15), script: Script::Alphabet(WESTERN), prior: 5 },
    Page { code: Code::Dos(852, DOS_852), script: Script::Alphabet(CENTRAL), prior: 6 },
];

pub(super) fn position(encoding: &'static Encoding) -> Option<usize> {
    PAGES.iter().position(|page| page.encoding() == Some(encoding))
}

impl Page {
    pub(crate) fn encoding(&self) -> Option<&'static Encoding> {
        match self.code {
            Code::Assumed(encoding) | Code::Advised(encoding) => Some(encoding),
            Code::Dos(..) => None,
        }
    }

    /// Returns `None` if the page lacks some of the bytes.
    pub(crate) fn read<'a>(&self, bytes: &'a [u8]) -> Option<Cow<'a, str>> {
        match self.code {
            Code::Assumed(encoding) | Code::Advised(encoding) => {
                encoding.decode_without_bom_handling_and_without_replacement(bytes)
            }
            Code::Dos(_, upper) => {
                let read = |&byte: &u8| {
                    byte.checked_sub(128).map_or(Some(byte.into()), |at| upper.chars().nth(at.into()))
                };
                bytes.iter().map(read).collect()
            }
        }
    }
}
