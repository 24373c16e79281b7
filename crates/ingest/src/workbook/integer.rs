//! Whole numbers that have more digits than a double holds.

/// A double gives back any decimal of this many digits.
const SAFE_DIGITS: usize = 15;
/// Programs print a double with at most this many.
const PRINTED_DIGITS: usize = 17;
/// From here on, a number is spelled with an exponent.
const LARGE: f64 = 1e21;

/// The digits of a stored whole number, or `None` if `value`, its nearest double, says as much.
pub(super) fn stored_digits(stored: &str, value: f64) -> Option<String> {
    if value.abs() < 10f64.powi(SAFE_DIGITS as i32) {
        return None;
    }
    let (digits, zeros) = split(stored)?;
    let sign = if value < 0.0 { "-" } else { "" };
    if stored.contains(['e', 'E']) && is_printed_double(&digits, value.abs()) {
        return None;
    }
    Some(format!("{sign}{digits}{}", "0".repeat(zeros)))
}

/// A whole number's digits up to the last that is not zero, and how many zeros follow.
fn split(number: &str) -> Option<(String, usize)> {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = format!("{}{fraction}", whole.trim_start_matches(['+', '-']));
    let digits = all.trim_end_matches('0');
    let shift = (all.len() - digits.len()) as i64 - fraction.len() as i64;
    let zeros = exponent.parse::<i64>().ok()?.checked_add(shift)?;
    Some((digits.trim_start_matches('0').to_owned(), usize::try_from(zeros).ok()?))
}

/// Whether the digits come from printing a double, and not from a code that someone gave.
///
/// Excel stores a typed 376104250021234000 as `3.7610425002123398E+17`, and shows it as it was typed.
fn is_printed_double(digits: &str, value: f64) -> bool {
    let digits_of = |printed: String| split(&printed).map(|(digits, _)| digits).unwrap_or_default();
    let could_be_typed = digits_of(format!("{value:e}")).len() <= SAFE_DIGITS;
    (could_be_typed || value >= LARGE)
        && (1..=PRINTED_DIGITS).contains(&digits.len())
        && digits_of(format!("{value:.*e}", digits.len() - 1)) == digits
}
