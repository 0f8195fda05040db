//! Bytes in whatever encoding an editor saved them, to text whose lines end with LF.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::card::is_blank;
use crate::diagnostic::{Diagnostic, Result, SourceFile};

const WORKBOOK: &str = "a workbook, a word processor's document or an archive";
const SAVE_AGAIN: &str = "save the sheet as CSV, or the document as plain text";
const SAVE_AS_UTF8: &str = "save it as UTF-8";

/// How the files start that are given in place of text, what they are, and the way out.
const OTHER_FORMATS: [(&[u8], &str, &str); 7] = [
    (b"PK\x03\x04", WORKBOOK, SAVE_AGAIN),
    (b"\xd0\xcf\x11\xe0", WORKBOOK, SAVE_AGAIN),
    (b"{\\rtf1", "rich text", "save it as plain text"),
    (b"\x1f\x8b", "compressed", "unpack it with `gunzip`"),
    (b"\xff\xfe\0\0", "in UTF-32", SAVE_AS_UTF8),
    (b"\0\0\xfe\xff", "in UTF-32", SAVE_AS_UTF8),
    (
        b"version https://git-lfs",
        "only a pointer of Git LFS",
        "fetch the file with `git lfs pull`",
    ),
];
/// Unicode's own line ends, which some editors write.
const SEPARATORS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];

/// Refuses a file that is not plain text. `bytes` are those that it was decoded from.
pub fn require_text(file: &SourceFile, bytes: &[u8]) -> Result<()> {
    let refuse = |why: &str| {
        let path = file.path.display();
        Diagnostic::new(format!(
            "`{path}` is not a text file that can be read: {why}"
        ))
    };
    let mut formats = OTHER_FORMATS.into_iter();
    if let Some((_, what, hint)) = formats.find(|(start, ..)| bytes.starts_with(start)) {
        return Err(refuse(&format!("it is {what}")).hint(hint));
    }
    match file.text.trim_end_matches(is_blank).split_once('\0') {
        Some((before, _)) => {
            let line = before.matches('\n').count() + 1;
            Err(refuse(&format!("line {line} holds a zero byte")))
        }
        None => Ok(()),
    }
}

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
    } else if text.contains('\n') {
        text
    } else {
        text.replace(SEPARATORS, "\n")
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
        assert_eq!(decode("a\u{2028}b\u{85}".as_bytes()), "a\nb\n");
    }

    #[test]
    fn what_is_not_plain_text_is_named() {
        let check = |bytes: &[u8]| {
            let (path, text) = ("file".into(), decode(bytes));
            require_text(&SourceFile { path, text }, bytes).map_err(|error| error.to_string())
        };
        for (bytes, cause) in [
            (&b"{\\rtf1\\ansi r1 a 0 1k}"[..], "rich text"),
            (b"PK\x03\x04\x14\0", "workbook"),
            (b"\x1f\x8b\x08", "compressed"),
            (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
            (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
            (b"title\nr1 a\0 0 1k\n", "line 2 holds a zero byte"),
        ] {
            assert!(check(bytes).unwrap_err().contains(cause), "{cause}");
        }
        assert_eq!(check(b"padded to a block\n\0\0\0"), Ok(()));
    }
}
