//! A spelling of timestamps that the user gives with `--time-format`.

use jiff::civil::date;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::TimeZone;
use memchr::memmem::Finder;

use super::stamp::{ANY_YEAR, Stamp, Zone, clock_of, seconds_of};

/// A smaller number is not taken for `%s`. It is from 1973.
const EARLIEST_UNIX: i64 = 100_000_000;

/// strftime fields with literal text around them.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    format: String,
    /// The text before the first field or white space.
    lead: Finder<'static>,
    /// The text before and after `%s`, if that is the only field. It may then be in smaller units.
    around_unix: Option<[String; 2]>,
}

impl Layout {
    pub(crate) fn new(format: &str) -> Result<Self, String> {
        let lead =
            format.split(|c: char| c == '%' || c.is_ascii_whitespace()).next().unwrap_or_default();
        let around_unix = format
            .split_once("%s")
            .filter(|_| format.matches('%').count() == 1)
            .map(|(before, after)| [before, after].map(String::from));
        let layout =
            Self { format: format.into(), lead: Finder::new(lead).into_owned(), around_unix };
        // A format that can read back what it writes has all that a time needs.
        let example = date(2001, 11, 23).at(13, 45, 56, 0).to_zoned_datetime(TimeZone::UTC);
        let written = example.and_then(|example| strtime::format(format, &example));
        let read = written.and_then(|written| BrokenDownTime::parse(format, written));
        let fields = read.map_err(|error| error.to_string())?;
        let has_zone = fields.offset().is_some() || fields.iana_time_zone().is_some();
        if has_zone && lacks_year(&fields) && fields.timestamp().is_none() {
            return Err("a zone needs a year beside it".into());
        }
        match stamp_of(fields) {
            Some(stamp) if matches!(clock_of(stamp.seconds).hour(), 0 | 13) => Ok(layout),
            _ => Err("it needs a month and a day, or %s, and %p beside %I".into()),
        }
    }

    /// A regular expression that matches at least each timestamp. `None` for rare fields.
    pub(super) fn outline(&self) -> Option<String> {
        let (mut outline, mut rest) = (String::new(), self.format.bytes());
        while let Some(byte) = rest.next() {
            // A field passes over white space, but a search never starts at any.
            let space = if outline.is_empty() { "" } else { r"\s*[+-]?" };
            outline += &match byte {
                b'%' => match rest.find(|byte| !b"-_0123456789^#:".contains(byte))? {
                    b's' => format!(r"{space}\d{{9,}}"),
                    b'Y' | b'y' | b'm' | b'd' | b'e' | b'j' | b'H' | b'I' | b'k' | b'l' | b'M'
                    | b'S' | b'f' | b'N' => format!(r"{space}\d+"),
                    b'F' | b'D' => format!(r"{space}\d+([-/]\s*[+-]?\d+){{2}}"),
                    b'T' | b'R' => format!(r"{space}\d+(:\s*[+-]?\d+){{1,2}}"),
                    b'a' | b'A' | b'b' | b'B' | b'h' | b'p' | b'P' => "[A-Za-z]+".into(),
                    b'z' => r"[Zz+\-][\d:]*".into(),
                    b'.' if rest.find(|byte| !byte.is_ascii_digit()) == Some(b'f') => {
                        r"(\.\d*)?".into()
                    }
                    _ => return None,
                },
                _ if byte.is_ascii_whitespace() => r"\s*".into(),
                _ => format!(r"\x{byte:02x}"),
            };
        }
        Some(format!("(?-u){outline}"))
    }

    pub(super) fn first_stamp(&self, line: &[u8]) -> Option<Stamp> {
        let read = |at: usize| {
            let in_units = |[before, after]: &[String; 2]| {
                unix_in_units(strip_literal(&line[at..], before)?, after)
            };
            let by_fields =
                || stamp_of(BrokenDownTime::parse_prefix(&self.format, &line[at..]).ok()?.0);
            self.around_unix.as_ref().and_then(in_units).or_else(by_fields)
        };
        if !self.lead.needle().is_empty() {
            return self.lead.find_iter(line).find_map(read);
        }
        // A field does not start in the middle of a number or a word.
        let kind = |byte: u8| (byte.is_ascii_digit(), byte.is_ascii_alphabetic());
        let is_start = |&at: &usize| {
            line[at].is_ascii_alphanumeric() && (at == 0 || kind(line[at - 1]) != kind(line[at]))
        };
        let follows_space = |&at: &usize| {
            !self.format.starts_with(' ') || line[..at].last().is_some_and(u8::is_ascii_whitespace)
        };
        (0..line.len()).filter(is_start).filter(follows_space).find_map(read)
    }
}

/// What follows `literal` at the start of `text`. As in a format, white space stands for any amount.
fn strip_literal<'a>(text: &'a [u8], literal: &str) -> Option<&'a [u8]> {
    literal.bytes().try_fold(text, |text, byte| match byte.is_ascii_whitespace() {
        true => Some(text.trim_ascii_start()),
        false => text.strip_prefix(&[byte]),
    })
}

/// Milliseconds, microseconds or nanoseconds since 1970 at the start of `text`, and then `after`.
fn unix_in_units(text: &[u8], after: &str) -> Option<Stamp> {
    let (digits, rest) =
        text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let is_whole = matches!(digits.len(), 13 | 16 | 19) && strip_literal(rest, after).is_some();
    let (seconds, fraction) = str::from_utf8(digits).ok().filter(|_| is_whole)?.split_at(10);
    let nanoseconds = fraction.parse::<u32>().ok()? * 10u32.pow(9 - fraction.len() as u32);
    Some(Stamp { seconds: seconds.parse().ok()?, nanoseconds, zone: Zone::Unix })
}

fn lacks_year(fields: &BrokenDownTime) -> bool {
    fields.year().is_none() && fields.iso_week_year().is_none()
}

fn stamp_of(mut fields: BrokenDownTime) -> Option<Stamp> {
    if let Some(instant) = fields.timestamp() {
        let nanoseconds = fields.subsec_nanosecond().unwrap_or(0) as u32;
        let stamp = Stamp { seconds: instant.as_second(), nanoseconds, zone: Zone::Unix };
        return (stamp.seconds >= EARLIEST_UNIX).then_some(stamp);
    }
    let mut zone = match (fields.offset(), fields.iana_time_zone()) {
        (Some(offset), _) => Zone::Offset(offset.seconds()),
        (None, Some(_)) => Zone::Offset(fields.to_zoned_datetime().ok()?.offset().seconds()),
        (None, None) => Zone::Unstated,
    };
    if lacks_year(&fields) {
        zone = Zone::Yearless;
        fields.set_year(Some(ANY_YEAR)).ok()?;
        fields.set_weekday(None);
    }
    // `%Y` also takes fewer than four digits, which would make a date of an address.
    let clock = fields.to_datetime().ok().filter(|clock| clock.year() >= 1000)?;
    let nanoseconds = clock.subsec_nanosecond() as u32;
    Some(Stamp {
        seconds: seconds_of(clock.with().subsec_nanosecond(0).build().ok()?),
        nanoseconds,
        zone,
    })
}
