use std::time::SystemTime;

/// Unix milliseconds.
pub(crate) fn now() -> u64 {
    unix_millis(SystemTime::now())
}

pub(crate) fn unix_millis(time: SystemTime) -> u64 {
    time.duration_since(SystemTime::UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_millis() as u64)
}
