//! Stored numbers and dates as text.

use jiff::{Span, civil::date};

use super::number_format::Kind;

const DAY_MILLIS: u64 = 86_400_000;
/// 9999-12-31 in the 1900 date system.
const LAST_DAY: u64 = 2_958_465;
const DAYS_TO_1904: u64 = 1462;

pub(super) fn spell(value: f64, kind: Kind, from_1904: bool) -> String {
    spell_time(value, kind, from_1904).unwrap_or_else(|| {
        if value == 0.0 {
            "0".to_owned()
        } else if (1e-20..1e21).contains(&value.abs()) {
            value.to_string()
        } else {
            format!("{value:e}")
        }
    })
}

/// Spells a date, time or duration. Returns `None` for a plain number, or one that lies outside the calendar.
fn spell_time(value: f64, kind: Kind, from_1904: bool) -> Option<String> {
    if kind == Kind::Number {
        return None;
    }
    // Rounding once, before the split, carries 23:59:59.9999 into the next day.
    let total = (value.abs() * DAY_MILLIS as f64).round() as u64;
    let (days, time) = (total / DAY_MILLIS, total % DAY_MILLIS);
    if days + if from_1904 { DAYS_TO_1904 } else { 0 } > LAST_DAY {
        return None;
    }
    let (minutes, seconds) = (time / 60_000 % 60, time / 1000 % 60);
    let fraction = if time % 1000 == 0 { String::new() } else { format!(".{:03}", time % 1000) };
    if kind == Kind::Duration {
        let sign = if value < 0.0 && total > 0 { "-" } else { "" };
        return Some(format!("{sign}PT{}H{minutes}M{seconds}{fraction}S", total / 3_600_000));
    }
    if value < 0.0 {
        return None;
    }
    let clock = format!("{:02}:{minutes:02}:{seconds:02}{fraction}", time / 3_600_000);
    if days == 0 && (kind == Kind::Time || !from_1904) {
        return (kind != Kind::Date).then_some(clock);
    }
    let (year, month, day) = calendar_date(days, from_1904)?;
    let date = format!("{year:04}-{month:02}-{day:02}");
    Some(if kind == Kind::Date && time == 0 { date } else { format!("{date}T{clock}") })
}

/// The year, month and day of a serial day number.
fn calendar_date(days: u64, from_1904: bool) -> Option<(i16, i8, i8)> {
    // The 1900 system has a 29 February 1900, which the calendar lacks. Later days therefore count from a day earlier.
    let day_zero = match days {
        _ if from_1904 => date(1904, 1, 1),
        ..60 => date(1899, 12, 31),
        60 => return Some((1900, 2, 29)),
        _ => date(1899, 12, 30),
    };
    let date = day_zero.checked_add(Span::new().try_days(i64::try_from(days).ok()?).ok()?).ok()?;
    Some((date.year(), date.month(), date.day()))
}

/// Spells a date that was stored as ISO 8601 text as its serial number would be spelled.
pub(super) fn spell_iso(text: &str, kind: Kind) -> String {
    let text = match text.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|byte| byte == b'0') => whole,
        _ => text,
    };
    match (kind, text.strip_suffix("T00:00:00")) {
        (Kind::Date, Some(date)) => date.to_owned(),
        (Kind::DateTime, _) if text.len() == 10 && !text.contains(':') => format!("{text}T00:00:00"),
        _ => text.to_owned(),
    }
}
