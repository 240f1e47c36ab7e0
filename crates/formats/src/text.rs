//! Text, however an editor or a spreadsheet saved it.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads UTF-8, UTF-16 or else code page 1252. Every line of the result ends in `\n` alone.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xff, 0xfe, ..] => UTF_16LE.decode(bytes).0,
        [0xfe, 0xff, ..] => UTF_16BE.decode(bytes).0,
        [0xef, 0xbb, 0xbf, rest @ ..] => eight_bit(rest),
        _ if mostly_zero(bytes, 1) => UTF_16LE.decode(bytes).0,
        _ if mostly_zero(bytes, 0) => UTF_16BE.decode(bytes).0,
        _ => eight_bit(bytes),
    };
    // Joined files carry marks in the middle, and DOS ended a file with Ctrl-Z.
    let mut text = Cow::from(text.trim_end_matches(['\u{1a}', '\0']));
    for (from, to) in [("\u{feff}", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")] {
        // A file of load shapes has megabytes, which are not worth copying for nothing.
        if text.contains(from) {
            text = text.replace(from, to).into();
        }
    }
    text.into_owned()
}

/// UTF-16 without a mark shows in the zero half of each ASCII character.
fn mostly_zero(bytes: &[u8], half: usize) -> bool {
    let pairs = bytes.chunks_exact(2).take(512);
    let count = pairs.len();
    2 * pairs.filter(|pair| pair[half] == 0 && pair[1 - half] != 0).count() > count
}

fn eight_bit(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| western(bytes), Cow::Borrowed)
}

/// Code page 1252 gives each byte a character of its own, so this never fails.
pub(crate) fn western(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

#[cfg(test)]
mod tests {
    use super::decode;

    const TEXT: &str = "bus,name\n1,Mühle – 5 €\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{TEXT}");
            assert_eq!(decode(text.as_bytes()), TEXT);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode(&text.encode_utf16().flat_map(order).collect::<Vec<_>>()), TEXT);
            }
        }
        assert_eq!(decode(b"bus,name\n1,M\xfchle \x96 5 \x80\n"), TEXT);
    }

    #[test]
    fn every_line_ending_becomes_a_line_feed() {
        assert_eq!(decode(b"a\r\nb\rc\nd\r\r\n\x1a"), "a\nb\nc\nd\n");
    }
}
