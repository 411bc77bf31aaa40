//! Random columns in every coding, with values that are spelled without the reader's code.

use fastrand::Rng;

use crate::format::slp::lifted::{
    Base, Codes, EncodedColumn, EncodedStream, EntropyCoder, Field, Layout, Paging, Style,
};

pub(crate) struct MadeColumn {
    pub(crate) values: Vec<Vec<u8>>,
    pub(crate) encoded: EncodedColumn,
    /// Empty for texts.
    numbers: Vec<u64>,
}

pub(super) fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

impl MadeColumn {
    pub(super) fn of_numbers(layout: Layout, numbers: Vec<u64>, codes: EncodedStream) -> Self {
        Self::over_base(layout, numbers, None, codes)
    }

    fn over_base(
        layout: Layout,
        numbers: Vec<u64>,
        base: Option<Base>,
        codes: EncodedStream,
    ) -> Self {
        let values = numbers.iter().map(|&number| spell(&layout, number)).collect();
        let encoded = EncodedColumn::of_numbers(numbers.len(), layout, base, codes);
        Self { values, encoded, numbers }
    }

    pub(crate) fn of_texts(values: Vec<Vec<u8>>, page_bytes: usize) -> Self {
        let slices: Vec<&[u8]> = values.iter().map(Vec::as_slice).collect();
        let coder = &mut EntropyCoder::new(crate::format::slp::Packing::Plain).unwrap();
        let encoded = EncodedColumn::of_texts(&slices, page_bytes, coder).unwrap();
        Self { values, encoded, numbers: Vec::new() }
    }
}

/// A column of `count` values, which may have one of `earlier` as its base.
pub(super) fn random_column(
    rng: &mut Rng,
    count: usize,
    page_len: usize,
    earlier: &[MadeColumn],
    coder: &mut EntropyCoder,
) -> MadeColumn {
    let has_dictionary = rng.u8(..4) == 0;
    let stored_count = if has_dictionary { rng.usize(1..=count) } else { count };
    let stored = match rng.u8(..5) {
        0 | 1 => MadeColumn::of_texts(random_texts(rng, stored_count), 8 * page_len),
        _ => {
            let bases = if has_dictionary { &[] } else { earlier };
            number_column(rng, stored_count, page_len, bases, coder)
        }
    };
    if !has_dictionary {
        return stored;
    }
    let (references, codes) = random_references(rng, count, stored_count, page_len, coder);
    let values = references.iter().map(|&entry| stored.values[entry as usize].clone()).collect();
    MadeColumn { values, encoded: stored.encoded.referred_to(count, codes), numbers: Vec::new() }
}

fn number_column(
    rng: &mut Rng,
    count: usize,
    page_len: usize,
    earlier: &[MadeColumn],
    coder: &mut EntropyCoder,
) -> MadeColumn {
    let (layout, paging) = (random_layout(rng), Paging::new(count, page_len));
    let numbers = random_numbers(rng, count, layout.capacity());
    let fits = |other: &MadeColumn| other.encoded.can_be_base() && other.values.len() == count;
    let base = earlier.iter().position(fits).filter(|_| rng.u8(..3) > 0).map(|column| Base {
        column,
        divisor: pick(rng, &[1, 1, 7, 1000]),
        is_summed: rng.bool(),
    });
    let base_numbers = base.map(|base| (base, &earlier[base.column].numbers[..]));
    let lags = random_lags(rng, paging);
    let codes = Codes::predicted(&numbers, paging, base_numbers, lags).encode(coder).unwrap();
    MadeColumn::over_base(layout, numbers, base, codes)
}

fn random_lags(rng: &mut Rng, paging: Paging) -> Option<Vec<usize>> {
    rng.bool().then(|| (0..paging.page_count()).map(|_| pick(rng, &[1, 1, 2, 5])).collect())
}

fn random_references(
    rng: &mut Rng,
    count: usize,
    entries: usize,
    page_len: usize,
    coder: &mut EntropyCoder,
) -> (Vec<u64>, EncodedStream) {
    let (paging, mut used) = (Paging::new(count, page_len), 0);
    let mut next = |_| {
        let is_new = used == 0 || used < entries && rng.bool();
        used += usize::from(is_new);
        (used - 1 - if is_new { 0 } else { rng.usize(..used) >> rng.u32(..6) }) as u64
    };
    let references: Vec<u64> = (0..count).map(&mut next).collect();
    let distance = |rank: usize| {
        let mut on_page = references[rank - rank % paging.page_len()..rank].iter().rev().take(20);
        on_page.position(|&other| other == references[rank]).map_or(0, |back| back as u32 + 1)
    };
    let distances: Vec<u32> = (0..count).map(distance).collect();
    let codes = match rng.bool() {
        true => Codes::repeats(&references, paging, &distances, 0),
        false => Codes::predicted(&references, paging, None, random_lags(rng, paging)),
    };
    let codes = codes.encode(coder).unwrap();
    (references, codes)
}

fn random_layout(rng: &mut Rng) -> Layout {
    const LITERALS: [&str; 10] =
        ["", "", "", "", ":", ".", "-", "0", "é", " was the time then, at "];
    if rng.u8(..8) == 0 {
        let (style, radix) = (Style::Padded { least: 1 }, 10u64.pow(19));
        let widest = Field { style, min: 0, radix, suffix: Default::default() };
        return Layout::new(Default::default(), vec![widest]).unwrap();
    }
    loop {
        let field = |rng: &mut Rng| {
            let width = pick(rng, &[1, 2, 2, 3, 3, 4, 5, 7, 9, 13, 17, 19, 19]);
            let (least, limit) = (rng.usize(1..=width), 10u64.pow(width as u32));
            let (style, lowest) = match rng.u8(..8) {
                0 | 1 => (Style::Fraction { least, width }, 0),
                2 if width > 1 => (Style::Marked, 10),
                3 => (Style::Sign, 0),
                _ => (Style::Padded { least: pick(rng, &[1, least, width]) }, 0),
            };
            let min = if rng.bool() { lowest } else { rng.u64(lowest..limit) };
            let radix = if rng.bool() { limit - min } else { rng.u64(1..=limit - min) };
            let (min, radix) = if style == Style::Sign { (0, 2) } else { (min, radix) };
            Field { style, min, radix, suffix: pick(rng, &LITERALS).as_bytes().into() }
        };
        let fields = (0..pick(rng, &[1, 1, 2, 3])).map(|_| field(rng)).collect();
        if let Some(layout) = Layout::new(pick(rng, &LITERALS).as_bytes().into(), fields) {
            return layout;
        }
    }
}

fn spell(layout: &Layout, mut number: u64) -> Vec<u8> {
    let mut parts = Vec::new();
    for field in layout.fields().iter().rev() {
        let value = field.min + number % field.radix;
        number /= field.radix;
        let digits = match field.style {
            Style::Padded { least } => format!("{value:0least$}"),
            Style::Fraction { least, width } => {
                format!("{:0<least$}", format!("{value:0width$}").trim_end_matches('0'))
            }
            Style::Marked => value.to_string()[1..].to_owned(),
            Style::Sign => "-".repeat(value as usize),
        };
        parts.push([digits.as_bytes(), &field.suffix].concat());
    }
    parts.push(layout.prefix().to_vec());
    parts.into_iter().rev().flatten().collect()
}

fn random_numbers(rng: &mut Rng, count: usize, limit: u64) -> Vec<u64> {
    let favourites: Vec<u64> = (0..24).map(|_| rng.u64(..limit)).collect();
    let (manner, mut latest) = (rng.u8(..7), favourites[0]);
    let mut next = |rank: usize| {
        latest = match manner {
            0 => rng.u64(..limit),
            1 => rng.u64(..limit) >> rng.u32(..=limit.ilog2()),
            2 => latest + rng.u64(..4),
            3 => favourites[rank % favourites.len()],
            4 => pick(rng, &[0, limit - 1, limit / 10, limit / 10 + 1, latest, latest]),
            _ => pick(rng, &favourites) + rng.u64(..8),
        } % limit;
        latest
    };
    (0..count).map(&mut next).collect()
}

fn random_texts(rng: &mut Rng, count: usize) -> Vec<Vec<u8>> {
    let printable: Vec<u8> = (b' '..=b'~').collect();
    // The last two hold broken UTF-8, and bytes that are holes in the skeleton.
    let alphabets: [&[u8]; 7] =
        [b"ab", b"0123456789abcdef", b"09afAF", b"ab 1\r", &printable, b"a\xc3\xa9", b"a1\x01\x02"];
    let alphabet = pick(rng, &alphabets);
    let longest = pick(rng, &[1, 3, 8, 20, 20, 30]);
    let shortest = if rng.bool() { longest } else { rng.usize(1..=longest) };
    let (has_hyphens, variety) = (rng.bool(), pick(rng, &[3, u64::MAX, u64::MAX]));
    let value = |_| {
        let rng = &mut Rng::with_seed(rng.u64(..variety));
        let bytes = 0..rng.usize(shortest..=longest);
        bytes
            .map(|at| if has_hyphens && at % 5 == 2 { b'-' } else { pick(rng, alphabet) })
            .collect()
    };
    (0..count).map(value).collect()
}
