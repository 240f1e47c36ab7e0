//! The encodings of text from before Unicode: by name, or guessed from the bytes.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_8859_2, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

/// The bytes below 0xC0 that western text has, in code page 1252: quotes, dashes, µ, ° and such.
const WESTERN_SIGNS: &[u8] =
    b"\x80\x85\x8a\x8c\x8e\x91\x92\x93\x94\x95\x96\x97\x99\x9a\x9c\x9e\xa0\xa7\xa9\xaa\xab\xae\xb0\xb1\xb2\xb3\xb4\xb5\xb7\xba\xbb\xbc\xbd";
/// With fewer accented letters, Latin code pages cannot be told apart.
const TELLING_LETTERS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CodePage {
    Web(&'static Encoding),
    /// One of those that the web never used, by its number.
    Dos(u16),
}

impl CodePage {
    pub const WESTERN: Self = Self::Web(WINDOWS_1252);
    /// That of the names in a zip.
    pub const IBM_PC: Self = Self::Dos(437);

    /// By a label of the web's Encoding Standard, or by Windows's number, as in `cp936`.
    pub fn named(label: &str) -> Option<Self> {
        let label = label.to_ascii_lowercase();
        let spellings = [label.clone(), label.replace('_', "-"), label.replace(['-', '_'], "")];
        let by_label =
            spellings.iter().find_map(|one| Encoding::for_label_no_replacement(one.as_bytes()));
        let prefixes = ["cp", "windows", "ibm", "dos", "oem", "ms", ""];
        let number =
            prefixes.iter().find_map(|start| spellings[2].strip_prefix(start)?.parse().ok());
        let web = by_label.or_else(|| codepage::to_encoding_no_replacement(number?));
        web.map(Self::Web)
            .or(number.filter(|n| DECODING_TABLE_CP_MAP.contains_key(n)).map(Self::Dos))
    }

    /// `None` if the text is plainly in code page 1252.
    pub fn guess(sample: &[u8]) -> Option<Self> {
        if sample.is_empty() {
            return None;
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(sample, true);
        let detected = detector.guess(None, Utf8Detection::Deny);
        if !looks_western(sample) {
            return Some(Self::Web(detected));
        }
        if Self::Web(detected).decode(sample) == Self::WESTERN.decode(sample) {
            return None;
        }
        let is_latin = [WINDOWS_1250, WINDOWS_1254, WINDOWS_1257, ISO_8859_2].contains(&detected);
        let is_telling = sample.iter().filter(|byte| !byte.is_ascii()).count() >= TELLING_LETTERS;
        Some(if is_latin && is_telling { Self::Web(detected) } else { Self::WESTERN })
    }

    pub fn name(self) -> String {
        match self {
            Self::Web(encoding) => encoding.name().to_owned(),
            Self::Dos(number) => format!("code page {number}"),
        }
    }

    /// `None` if some bytes mean nothing in it.
    pub fn decode(self, bytes: &[u8]) -> Option<String> {
        match self {
            Self::Web(encoding) => {
                encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into)
            }
            Self::Dos(number) => DECODING_TABLE_CP_MAP.get(&number)?.decode_string_checked(bytes),
        }
    }
}

/// Western accents come singly, or a few together within a word.
fn looks_western(sample: &[u8]) -> bool {
    let words = sample.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    let is_western = |word: &[u8]| {
        let most = if word.iter().any(u8::is_ascii) { 3 } else { 1 };
        word.split(u8::is_ascii).all(|run| run.len() <= most)
            && word.iter().all(|byte| !(0x80..0xc0).contains(byte) || WESTERN_SIGNS.contains(byte))
    };
    words.into_iter().all(is_western)
}
