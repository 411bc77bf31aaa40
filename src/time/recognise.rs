//! Finds the timestamps that need no `--time-format`.
//!
//! All but Unix seconds have `hh:mm`, so the search goes from colon to colon and looks back from
//! each for a date.

use super::stamp::{ANY_YEAR, Stamp, Zone, midnight};
use crate::bom;

/// Archives record times with this number. It must change whenever any line would get another time.
pub(crate) const RULES_VERSION: u8 = 1;

/// Matches at least each timestamp, with all the text that decides what its clock shows but for one
/// byte on each side. It must change whenever the functions below would read more.
pub(super) const OUTLINE: &str = r"(?x-u)
    ^ (\xef\xbb\xbf)? [12]\d{9}
    | ( \d{4}[-/]\d\d[-/]\d\d[Tt\ ,]
      | \d\d/[A-Z][a-z]{2}/\d{4}:
      | (Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)\ {1,2}\d\d?\x20
      ) \d\d:\d\d (:\d\d([.,]\d+)?)? (\ [AP]M)?
    | (Mon|Tue|Wed|Thu|Fri|Sat|Sun)\ [A-Z][a-z]{2}\ {1,2}\d\d?\x20
      \d\d:\d\d (:\d\d([.,]\d+)?)? (\ [AP]M)? (\ [^\ ]*){0,2}";

const MONTHS: [[u8; 3]; 12] =
    *b"JanFebMarAprMayJunJulAugSepOctNovDec".as_chunks().0.first_chunk().unwrap();
const WEEKDAYS: [&[u8]; 7] = [b"Mon ", b"Tue ", b"Wed ", b"Thu ", b"Fri ", b"Sat ", b"Sun "];

#[inline]
pub(crate) fn first_stamp(line: &[u8]) -> Option<Stamp> {
    unix_seconds(line.strip_prefix(bom::UTF8).unwrap_or(line)).or_else(|| {
        memchr::memchr_iter(b':', line)
            .find_map(|colon| {
                let (before, clock) = line.split_at(colon.checked_sub(2)?);
                let [b'0'..=b'9', b'0'..=b'9', b':', b'0'..=b'9', b'0'..=b'9', ..] = clock else {
                    return None;
                };
                iso(before, clock)
                    .or_else(|| apache(before, clock))
                    .or_else(|| syslog(before, clock))
            })
            .map(|(stamp, _)| stamp)
    })
}

/// A time, and the text after it.
type Read<'a> = Option<(Stamp, &'a [u8])>;

/// The whole of `text` as a date, or as a date and time in ISO 8601's or Apache's spelling.
pub(super) fn whole_stamp(text: &[u8]) -> Option<Stamp> {
    let (before, clock) = text.split_at(text.len().min(11));
    let read = match (before.len(), text.get(9..)) {
        (10, _) => iso(&[text, b" "].concat(), b"00:00"),
        (_, Some(year_end)) => iso(before, clock).or_else(|| apache(&text[..9], year_end)),
        _ => None,
    };
    read.and_then(|(stamp, rest)| rest.is_empty().then_some(stamp))
}

#[inline]
fn number(digits: &[u8]) -> Option<i64> {
    digits.iter().try_fold(0, |sum, digit| {
        digit.is_ascii_digit().then(|| 10 * sum + i64::from(digit - b'0'))
    })
}

fn starts_with_digit(text: &[u8]) -> bool {
    text.first().is_some_and(u8::is_ascii_digit)
}

fn ends_with_digit(text: &[u8]) -> bool {
    text.last().is_some_and(u8::is_ascii_digit)
}

/// Whether a short word before `after` stands alone, and is not the start of a name or a number.
fn ends_field(after: &[u8]) -> bool {
    matches!(after, [] | [b' ' | b'\t' | b'\r' | b',' | b';' | b'|' | b']' | b'"', ..])
}

fn month(name: [u8; 3]) -> Option<i8> {
    MONTHS.iter().position(|&month| month == name).map(|index| index as i8 + 1)
}

/// Ten digits, which reach from 2001 to 2065.
#[inline]
fn unix_seconds(line: &[u8]) -> Option<Stamp> {
    let (digits @ [b'1' | b'2', ..], rest) = line.split_first_chunk::<10>()? else { return None };
    let seconds =
        number(digits).filter(|_| !rest.first().is_some_and(u8::is_ascii_alphanumeric))?;
    let nanoseconds = if rest.starts_with(b".") { fraction(rest).0 } else { 0 };
    Some(Stamp { seconds, nanoseconds, zone: Zone::Unix })
}

/// `2016-02-20T` before `clock`.
#[inline]
fn iso<'a>(before: &[u8], clock: &'a [u8]) -> Read<'a> {
    let (earlier, date) = before.split_last_chunk::<11>()?;
    let [.., dash @ (b'-' | b'/'), _, _, same, _, _, b'T' | b't' | b' ' | b','] = *date else {
        return None;
    };
    if dash != same || ends_with_digit(earlier) {
        return None;
    }
    let day = midnight(
        number(&date[..4])? as i16,
        number(&date[5..7])? as i8,
        number(&date[8..10])? as i8,
    )?;
    time_of_day(day, clock).map(with_zone)
}

/// `20/Feb/20` before `16:00:00:46`: the first colon follows the year.
fn apache<'a>(before: &[u8], year_end: &'a [u8]) -> Read<'a> {
    let date @ [_, _, b'/', a, b, c, b'/', _, _] = *before.last_chunk()? else { return None };
    let (decade, clock) =
        year_end.split_first_chunk::<3>().filter(|(start, _)| start[2] == b':')?;
    let year = 100 * number(&date[7..])? + number(&decade[..2])?;
    let day = midnight(year as i16, month([a, b, c])?, number(&date[..2])? as i8)?;
    time_of_day(day, clock).map(with_zone)
}

/// `Feb 21 ` or `Feb  1 ` before `clock`. `ctime` and `date` put a weekday in front, and behind it
/// the year, which `date` writes after a zone.
fn syslog<'a>(before: &[u8], clock: &'a [u8]) -> Read<'a> {
    let before = before.strip_suffix(b" ")?;
    let digits = before.iter().rev().take(2).take_while(|byte| byte.is_ascii_digit()).count();
    let (before, day) = before.split_at(before.len() - digits);
    let before = before.strip_suffix(b" ")?;
    let (earlier, &name) = before.strip_suffix(b" ").unwrap_or(before).split_last_chunk()?;
    let (month, day) = (month(name)?, number(day)? as i8);
    if earlier.last().is_some_and(u8::is_ascii_alphabetic) || clock.get(5) != Some(&b':') {
        return None;
    }
    let (stamp, rest) = time_of_day(midnight(ANY_YEAR, month, day)?, clock)?;
    if WEEKDAYS.iter().any(|weekday| earlier.ends_with(weekday))
        && let Some((year, zone)) = zone_and_year(rest)
        && let Some(day) = midnight(year, month, day)
    {
        return time_of_day(day, clock).map(|(stamp, rest)| (Stamp { zone, ..stamp }, rest));
    }
    Some((Stamp { zone: Zone::Yearless, ..stamp }, rest))
}

/// ` 2016`, ` CET 2016` or ` +03 2016` at the start of `text`.
fn zone_and_year(text: &[u8]) -> Option<(i16, Zone)> {
    let year = |word: &[u8]| {
        let (digits @ [b'1' | b'2', ..], after) = word.split_first_chunk::<4>()? else {
            return None;
        };
        number(digits).filter(|_| !starts_with_digit(after)).map(|year| year as i16)
    };
    let mut words = text.strip_prefix(b" ")?.split(|&byte| byte == b' ');
    let first = words.next()?;
    if let Some(year) = year(first) {
        return Some((year, Zone::Unstated));
    }
    let zone = match offset(first) {
        Some((offset, [])) => Zone::Offset(offset),
        _ if (3..=5).contains(&first.len()) && first.iter().all(u8::is_ascii_uppercase) => {
            Zone::Unstated
        }
        _ => return None,
    };
    Some((year(words.next()?)?, zone))
}

/// `hh:mm`, perhaps with seconds, a fraction and `AM` or `PM`, on the day that starts at `midnight`.
#[inline]
fn time_of_day(midnight: i64, clock: &[u8]) -> Read<'_> {
    let (start @ [_, _, b':', _, _], mut rest) = clock.split_first_chunk()? else { return None };
    let (mut hours, minutes) = (number(&start[..2])?, number(&start[3..])?);
    let (mut seconds, mut nanoseconds) = (0, 0);
    if let Some((&[b':', tens, ones], after)) = rest.split_first_chunk()
        && let Some(stated) = number(&[tens, ones])
    {
        seconds = stated;
        (nanoseconds, rest) = fraction(after);
    }
    if let [b' ', half @ (b'A' | b'P'), b'M', after @ ..] = rest
        && (1..=12).contains(&hours)
        && ends_field(after)
    {
        (hours, rest) = (hours % 12 + 12 * i64::from(*half == b'P'), after);
    }
    // A leap second counts as the one before it.
    let is_valid = hours < 24 && minutes < 60 && seconds <= 60;
    let seconds = midnight + 3600 * hours + 60 * minutes + seconds.min(59);
    is_valid.then_some((Stamp { seconds, nanoseconds, zone: Zone::Unstated }, rest))
}

/// The nanoseconds of a fraction at the start of `text`, or 0, and what follows.
#[inline]
fn fraction(text: &[u8]) -> (u32, &[u8]) {
    let [b'.' | b',', rest @ ..] = text else { return (0, text) };
    let len = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let nanoseconds =
        number(&rest[..len.min(9)]).unwrap_or(0) as u32 * 10u32.pow(9 - len.min(9) as u32);
    (nanoseconds, if len == 0 { text } else { &rest[len..] })
}

#[inline]
fn with_zone((stamp, rest): (Stamp, &[u8])) -> (Stamp, &[u8]) {
    offset(rest).map_or((stamp, rest), |(offset, rest)| {
        (Stamp { zone: Zone::Offset(offset), ..stamp }, rest)
    })
}

/// `Z`, `+01`, `+0100`, `+01:00`, or `UTC` or `GMT` perhaps with a shift. All but `Z` may follow a
/// space.
#[inline]
fn offset(text: &[u8]) -> Option<(i32, &[u8])> {
    let (is_spaced, zone) = text.strip_prefix(b" ").map_or((false, text), |zone| (true, zone));
    let (sign, hours, rest) = match zone {
        [b'Z' | b'z', rest @ ..] if !is_spaced => return Some((0, rest)),
        [b'U', b'T', b'C', rest @ ..] | [b'G', b'M', b'T', rest @ ..] => {
            let ends_word = !rest.first().is_some_and(u8::is_ascii_alphanumeric);
            let shifted = match rest {
                [sign @ (b'+' | b'-'), hour @ b'0'..=b'9', after @ ..] if ends_field(after) => {
                    offset(&[*sign, b'0', *hour]).map(|(seconds, _)| (seconds, after))
                }
                [b'+' | b'-', ..] => offset(rest),
                _ => None,
            };
            return shifted.or(ends_word.then_some((0, rest)));
        }
        [sign @ (b'+' | b'-'), tens, ones, rest @ ..] => (sign, number(&[*tens, *ones])?, rest),
        _ => return None,
    };
    let stated = rest.strip_prefix(b":").unwrap_or(rest).split_first_chunk::<2>();
    let (minutes, rest) = match stated.and_then(|(digits, rest)| Some((number(digits)?, rest))) {
        // PostgreSQL writes ` +03 [1234]`, but ` -12 items` is no zone.
        None if is_spaced && !matches!(rest, [] | [b' ', b'[', ..] | [b',' | b']' | b'"', ..]) => {
            return None;
        }
        stated => stated.unwrap_or((0, rest)),
    };
    // In `12:00:00-13:30:00`, what follows the dash is another time.
    let goes_on = starts_with_digit(rest.strip_prefix(b":").unwrap_or(rest));
    let seconds = (3600 * hours + 60 * minutes) as i32;
    (hours <= 18 && minutes < 60 && !goes_on)
        .then_some((if *sign == b'-' { -seconds } else { seconds }, rest))
}
