//! Made-up logs for benchmarks. The same kind, seed and size always give the same bytes.
//!
//! Include it with `#[path = "../bench-data/generator.rs"] mod generator;`.

use std::io::{self, Write};

/// A kind of log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A web server's access log in the combined format.
    Access,
    /// An application's events as JSON lines, with random request identifiers.
    Json,
}

impl Kind {
    /// Every kind, with its name.
    pub const ALL: [(&str, Self); 2] = [("access", Self::Access), ("json", Self::Json)];
}

/// Writes whole lines until there are at least `size` bytes.
pub fn generate(kind: Kind, seed: u64, size: u64, output: &mut impl Write) -> io::Result<()> {
    let mut site = Site::new(seed);
    let (mut line, mut written) = (Vec::new(), 0);
    while written < size {
        line.clear();
        let request = site.next_request();
        match kind {
            Kind::Access => request.write_access_line(&mut line)?,
            Kind::Json => request.write_json_line(&mut site.random, &mut line)?,
        }
        output.write_all(&line)?;
        written += line.len() as u64;
    }
    Ok(())
}

/// SplitMix64. It is spelled out so that no library's update can change the output.
struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    fn below(&mut self, limit: u64) -> u64 {
        self.next() % limit
    }

    /// A number under `limit`, where each doubling of the range is about as likely as the last.
    fn skewed(&mut self, limit: u64) -> u64 {
        let bits = 1 + self.below(u64::from(limit.ilog2()) + 1);
        self.below(limit.min(1 << bits))
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.skewed(choices.len() as u64) as usize]
    }
}

const WORDS: &[&str] = &[
    "blue", "lamp", "garden", "steel", "desk", "winter", "kettle", "oak", "travel", "linen",
    "chair", "small", "copper", "basket", "wool", "shelf", "kitchen", "glass", "round", "mirror",
    "cotton", "large", "stone", "clock", "summer", "rug", "paper", "bench", "green", "candle",
];
const SYSTEMS: &[&str] = &[
    "Windows NT 10.0; Win64; x64",
    "Linux; Android 14; K",
    "Macintosh; Intel Mac OS X 10_15_7",
    "X11; Linux x86_64",
];
const SERVICES: &[&str] = &["storefront", "catalog", "checkout", "search", "accounts", "mailer"];
const FAULTS: &[&str] = &[
    "upstream request failed",
    "read timeout after 30000 ms",
    "connection refused by the database pool",
    "retry budget used up",
];
const MONTHS: [(&str, u64); 12] = [
    ("Jan", 31),
    ("Feb", 28),
    ("Mar", 31),
    ("Apr", 30),
    ("May", 31),
    ("Jun", 30),
    ("Jul", 31),
    ("Aug", 31),
    ("Sep", 30),
    ("Oct", 31),
    ("Nov", 30),
    ("Dec", 31),
];

#[derive(Clone)]
struct Visitor {
    id: u64,
    address: String,
    agent: String,
    /// The page it saw last.
    referrer: String,
}

impl Visitor {
    /// A visitor who comes back has the same address and browser.
    fn new(id: u64) -> Self {
        let mut traits = Random(id);
        let [b, c, d] = [traits.skewed(256), traits.below(256), 1 + traits.below(254)];
        let agent = match traits.below(20) {
            0 => format!("curl/8.{}.0", traits.skewed(12)),
            1 => "Mozilla/5.0 (compatible; ExampleBot/2.1; +https://bot.example.net/)".to_owned(),
            _ => format!(
                "Mozilla/5.0 ({}) AppleWebKit/537.36 (KHTML, like Gecko) \
                 Chrome/{}.0.0.0 Safari/537.36",
                traits.pick(SYSTEMS),
                131 - traits.skewed(20),
            ),
        };
        Self { id, address: format!("10.{b}.{c}.{d}"), agent, referrer: "-".to_owned() }
    }
}

/// A shop with a few dozen visitors at any time.
struct Site {
    random: Random,
    /// Milliseconds since the start of 2025.
    clock: u64,
    visitors: Vec<Visitor>,
}

impl Site {
    fn new(seed: u64) -> Self {
        let mut random = Random(seed);
        let visitors = (0..48).map(|_| Visitor::new(random.below(200_000))).collect();
        Self { random, clock: 0, visitors }
    }

    fn next_request(&mut self) -> Request {
        let random = &mut self.random;
        self.clock += random.skewed(1000);
        let seat = random.skewed(self.visitors.len() as u64) as usize;
        if random.below(12) == 0 {
            self.visitors[seat] = Visitor::new(random.skewed(200_000));
        }
        let visitor = self.visitors[seat].clone();

        let item = random.skewed(20_000);
        let mut traits = Random(item);
        let name = format!("{}-{}", traits.pick(WORDS), traits.pick(WORDS));
        let size = 400 + traits.skewed(200_000);
        let (method, path, size) = match random.below(20) {
            0..=5 => ("GET", format!("/products/{}/{name}", 1000 + item), size),
            6..=10 => ("GET", format!("/images/{name}-{item}.webp"), 3 * size),
            11..=13 => {
                ("GET", format!("/assets/app.{:08x}.js", Random(item % 12).next() >> 32), 48_213)
            }
            14..=15 => (
                "GET",
                format!("/search?q={}&page={}", name.replace('-', "+"), 1 + random.skewed(9)),
                random.below(30_000),
            ),
            16..=17 => ("GET", "/".to_owned(), 18_422),
            18 => ("POST", format!("/api/v2/carts/{}/items", visitor.id), random.below(900)),
            _ => ("GET", "/healthz".to_owned(), 2),
        };
        let (status, size) = match random.below(1000) {
            0..=2 => (500, 512),
            3..=5 => (503, 197),
            6..=29 => (404, 1_245),
            30..=129 => (304, 0),
            _ => (200, size),
        };
        if path.starts_with("/products") {
            self.visitors[seat].referrer = format!("https://shop.example.com{path}");
        }
        Request { clock: self.clock, visitor, method, path, status, size }
    }
}

struct Request {
    clock: u64,
    visitor: Visitor,
    method: &'static str,
    path: String,
    status: u32,
    size: u64,
}

impl Request {
    /// The year, the month from 0, the day from 1 and the time of day. No year is a leap year.
    fn date(&self) -> (u64, usize, u64, String) {
        let seconds = self.clock / 1000;
        let days = seconds / 86_400;
        let (mut month, mut day) = (0, days % 365);
        while day >= MONTHS[month].1 {
            day -= MONTHS[month].1;
            month += 1;
        }
        let time =
            format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
        (2025 + days / 365, month, day + 1, time)
    }

    fn write_access_line(&self, line: &mut Vec<u8>) -> io::Result<()> {
        let Self {
            visitor: Visitor { address, agent, referrer, .. },
            method,
            path,
            status,
            size,
            ..
        } = self;
        let (year, month, day, time) = self.date();
        write!(line, "{address} - - [{day:02}/{}/{year}:{time} +0000] ", MONTHS[month].0)?;
        writeln!(line, r#""{method} {path} HTTP/1.1" {status} {size} "{referrer}" "{agent}""#)
    }

    fn write_json_line(&self, random: &mut Random, line: &mut Vec<u8>) -> io::Result<()> {
        let Self { visitor: Visitor { id, address, .. }, method, path, status, size, .. } = self;
        let (year, month, day, time) = self.date();
        let (level, message) = match status {
            500.. => ("ERROR", random.pick(FAULTS)),
            400.. => ("WARN", "no such route"),
            _ => ("INFO", "request done with no fault"),
        };
        write!(
            line,
            r#"{{"time":"{year}-{:02}-{day:02}T{time}.{:03}Z","#,
            month + 1,
            self.clock % 1000
        )?;
        write!(line, r#""level":"{level}","service":"{}","#, random.pick(SERVICES))?;
        let hex = format!("{:016x}{:016x}", random.next(), random.next());
        let uuid = [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-");
        write!(line, r#""request_id":"{uuid}","user":{id},"client":"{address}","#)?;
        write!(line, r#""method":"{method}","path":"{path}","status":{status},"bytes":{size},"#)?;
        writeln!(line, r#""duration_ms":{},"message":"{message}"}}"#, 1 + random.skewed(2000))
    }
}
