//! SPICE numbers: a decimal, then an exponent, a scale suffix and a unit, each optional.

use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{opt, recognize};
use nom::sequence::preceded;
use nom::{IResult, Parser};

/// Each scale suffix in lower case, with its power of ten. `meg` must be tried before `m`.
pub const PREFIXES: [(&str, i32); 11] = [
    ("meg", 6),
    ("t", 12),
    ("g", 9),
    ("k", 3),
    ("m", -3),
    ("u", -6),
    ("\u{b5}", -6),
    ("\u{3bc}", -6),
    ("n", -9),
    ("p", -12),
    ("f", -15),
];

/// The value of a whole word such as `-2.2kOhm`, `1e+06u` or `4k7`, if it is a finite number.
pub fn number(word: &str) -> Option<f64> {
    let (sign, digits) = match word.strip_prefix('-') {
        Some(digits) => (-1.0, digits),
        None => (1.0, word.strip_prefix('+').unwrap_or(word)),
    };
    match unsigned(digits) {
        Ok(("", value)) if value.is_finite() => Some(sign * value),
        _ => None,
    }
}

/// The number at the start of `input`.
pub(super) fn unsigned(input: &str) -> IResult<&str, f64> {
    let (rest, (mantissa, exponent, suffix)) = (mantissa, opt(exponent), letters).parse(input)?;
    let suffix = suffix.to_lowercase();
    let (power, factor, unit) = scale(&suffix);
    let marks_point = exponent.is_none()
        && !mantissa.contains('.')
        && (suffix == "r" || (unit.is_empty() && !suffix.is_empty()));
    let (rest, fraction) = if marks_point {
        (digit0, letters).map(|(digits, _)| digits).parse(rest)?
    } else {
        (rest, "")
    };
    // One decimal conversion, so that `650000u` is exactly what `0.65` is.
    let point = if fraction.is_empty() { "" } else { "." };
    let power = exponent.unwrap_or(0).saturating_add(power);
    let value = format!("{mantissa}{point}{fraction}e{power}").parse();
    Ok((rest, value.unwrap_or(f64::NAN) * factor))
}

fn mantissa(input: &str) -> IResult<&str, &str> {
    alt((
        // Not `digit0`: at the end of the input, nom 8.0 leaves its digits out of `recognize`.
        recognize((digit1, opt((char('.'), opt(digit1))))),
        recognize((char('.'), digit1)),
    ))
    .parse(input)
}

fn exponent(input: &str) -> IResult<&str, i32> {
    preceded(one_of("eEdD"), nom::character::complete::i32).parse(input)
}

fn letters(input: &str) -> IResult<&str, &str> {
    take_while(|c: char| c.is_alphabetic() || c == '°').parse(input)
}

/// The power of ten and the further factor that a suffix stands for, and the unit after it.
fn scale(suffix: &str) -> (i32, f64, &str) {
    match suffix {
        // A lone `a` is the ampere.
        "af" => (-18, 1.0, "f"),
        "x" | "xohm" | "xhz" => (6, 1.0, &suffix[1..]),
        _ if suffix.starts_with("mil") && !suffix.starts_with("milli") => (-6, 25.4, "mil"),
        _ => PREFIXES
            .iter()
            .find_map(|&(prefix, power)| Some((power, 1.0, suffix.strip_prefix(prefix)?)))
            .unwrap_or((0, 1.0, suffix)),
    }
}

/// A number as a deck would have it, to nine digits: `4.7k`, `100p`, `2e-28`.
pub fn spell(value: f64) -> String {
    const SUFFIXES: [&str; 10] = ["f", "p", "n", "u", "m", "", "k", "meg", "g", "t"];
    let scientific = format!("{value:.8e}");
    let Some((mantissa, Ok(power))) = scientific
        .split_once('e')
        .map(|(mantissa, power)| (mantissa, power.parse::<i32>()))
    else {
        return scientific;
    };
    let shifted = |by: i32| format!("{mantissa}e{by}").parse().unwrap_or(value);
    let suffix = usize::try_from(power.div_euclid(3) + 5)
        .ok()
        .and_then(|index| SUFFIXES.get(index));
    match suffix {
        _ if (-2..0).contains(&power) => format!("{}", shifted(power)),
        Some(suffix) => format!("{}{suffix}", shifted(power.rem_euclid(3))),
        None => format!("{}e{power}", shifted(0)),
    }
}

/// One spelling for the name of a stage or a step: `R=1k+n=1` and `n=1+r=1000` become the same.
pub fn canonical_settings(name: &str) -> String {
    let canonical = |setting: &str| match setting
        .split_once('=')
        .and_then(|(name, value)| Some((name, number(value)?)))
    {
        Some((name, value)) => format!("{name}={value:.8e}"),
        None => setting.to_owned(),
    };
    let mut settings: Vec<_> = name
        .to_lowercase()
        .replace("e+", "e")
        .split('+')
        .map(canonical)
        .collect();
    settings.sort();
    settings.join("+")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suffixes_scale_and_units_do_not() {
        for (word, value) in [
            ("2.5", 2.5),
            ("2M", 2e-3),
            ("2mEg", 2e6),
            ("3x", 3e6),
            ("1F", 1e-15),
            ("10pF", 1e-11),
            ("5A", 5.0),
            ("5aF", 5e-18),
            ("2µ", 2e-6),
            ("2μF", 2e-6),
            ("1kΩ", 1e3),
            ("650000u", 0.65),
            ("1e+06u", 1.0),
            ("-.61492e-9", -0.61492e-9),
            ("+790.", 790.0),
            ("1d2", 100.0),
            ("4k7", 4700.0),
            ("2R2", 2.2),
            ("4n7F", 4.7e-9),
        ] {
            assert_eq!(number(word), Some(value), "{word}");
        }
        approx::assert_relative_eq!(number("1000mil").unwrap(), 0.0254);
    }

    #[test]
    fn a_number_that_rust_writes_reads_back_exactly() {
        for step in -300..300 {
            let value = 1.37_f64.powi(step);
            for word in [
                format!("{value}"),
                format!("{value:e}"),
                format!("{value:E}V"),
            ] {
                assert_eq!(number(&word), Some(value), "{word}");
            }
        }
    }

    #[test]
    fn what_is_not_wholly_a_number_is_none() {
        for word in [
            "", "k", ".", "1.2.3", "1,5", "1.5k7", "1e+", "1e999", "--1", "nan", "inf", "5%",
        ] {
            assert_eq!(number(word), None, "{word}");
        }
    }

    #[test]
    fn spelling_is_short_and_reads_back() {
        let spellings = [
            (4700.0, "4.7k"),
            (1e-10, "100p"),
            (2e-28, "2e-28"),
            (0.05, "0.05"),
            (-2e6, "-2meg"),
            (0.0, "0"),
        ];
        for (value, text) in spellings {
            assert_eq!(spell(value), text);
            assert_eq!(number(text), Some(value));
        }
    }
}
