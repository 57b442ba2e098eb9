//! Floor 1: moments and lengths of time, in seconds. A time with a fraction of a second is an `f64`.

use std::time::{Duration, SystemTime};

use der::DateTime;

pub(crate) const DAY: u64 = 24 * 60 * 60;

/// Since 1970.
pub(crate) fn now() -> u64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .map_or(0, |elapsed| elapsed.as_secs())
}

pub(crate) fn exact_now() -> f64 {
    let elapsed = SystemTime::UNIX_EPOCH.elapsed();
    elapsed.map_or(0.0, |elapsed| elapsed.as_secs_f64())
}

/// `None` after the year 9999.
pub(crate) fn date(seconds: u64) -> Option<DateTime> {
    DateTime::from_unix_duration(Duration::from_secs(seconds)).ok()
}

/// As in RFC 3339, if it can be.
pub(crate) fn format(seconds: u64) -> String {
    date(seconds).map_or_else(|| seconds.to_string(), |date| date.to_string())
}

/// Like [`format`], for a time that is compared with `other`. It has milliseconds if the two would else look
/// the same.
pub(crate) fn format_beside(seconds: f64, other: f64) -> String {
    if seconds.floor() != other.floor() {
        return format(seconds as u64);
    }
    let milliseconds = (seconds * 1000.0).round() as u64;
    let whole = format(milliseconds / 1000);
    match whole.strip_suffix('Z') {
        Some(time) if !milliseconds.is_multiple_of(1000) => {
            format!("{time}.{:03}Z", milliseconds % 1000)
        }
        _ => whole,
    }
}

/// Like [`parse`], with any fraction of a second.
pub(crate) fn parse_exact(text: &str) -> Option<f64> {
    let Some((whole, rest)) = text.split_once('.') else {
        return parse(text).map(|seconds| seconds as f64);
    };
    let zone = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &rest[..rest.len() - zone.len()];
    let fraction: f64 = format!(".{digits}").parse().ok()?;

    // Only seconds can have a fraction: those since 1970, or the last two digits of a time of day.
    let is_count = zone.is_empty() && number(whole.trim_start_matches('@')).is_some();
    let seconds = parse(if is_count { whole } else { text })?;
    Some(seconds as f64 + fraction)
}

fn number(digits: &str) -> Option<u64> {
    digits
        .parse()
        .ok()
        .filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Seconds since 1970, a date, or a time of RFC 3339. Without a zone it is in UTC.
pub(crate) fn parse(text: &str) -> Option<u64> {
    if let Some(seconds) = number(text.strip_prefix('@').unwrap_or(text)) {
        // More is most likely in milliseconds.
        return date(seconds).map(|_| seconds);
    }
    let (day, time) = text
        .split_once(['T', 't', ' '])
        .unwrap_or((text, "00:00:00"));
    let (clock, zone) = time.split_at(time.find(['Z', 'z', '+', '-']).unwrap_or(time.len()));
    let clock = clock
        .split_once('.')
        .filter(|(_, fraction)| number(fraction).is_some())
        .map_or(clock, |(whole, _)| whole);
    let local = format!("{day}T{clock}Z")
        .parse::<DateTime>()
        .ok()?
        .unix_duration()
        .as_secs();
    let offset = |zone: &str| {
        let (hours, minutes) = zone.split_once(':')?;
        Some(
            60 * (60 * number(hours).filter(|&hours| hours < 24)?
                + number(minutes).filter(|&minutes| minutes < 60)?),
        )
    };
    match zone.split_at_checked(1) {
        None | Some(("Z" | "z", "")) => Some(local),
        Some(("+", zone)) => local.checked_sub(offset(zone)?),
        Some(("-", zone)) => Some(local + offset(zone)?),
        _ => None,
    }
}

/// A number of seconds, or numbers with units, as in `90s` or `1h30m`.
pub(crate) fn parse_length(text: &str) -> Option<u64> {
    let units = [("s", 1), ("m", 60), ("h", 3600), ("d", DAY), ("w", 7 * DAY)];
    let term = |term: &str| {
        units
            .iter()
            .find_map(|&(unit, seconds)| number(term.strip_suffix(unit)?)?.checked_mul(seconds))
    };
    let mut terms = text.split_inclusive(|c: char| c.is_ascii_alphabetic());
    let total =
        number(text).or_else(|| terms.try_fold(0u64, |sum, next| sum.checked_add(term(next)?)))?;
    (!text.is_empty() && total < 1 << 40).then_some(total)
}
