//! ECMAScript's layout of a number, applied to its exact decimal digits.

use std::iter;

use super::{CanonicalCause, MAX_EXPONENT};

/// The parts of a JSON number, as they were written.
pub(super) struct Number<'a> {
    pub(super) negative: bool,
    pub(super) integer: &'a str,
    pub(super) fraction: &'a str,
    pub(super) negative_exponent: bool,
    pub(super) exponent: &'a str,
}

impl Number<'_> {
    pub(super) fn write(&self, out: &mut String, scratch: &mut String) -> Result<(), CanonicalCause> {
        scratch.clear();
        scratch.push_str(self.integer);
        scratch.push_str(self.fraction);
        let significant = scratch.trim_start_matches('0');
        let digits = significant.trim_end_matches('0');
        if digits.is_empty() {
            out.push('0');
            return Ok(());
        }

        // The value is 0.digits × 10^point.
        let point = self.exponent() + significant.len() as i64 - self.fraction.len() as i64;
        if (point - 1).abs() > MAX_EXPONENT {
            return Err(CanonicalCause::ExponentTooLarge);
        }
        if self.negative {
            out.push('-');
        }
        let places = point.unsigned_abs() as usize;
        match point {
            1..=21 if digits.len() <= places => {
                out.push_str(digits);
                out.extend(iter::repeat_n('0', places - digits.len()));
            }
            1..=21 => push_with_point(out, digits, places),
            -5..=0 => {
                out.push_str("0.");
                out.extend(iter::repeat_n('0', places));
                out.push_str(digits);
            }
            _ => {
                push_with_point(out, digits, 1);
                out.push_str(&format!("e{:+}", point - 1));
            }
        }
        Ok(())
    }

    /// The written exponent, capped so that it cannot overflow.
    ///
    /// The cap is so far past the limit that no run of zeros in a record can bring the number back within it.
    fn exponent(&self) -> i64 {
        let digits = self.exponent.bytes().map(|digit| i64::from(digit - b'0'));
        let size = digits.fold(0, |size, digit| (size * 10 + digit).min(10 * MAX_EXPONENT));
        if self.negative_exponent { -size } else { size }
    }
}

fn push_with_point(out: &mut String, digits: &str, places: usize) {
    let (integer, fraction) = digits.split_at(places);
    out.push_str(integer);
    if !fraction.is_empty() {
        out.push('.');
        out.push_str(fraction);
    }
}
