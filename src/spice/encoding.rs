//! Bytes in whatever encoding an editor saved them, to text whose lines end with LF.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads UTF-8, UTF-16 and Latin-1, with or without a byte order mark.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (Some(encoding), &bytes[mark..]),
        None => (unmarked_utf16(bytes), bytes),
    };
    let text = match encoding {
        Some(wide) if !wide.is_ascii_compatible() => {
            wide.decode_without_bom_handling(body).0.into_owned()
        }
        _ => utf8_or_latin1(body),
    };
    if text.contains('\r') {
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
        text.replace('\r', "\n")
    } else {
        text
    }
}

/// Text that is mostly ASCII has a zero in every other byte when it is UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(512);
    let mostly_zero = |half: usize| {
        let zeros = pairs().filter(|pair| pair[half] == 0 && pair[1 - half] != 0);
        2 * zeros.count() > pairs().len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find_map(|(half, encoding)| mostly_zero(half).then_some(encoding))
}

/// Decides byte by byte, since a file that was pasted together may hold both.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "c1 a b 2µ\n";

    #[test]
    fn utf16_is_read_in_either_order_with_or_without_a_mark() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(decode(&bytes), TEXT);
            }
        }
    }

    #[test]
    fn latin1_and_utf8_may_share_a_file() {
        assert_eq!(decode(b"\xef\xbb\xbf1\xb5 2\xc2\xb5"), "1µ 2µ");
    }

    #[test]
    fn every_line_end_becomes_a_line_feed() {
        assert_eq!(decode(b"a\r\nb\rc\n"), "a\nb\nc\n");
    }
}
