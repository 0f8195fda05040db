//! Quantities as engineers write them: 12.3 ps, 4.7 kΩ.

const PREFIXES: [&str; 11] = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
const SMALLEST_POWER: i32 = -18;

/// A value in SI units with its prefix, to three digits.
pub fn engineering(value: f64, unit: &str) -> String {
    engineering_digits(value, unit, 3)
}

/// A value in SI units with its prefix, to `digits` digits, less any zeros at the end.
pub fn engineering_digits(value: f64, unit: &str, digits: usize) -> String {
    // Rounding comes first, so that 999.96 ps is 1 ns.
    let scientific = format!("{:.*e}", digits.saturating_sub(1), value + 0.0);
    let parts = scientific.split_once('e');
    let parts = parts.and_then(|(mantissa, power)| Some((mantissa, power.parse::<i32>().ok()?)));
    let Some((mantissa, power)) = parts else {
        return format!("{value} {unit}").trim_end().to_owned();
    };
    let shifted = |by: i32| format!("{mantissa}e{by}").parse().unwrap_or(value);
    let text = match prefix(power) {
        Some((prefix, of_prefix)) => format!("{} {prefix}{unit}", shifted(power - of_prefix)),
        None => format!("{}e{power} {unit}", shifted(0)),
    };
    text.trim_end().to_owned()
}

/// The prefix for numbers around 10^`power`, and the power of ten that it stands for.
pub fn prefix(power: i32) -> Option<(&'static str, i32)> {
    let of_prefix = power - power.rem_euclid(3);
    let index = usize::try_from((of_prefix - SMALLEST_POWER) / 3).ok()?;
    Some((PREFIXES.get(index)?, of_prefix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_take_the_prefix_that_leaves_one_to_three_whole_digits() {
        assert_eq!(engineering(12.34e-12, "s"), "12.3 ps");
        assert_eq!(engineering(4700.0, "Ω"), "4.7 kΩ");
        assert_eq!(engineering(-132e-6, "A"), "-132 µA");
        assert_eq!(engineering(999.96e-12, "s"), "1 ns");
        assert_eq!(engineering(-0.0, "V"), "0 V");
        assert_eq!(engineering(2e-28, "A"), "2e-28 A");
        assert_eq!(engineering(f64::INFINITY, "s"), "inf s");
        assert_eq!(engineering_digits(1.234_567, "", 5), "1.2346");
    }
}
