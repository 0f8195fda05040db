//! CSV rows, appended to a buffer fast enough to keep up with the solver.
//!
//! Parts of one table can be made on several threads and joined in order.

use std::fmt::Display;
use std::io::Write;

use super::ResultFile;

/// Up to here a scaled value is an exact integer with a fraction to spare for rounding.
const MOST_QUICK_DIGITS: usize = 12;
/// Every power of ten up to this one is exact in an `f64`.
const MOST_EXACT_POWER: i32 = 22;

#[derive(Clone, Debug, Default)]
pub struct Rows {
    bytes: Vec<u8>,
    within_row: bool,
}

impl Rows {
    pub fn with_header<S: AsRef<str>>(columns: impl IntoIterator<Item = S>) -> Self {
        let mut rows = Self::default();
        for column in columns {
            rows.text(column.as_ref());
        }
        rows.end();
        rows
    }

    pub fn empty(&mut self) -> &mut Self {
        if std::mem::replace(&mut self.within_row, true) {
            self.bytes.push(b',');
        }
        self
    }

    /// Any text. An apostrophe goes before one that a spreadsheet would run as a formula.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.empty();
        let needs_quotes = |byte| matches!(byte, b',' | b';' | b'"' | b'\t' | b'\r' | b'\n');
        if !text.bytes().any(needs_quotes) {
            self.put_guarded(text);
            return self;
        }
        // A spreadsheet that parts fields at semicolons or tabs misses these quotes, so each part is a field to it.
        self.bytes.push(b'"');
        for part in text.split_inclusive([';', '\t', '\r', '\n']) {
            self.put_guarded(&part.replace('"', "\"\""));
        }
        self.bytes.push(b'"');
        self
    }

    fn put_guarded(&mut self, text: &str) {
        if needs_guard(text) {
            self.bytes.push(b'\'');
        }
        self.bytes.extend_from_slice(text.as_bytes());
    }

    /// A value of pinhole's own that needs no quoting, such as a count or an input vector.
    pub fn plain(&mut self, value: impl Display) -> &mut Self {
        self.empty().put(value);
        self
    }

    /// A number with this many decimals. One that is absent or not finite leaves the field empty.
    pub fn fixed(&mut self, value: impl Into<Option<f64>>, decimals: usize) -> &mut Self {
        self.empty();
        if let Some(value) = value.into().filter(|value| value.is_finite()) {
            let scaled = value.abs() * 10f64.powi(decimals as i32);
            if decimals <= MOST_QUICK_DIGITS && scaled < 1e15 {
                self.put_decimal(value < 0.0, (scaled + 0.5) as u64, decimals);
            } else {
                self.put(format_args!("{:.decimals$}", value + 0.0));
            }
        }
        self
    }

    /// A number of up to this many digits, as `0.00125` or `1.25e-9`. Empty as for [`Self::fixed`].
    pub fn significant(&mut self, value: impl Into<Option<f64>>, digits: usize) -> &mut Self {
        self.empty();
        match value.into().filter(|value| value.is_finite()) {
            None => {}
            Some(0.0) => self.bytes.push(b'0'),
            Some(value) => self.put_significant(value, digits.clamp(1, 17)),
        }
        self
    }

    pub fn end(&mut self) {
        self.bytes.push(b'\n');
        self.within_row = false;
    }

    /// Adds the finished rows of another part of the table.
    pub fn append(&mut self, part: &Self) {
        self.bytes.extend_from_slice(&part.bytes);
    }

    pub fn into_file(self, name: impl Into<String>) -> ResultFile {
        ResultFile::new(name, self.bytes)
    }

    fn put(&mut self, value: impl Display) {
        // Writing to memory cannot fail.
        let _ = write!(self.bytes, "{value}");
    }

    fn put_significant(&mut self, value: f64, digits: usize) {
        let (mut mantissa, exponent) = leading_digits(value.abs(), digits);
        let mut decimals = digits - 1;
        let positional = (-4..digits as i32).contains(&exponent);
        if positional {
            decimals = (decimals as i32 - exponent) as usize;
        }
        while decimals > 0 && mantissa % 10 == 0 {
            mantissa /= 10;
            decimals -= 1;
        }
        self.put_decimal(value < 0.0, mantissa, decimals);
        if !positional {
            self.bytes.push(b'e');
            self.put_decimal(exponent < 0, exponent.unsigned_abs().into(), 0);
        }
    }

    /// Writes `scaled` / 10^`decimals`, with no sign on a zero.
    fn put_decimal(&mut self, negative: bool, mut scaled: u64, decimals: usize) {
        if negative && scaled > 0 {
            self.bytes.push(b'-');
        }
        let mut digits = [b'0'; 24];
        let point = digits.len() - decimals;
        let mut first = digits.len();
        while scaled > 0 {
            first -= 1;
            digits[first] += (scaled % 10) as u8;
            scaled /= 10;
        }
        self.bytes
            .extend_from_slice(&digits[first.min(point - 1)..point]);
        if decimals > 0 {
            self.bytes.push(b'.');
            self.bytes.extend_from_slice(&digits[point..]);
        }
    }
}

/// Whether a spreadsheet would run it, or a reader take it for a comment. One that looks guarded already is
/// guarded again, so that it reads back.
pub(super) fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'').trim_start();
    bare.starts_with(['=', '+', '-', '@', '#']) || bare.starts_with("```")
}

/// The text that [`Rows::text`] was given for a field.
pub(super) fn unguard(field: &str) -> &str {
    let guarded = field.strip_prefix('\'').filter(|text| needs_guard(text));
    guarded.unwrap_or(field)
}

/// The first `digits` digits of a positive number, rounded, and the power of ten of the first.
fn leading_digits(value: f64, digits: usize) -> (u64, i32) {
    let exponent = value.log10().floor() as i32;
    let shift = digits as i32 - 1 - exponent;
    if digits <= MOST_QUICK_DIGITS && (0..=MOST_EXACT_POWER).contains(&shift) {
        let mantissa = (value * 10f64.powi(shift) + 0.5) as u64;
        if mantissa.checked_ilog10() == Some(digits as u32 - 1) {
            return (mantissa, exponent);
        }
    }
    let text = format!("{value:.*e}", digits - 1).replace('.', "");
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    (mantissa.parse().unwrap_or(0), exponent.parse().unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn written(write: impl FnOnce(&mut Rows) -> &mut Rows) -> String {
        String::from_utf8(std::mem::take(&mut write(&mut Rows::default()).bytes)).unwrap()
    }

    #[test]
    fn parts_join_into_one_table() {
        let mut table = Rows::with_header(["site", "count", "delay_ps"]);
        let mut part = Rows::default();
        part.text("mna").plain(2).fixed(84.456, 2).end();
        part.empty().plain("011").fixed(None, 2).end();
        table.append(&part);
        assert_eq!(
            table.into_file("t.csv").bytes,
            b"site,count,delay_ps\nmna,2,84.46\n,011,\n"
        );
    }

    #[test]
    fn names_stay_text_in_a_spreadsheet() {
        assert_eq!(
            written(|row| row.text("=1+1").text("-x").text("r=1k")),
            "'=1+1,'-x,r=1k"
        );
        assert_eq!(
            written(|row| row.text("v(a,b)").text("@\"x\"")),
            r#""v(a,b)","'@""x""""#
        );
    }

    #[test]
    fn zero_has_no_sign() {
        assert_eq!(
            written(|row| row.fixed(-0.0004, 3).fixed(-0.0, 0).significant(-0.0, 4)),
            "0.000,0,0"
        );
        assert_eq!(
            written(|row| row.fixed(-0.0006, 3).fixed(f64::NAN, 3)),
            "-0.001,"
        );
    }

    #[test]
    fn significant_digits_choose_the_shorter_notation() {
        for (value, text) in [
            (3.3, "3.3"),
            (-1.23456e-9, "-1.235e-9"),
            (0.000_125, "0.000125"),
            (9.999_96, "10"),
            (1000.0, "1000"),
            (12_345.6, "1.235e4"),
            (1e-30, "1e-30"),
            (5e-324, "4.941e-324"),
        ] {
            assert_eq!(written(|row| row.significant(value, 4)), text);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        // The standard library's formatting is correctly rounded.
        #[test]
        fn numbers_read_back_as_the_standard_library_rounds_them(
            mantissa in -10.0..10.0f64, exponent in -30..20, digits in 1..10usize,
        ) {
            let value = mantissa * 10f64.powi(exponent);
            let read = |text: String| text.parse::<f64>().unwrap();
            prop_assert_eq!(read(written(|row| row.significant(value, digits))), read(format!("{value:.*e}", digits - 1)));
            let error = read(written(|row| row.fixed(value, digits))) - read(format!("{value:.digits$}"));
            prop_assert!(error.abs() <= 1e-13 * value.abs());
        }
    }
}
