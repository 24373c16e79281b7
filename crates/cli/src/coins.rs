//! Amounts of a chain's coin, for people.

/// Wei as whole coins, to four significant digits.
pub(crate) fn coins(wei: f64) -> String {
    let scientific = format!("{:.3e}", wei / 1e18);
    match scientific.parse::<f64>() {
        Ok(rounded) if rounded < 1e9 => rounded.to_string(),
        _ => scientific,
    }
}
