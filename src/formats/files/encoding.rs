//! Makes text of bytes, whichever tool and country they come from.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

/// Enough to tell by, and quick.
const MOST_EVIDENCE: usize = 2048;

/// UTF-8 or UTF-16, with or without a byte-order mark; else the encoding that XML declares, or the likeliest.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
        char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let text: Cow<str> = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            match str::from_utf8(bytes) {
                Ok(text) => text.into(),
                // The start of a file may end within a letter.
                Err(error) if error.error_len().is_none() && !bytes[..error.valid_up_to()].is_ascii() => {
                    String::from_utf8_lossy(bytes)
                }
                Err(_) => {
                    declared(bytes).unwrap_or_else(|| likeliest_encoding(bytes)).decode_without_bom_handling(bytes).0
                }
            }
        }
    };
    if text.contains('\r') && !text.contains('\n') { text.replace('\r', "\n").into() } else { text }
}

/// Exporters that write a code page often declare UTF-8 all the same.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let mut parts = declaration.split(|byte| b"\"'".contains(byte));
    parts.find(|part| {
        part.trim_ascii_end().strip_suffix(b"=").is_some_and(|name| name.trim_ascii_end().ends_with(b"encoding"))
    })?;
    Encoding::for_label_no_replacement(parts.next()?)
        .filter(|encoding| *encoding != UTF_8 && encoding.is_ascii_compatible())
}

pub fn likeliest_encoding(bytes: &[u8]) -> &'static Encoding {
    let words = bytes.split(|byte| *byte <= b' ' || b"\"<>;".contains(byte)).filter(|word| !word.is_ascii());
    let evidence: Vec<u8> = words.flat_map(|word| word.iter().chain(b" ")).take(MOST_EVIDENCE).copied().collect();
    // A name or two are too little for the detector, but no other encoding puts text where Shift-JIS has its kana.
    let as_japanese = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(&evidence).unwrap_or_default();
    let kana = as_japanese.chars().filter(|letter| ('ぁ'..='ー').contains(letter)).count();
    if kana >= 2 && kana * 4 >= as_japanese.chars().filter(|letter| !letter.is_ascii()).count() {
        return SHIFT_JIS;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&evidence, evidence.len() < MOST_EVIDENCE);
    detector.guess(None, Utf8Detection::Deny)
}

/// What a name would be if it has been read in the wrong encoding: a few letters are too little to tell by.
pub fn misreadings(name: &str) -> impl Iterator<Item = String> {
    let usual = [SHIFT_JIS, GBK, EUC_KR, BIG5, WINDOWS_1252, WINDOWS_1251, WINDOWS_1250, UTF_8];
    let others = [
        encoding_rs::EUC_JP,
        encoding_rs::IBM866,
        encoding_rs::KOI8_U,
        encoding_rs::WINDOWS_874,
        encoding_rs::WINDOWS_1254,
        encoding_rs::WINDOWS_1257,
    ];
    let encoded = usual.into_iter().chain(others).filter(|_| !name.is_ascii()).map(|taken_for| taken_for.encode(name));
    encoded.filter(|(.., is_lossy)| !is_lossy).flat_map(move |(bytes, ..)| {
        usual
            .map(|meant| meant.decode_without_bom_handling_and_without_replacement(&bytes).map(Cow::into_owned))
            .into_iter()
            .flatten()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_pages_are_told_apart_and_a_declaration_is_believed() {
        assert_eq!(decode_text(b"Frame \x83\x7b\x81\x5b\x83\x93 {"), "Frame ボーン {");
        assert_eq!(decode_text(b"\xb9\xc7\xf7\xc0 \xd7\xf3\xca\xd6 \xd3\xd2\xbd\xc5"), "骨骼 左手 右脚");
        assert_eq!(decode_text(b"\xc3\xee\xeb\xee\xe2\xe0 \xf0\xf3\xea\xe0"), "Голова рука");
        assert_eq!(decode_text(b"Sch\xe4del Fu\xdf"), "Schädel Fuß");
        assert!(decode_text(b"<?xml version='1.0' encoding = 'windows-1251'?>\xe4").ends_with('д'));
        assert!(misreadings("—Î.png").any(|name| name == "緑.png"));
    }
}
