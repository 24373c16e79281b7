//! Times as users type them.

use jiff::{Timestamp, civil::Date, tz::TimeZone};

/// The text is neither a date nor an RFC 3339 time from 1970 on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a time is a date in UTC, such as 2026-03-04, or has an offset, such as 2026-03-04T15:30:00Z; none is before 1970"
)]
#[non_exhaustive]
pub struct ParseTimeError;

/// Unix seconds of an RFC 3339 time, or of the start of a date in UTC.
///
/// A fraction of a second is rounded up, so that a block's whole second compares with it as with the exact time.
///
/// ```
/// use rootseal_registry::parse_time;
///
/// assert_eq!(parse_time("1970-01-02"), Ok(86_400));
/// assert_eq!(parse_time("1970-01-02T01:00:00.5+01:00"), Ok(86_401));
/// ```
pub fn parse_time(text: &str) -> Result<u64, ParseTimeError> {
    // `Date` would also take a time without an offset, and drop all but its day.
    let time = if text.len() == "2026-03-04".len() && text.matches('-').count() == 2 {
        text.parse::<Date>().and_then(|date| date.to_zoned(TimeZone::UTC)).map(|start| start.timestamp())
    } else {
        text.parse::<Timestamp>()
    };
    let time = time.map_err(|_| ParseTimeError)?;
    u64::try_from(time.as_second() + i64::from(time.subsec_nanosecond() > 0)).map_err(|_| ParseTimeError)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_that_depends_on_the_readers_zone_or_habits_is_refused() {
        for text in [
            "",
            "2026-03-04T15:30:00",
            "2026-03-04 15:30",
            "04/03/2026",
            "2026-02-30",
            "1969-12-31",
            "1772582400",
        ] {
            assert_eq!(parse_time(text), Err(ParseTimeError), "{text}");
        }
        for text in ["2026-03-04", "2026-03-04T00:00:00Z", "2026-03-04 01:00:00+01:00"] {
            assert_eq!(parse_time(text), Ok(1_772_582_400), "{text}");
        }
    }
}
