//! The pieces of text that filters hold.
//!
//! grep finds a string anywhere, also inside a longer word. So a filter holds **windows**: every
//! stretch of 8 or of 16 bytes within a run of letters, digits and `-_.`. A text that has a string
//! has all its windows. Windows fall into classes by what they are made of, and each class has a
//! filter of its own. A log's millions of numbers then cannot crowd out its few words.

/// A filter holds all the windows of its class, so every kind of window has just one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// 8 letters, with at most one capital or no small letter.
    Word,
    /// 8 letters in any other case, as base64 has many.
    MixedCase,
    /// 8 bytes that are not all letters.
    Short,
    /// 16 letters and digits, not all of them digits.
    Id,
    /// 16 bytes without a letter, with `-` or `_`.
    Serial,
    /// 16 bytes with a letter and with `-`, `_` or `.`.
    Name,
    /// 16 digits and dots, with a dot. Times with a fraction are many of these.
    Number,
    /// 16 digits.
    Digits,
}

pub(super) const SHORTEST: usize = 8;
const LONGEST: usize = 16;
/// A needle needs no more windows than this to be ruled out.
const MOST_WINDOWS: usize = 48;

/// What a byte adds to the counts of a window, which have 8 bits each.
const CAPITAL: u64 = 1;
const SMALL: u64 = 1 << 8;
const BEYOND_ASCII: u64 = 1 << 16;
const DIGIT: u64 = 1 << 24;
const DASH: u64 = 1 << 32;
const DOT: u64 = 1 << 40;

#[inline(always)]
pub(super) fn is_in_token(byte: u8) -> bool {
    // Without branches, a loop over this is vectorised.
    ((byte | 0x20).wrapping_sub(b'a') < 26)
        | (byte.wrapping_sub(b'0') < 10)
        | (byte.wrapping_sub(b'-') < 2)
        | (byte == b'_')
        | (byte >= 0x80)
}

static WEIGHTS: [u64; 256] = {
    let (mut weights, mut byte) = ([BEYOND_ASCII; 256], 0);
    while byte < 128 {
        weights[byte] = match byte as u8 {
            b'A'..=b'Z' => CAPITAL,
            b'a'..=b'z' => SMALL,
            b'0'..=b'9' => DIGIT,
            b'.' => DOT,
            _ => DASH,
        };
        byte += 1;
    }
    weights
};

impl Class {
    pub(super) const ALL: [Self; 8] = [
        Self::Word,
        Self::MixedCase,
        Self::Short,
        Self::Id,
        Self::Serial,
        Self::Name,
        Self::Number,
        Self::Digits,
    ];

    #[inline(always)]
    fn of(len: usize, counts: u64) -> Self {
        let has = |kinds: u64| counts & (kinds * 0xff) != 0;
        let has_letter = has(CAPITAL | SMALL | BEYOND_ASCII);
        match len {
            SHORTEST if has(DIGIT | DASH | DOT) => Self::Short,
            SHORTEST if counts as u8 <= 1 || !has(SMALL) => Self::Word,
            SHORTEST => Self::MixedCase,
            _ if has_letter && has(DASH | DOT) => Self::Name,
            _ if has_letter => Self::Id,
            _ if has(DASH) => Self::Serial,
            _ if has(DOT) => Self::Number,
            _ => Self::Digits,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) class: Class,
    /// The hash of all of it, and its sample: the least hash of any of its pieces. Neighbouring
    /// windows mostly share their sample, so a filter of samples has far fewer entries.
    pub(super) keys: [u64; 2],
}

impl Window {
    /// The classes that the same letters may have in the text.
    pub(super) fn classes(&self, is_caseless: bool) -> impl Iterator<Item = Class> {
        match self.class {
            Class::Word | Class::MixedCase if is_caseless => {
                [Some(Class::Word), Some(Class::MixedCase)]
            }
            class => [Some(class), None],
        }
        .into_iter()
        .flatten()
    }
}

/// Of up to 16 bytes, the first of which is the lowest.
#[inline(always)]
pub(super) fn hash(bytes: u128) -> u64 {
    let [low, high] =
        [bytes as u64 ^ 0x243f_6a88_85a3_08d3, (bytes >> 64) as u64 ^ 0x1319_8a2e_0370_7344];
    let product = u128::from(low) * u128::from(high);
    product as u64 ^ (product >> 64) as u64
}

/// Visits those windows of a run of token bytes whose class `is_wanted`.
#[inline(always)]
pub(super) fn for_each(
    token: &[u8],
    is_wanted: impl Fn(Class) -> bool,
    mut visit: impl FnMut(Window),
) {
    for_each_of_len::<SHORTEST>(token, &is_wanted, &mut visit);
    for_each_of_len::<LONGEST>(token, &is_wanted, &mut visit);
}

#[inline(always)]
fn for_each_of_len<const LEN: usize>(
    token: &[u8],
    is_wanted: &impl Fn(Class) -> bool,
    visit: &mut impl FnMut(Window),
) {
    let weight = |byte: &u8| WEIGHTS[usize::from(*byte)];
    let Some(start) = token.get(..LEN - 1) else { return };
    let mut counts: u64 = start.iter().map(weight).sum();
    for window in token.array_windows::<LEN>() {
        counts += weight(&window[LEN - 1]);
        let class = Class::of(LEN, counts);
        counts -= weight(&window[0]);
        if is_wanted(class) {
            let mut lower = [0; LONGEST];
            lower[..LEN].copy_from_slice(window);
            let bytes = u128::from_le_bytes(lower.map(|byte| byte.to_ascii_lowercase()));
            // Random ids can do with shorter pieces than ids that mostly look alike.
            let sample = match class {
                _ if LEN == SHORTEST => least_hash::<LEN, 6>(bytes),
                Class::Id => least_hash::<LEN, 8>(bytes),
                _ => least_hash::<LEN, 12>(bytes),
            };
            visit(Window { class, keys: [hash(bytes), sample] });
        }
    }
}

#[inline(always)]
fn least_hash<const LEN: usize, const PIECE: usize>(bytes: u128) -> u64 {
    let piece = |skipped: usize| bytes >> (8 * skipped) & u128::MAX >> (128 - 8 * PIECE);
    (0..(LEN + 1).saturating_sub(PIECE))
        .map(|skipped| hash(piece(skipped)))
        .fold(u64::MAX, u64::min)
}

/// Whether the text has a letter beyond ASCII that `-i` can take for one within it.
pub(super) fn has_odd_case(text: &[u8]) -> bool {
    let has = |letter: &str| memchr::memmem::find(text, letter.as_bytes()).is_some();
    !text.is_ascii() && ["ſ", "ı", "İ", "\u{212a}"].into_iter().any(has)
}

/// A string, ready to be looked up in any number of indexes.
pub(crate) struct Needle {
    pub(super) windows: Vec<Window>,
    pub(super) is_caseless: bool,
}

impl Needle {
    /// If it `is_caseless`, its ASCII letters may have either case. `None` if it has no window.
    pub(crate) fn new(string: &[u8], is_caseless: bool) -> Option<Self> {
        let mut windows = Vec::new();
        for token in string[..string.len().min(4 * MOST_WINDOWS)].split(|&byte| !is_in_token(byte))
        {
            for_each(token, |_| true, |window| windows.push(window));
        }
        // The long windows tell most.
        windows.sort_by_key(|window| {
            matches!(window.class, Class::Word | Class::MixedCase | Class::Short)
        });
        windows.truncate(MOST_WINDOWS);
        (!windows.is_empty()).then_some(Self { windows, is_caseless })
    }
}
