use std::time::SystemTime;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::stamp::clock_of;
use super::*;

/// Central European time.
const ZONE: &str = "CET-1CEST,M3.5.0,M10.5.0/3";

fn shown(stamp: Option<Stamp>) -> String {
    let Some(Stamp { seconds, nanoseconds, zone }) = stamp else { return "none".into() };
    format!("{} {nanoseconds} {zone:?}", clock_of(seconds))
}

fn period(since: Option<&str>, until: Option<&str>) -> Period {
    let [since, until] = [since, until].map(|text| text.map(|text| Limit::parse(text).unwrap()));
    Period { since, until, layout: None, local_zone: TimeZone::posix(ZONE).unwrap().into() }
}

fn instant(text: &str) -> SystemTime {
    text.parse::<Timestamp>().unwrap().try_into().unwrap()
}

#[test]
fn the_first_timestamp_of_a_line_is_read() {
    for (line, expected) in [
        ("2016-02-20T01:02:03Z x", "2016-02-20T01:02:03 0 Offset(0)"),
        ("a,2016/02/20 01:02:03,547 INFO", "2016-02-20T01:02:03 547000000 Unstated"),
        ("ip,2017-01-01,00:13:19,0.0", "2017-01-01T00:13:19 0 Unstated"),
        ("2016-02-20 01:02 x", "2016-02-20T01:02:00 0 Unstated"),
        ("2016-02-20t01:02:03.1234567891+05:30", "2016-02-20T01:02:03 123456789 Offset(19800)"),
        ("2016-02-20 01:02:03 -0800 x", "2016-02-20T01:02:03 0 Offset(-28800)"),
        ("2016-02-20 01:02:03+01 x", "2016-02-20T01:02:03 0 Offset(3600)"),
        ("2016-02-20 01:02:03 UTC [1]", "2016-02-20T01:02:03 0 Offset(0)"),
        ("2016-02-20 01:02:03 GMT+0200", "2016-02-20T01:02:03 0 Offset(7200)"),
        ("2016-02-20 01:02:03 CET", "2016-02-20T01:02:03 0 Unstated"),
        ("2016-02-20 01:02:03 -12 items", "2016-02-20T01:02:03 0 Unstated"),
        ("2016-02-20 01:02:03-04:05:06", "2016-02-20T01:02:03 0 Unstated"),
        ("2016-12-31T23:59:60Z", "2016-12-31T23:59:59 0 Offset(0)"),
        ("::1 - - [20/Feb/2016:00:00:46 -0500]", "2016-02-20T00:00:46 0 Offset(-18000)"),
        ("Feb 21 16:26:46 host", "2000-02-21T16:26:46 0 Yearless"),
        ("<13>Feb  1 16:26:46.5 2016-02-20 01:02:03", "2000-02-01T16:26:46 500000000 Yearless"),
        ("[Sun Dec 04 04:47:44 2005] x", "2005-12-04T04:47:44 0 Unstated"),
        ("Fri Mar  1 14:00:00 UTC 2024 x", "2024-03-01T14:00:00 0 Offset(0)"),
        ("Fri Mar  1 02:00:00 PM CET 2024", "2024-03-01T14:00:00 0 Unstated"),
        ("Fri Mar  1 14:00:00 -03 2024", "2024-03-01T14:00:00 0 Offset(-10800)"),
        ("Fri Mar  1 14:00:00 host 2024", "2000-03-01T14:00:00 0 Yearless"),
        ("2024-03-01 02:00:00 PM +0100 x", "2024-03-01T14:00:00 0 Offset(3600)"),
        ("2024-03-01 12:30 AM", "2024-03-01T00:30:00 0 Unstated"),
        ("2024-03-01 02:00:00 PM2 started", "2024-03-01T02:00:00 0 Unstated"),
        ("2024-03-01 14:00:00.5 +03 [1] LOG", "2024-03-01T14:00:00 500000000 Offset(10800)"),
        ("2024-03-01 14:00:00 UTC-3 x", "2024-03-01T14:00:00 0 Offset(-10800)"),
        ("1145552216.25 x", "2006-04-20T16:56:56 250000000 Unix"),
        ("\u{feff}1145552216", "2006-04-20T16:56:56 0 Unix"),
        ("12:00:00 2016-02-30 01:02:03 2016-03-01 01:02:03", "2016-03-01T01:02:03 0 Unstated"),
    ] {
        assert_eq!(shown(first_stamp(line.as_bytes())), expected, "{line}");
    }
}

#[test]
fn nothing_is_guessed() {
    for line in [
        "",
        ":",
        "01/02/2016 01:02:03",
        "20-02-2016 01:02:03",
        "12016-02-20 01:02:03",
        "2016-02-20",
        "2016-02-20 24:00:00",
        "2016-02/20 01:02:03",
        "Feb 30 16:26:46",
        "aFeb 21 16:26:46",
        "11455522160 x",
        "x 1145552216",
    ] {
        assert_eq!(first_stamp(line.as_bytes()), None, "{line}");
    }
}

#[test]
fn a_format_picks_its_field() {
    for (format, line, expected) in [
        (
            r#""at":"%Y-%m-%dT%H:%M:%S"#,
            r#"2001-01-01 00:00 "at":"x" "at":"2016-02-20T01:02:03.5Z""#,
            "2016-02-20T01:02:03 0 Unstated",
        ),
        (
            "%d/%m/%Y %I:%M %p",
            "x 101/02/2016 02/03/2016 01:02 PM",
            "2016-03-02T13:02:00 0 Unstated",
        ),
        ("%s", "460903 node-25 1145552216 1", "2006-04-20T16:56:56 0 Unix"),
        (r#""at":%s,"#, r#""at":1145552216250,"#, "2006-04-20T16:56:56 250000000 Unix"),
        ("%y%m%d %H%M%S", "081109 203615 148 INFO", "2008-11-09T20:36:15 0 Unstated"),
        ("I%m%d %T%.f", "I0229 01:02:03.25 1 x", "2000-02-29T01:02:03 250000000 Yearless"),
        ("[%F %T %z]", "[2016-02-20 01:02:03 +0100]", "2016-02-20T01:02:03 0 Offset(3600)"),
        (r#""at": %s }"#, r#""at":  1145552216250}"#, "2006-04-20T16:56:56 250000000 Unix"),
        (" %s ", "x 1145552216250000 y", "2006-04-20T16:56:56 250000000 Unix"),
        ("%d.%m.%Y", "10.1.2.3 01.03.2024", "2024-03-01T00:00:00 0 Unstated"),
        ("%F %R %Q", "2024-03-01 14:00 UTC", "2024-03-01T14:00:00 0 Offset(0)"),
        ("%F", "no date", "none"),
    ] {
        assert_eq!(
            shown(Layout::new(format).unwrap().first_stamp(line.as_bytes())),
            expected,
            "{format}"
        );
    }
    for format in ["", "%H:%M", "%Y-%m", "%F %Z", "%F %", "%F %I:%M", "%b %d %T %z", "%b %d %T %Q"]
    {
        assert!(Layout::new(format).is_err(), "{format}");
    }
}

#[test]
fn a_limit_is_a_clock_time_or_an_instant() {
    let contains = |since, line: &str| {
        let stamp = first_stamp(line.as_bytes()).unwrap();
        period(Some(since), None).timeline(instant("2024-01-02T00:00:00Z")).contains(stamp)
    };
    for (since, last_outside, first_inside) in [
        ("2023-07-01", "2023-06-30T23:59:59.9-08:00", "2023-07-01T00:00:00+09:00"),
        ("2023-07-01 12:00Z", "2023-07-01 13:59:59", "2023-07-01 14:00:00"),
        ("2023-12-01T12:00:00+00:00", "2023-12-01 12:59:59", "2023-12-01T07:00:00-05:00"),
        ("01/Jul/2023:12:00:00.5", "2023-07-01 12:00:00,499", "2023-07-01 12:00:00,5"),
        ("2023-07-01 14:00", "1688212799", "1688212800"),
        // The file was last changed on the 2nd of January 2024, at 01:00 local time.
        ("2024-01-01", "Dec 31 23:59:59", "Jan  1 00:00:00"),
        ("2023-06-01", "Jan  2 01:00:01", "Jan  2 01:00:00"),
        ("2020-03-01", "Feb 29 12:00:00", "Feb 28 12:00:00"),
    ] {
        assert!(!contains(since, last_outside) && contains(since, first_inside), "{since}");
    }
    let now = "2024-01-02T00:00:00Z".parse().unwrap();
    for (age, then) in [
        ("90s", "2024-01-01T23:58:30Z"),
        ("1h30m", "2024-01-01T22:30Z"),
        ("1w", "2023-12-26T00:00Z"),
    ] {
        assert_eq!(Limit::parse_at(age, now), Limit::parse(then).ok());
    }
    for text in [
        "",
        "2",
        "yesterday",
        "01/02/2016",
        "2016-02-30",
        "2016-02-20 1",
        "2016-02-20 01:02 x",
        "1y",
        "23:59:00",
    ] {
        assert!(Limit::parse(text).is_err(), "{text}");
    }
}

#[test]
fn bounds_never_contradict_their_lines() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut verdicts = [0; 3];
    for _ in 0..20_000 {
        let days =
            ["2023-03-26T01:00Z", "2023-10-29T01:00Z", "2024-01-01T00:00Z", "2020-02-29T00:00Z"];
        let middle = days[rng.usize(..days.len())].parse::<Timestamp>().unwrap().as_second();
        let reach = 1 << rng.u8(10..20);
        let mut clock = || clock_of(middle + rng.i64(-reach..reach));
        let (clocks, limits, modified) =
            ([(); 3].map(|()| clock()), [(); 2].map(|()| clock()), clock());
        let limits = limits.map(|limit| format!("{limit}{}", ["", "Z", "-05:00"][rng.usize(..3)]));
        let [since, until] = limits.each_ref().map(|limit| (rng.u8(..3) > 0).then_some(&limit[..]));
        let period = period(since, until);
        let timeline = period.timeline(instant(&format!("{modified}Z")));
        let mut format = || ["%FT%T", "%FT%T+09:00", "%b %e %T", "%s"][rng.usize(..4)];
        let usual = format();
        let lines = clocks.iter().zip([usual, usual, format()]).map(|(clock, format)| {
            clock.to_zoned_datetime(TimeZone::UTC).unwrap().strftime(format).to_string()
        });
        let stamps = Vec::from_iter(lines.map(|line| first_stamp(line.as_bytes()).unwrap()));
        let mut bounds = Bounds::default();
        stamps.iter().for_each(|&stamp| bounds.add(stamp));
        let truth =
            stamps.iter().map(|&stamp| timeline.contains(stamp).into()).reduce(Overlap::with);
        let verdict = timeline.overlap(&bounds).unwrap();
        assert!(
            verdict == Overlap::Some || Some(verdict) == truth,
            "{stamps:?} {period:?} {modified}"
        );
        verdicts[verdict as usize] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 1_000), "{verdicts:?}");
}
