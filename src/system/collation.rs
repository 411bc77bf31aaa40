//! The order of characters in a locale, which says what `[a-z]` and `[[=e=]]` hold.
//!
//! glibc's regular expressions look each character up in a table of the locale. Asking them about
//! every character would take a third of a second, so the table is read here. Other C libraries
//! have no such table.

use std::ffi::CString;
use std::sync::OnceLock;

/// A locale's order, loaded when it is first asked about.
#[derive(Debug)]
pub(crate) struct Collation {
    locale_name: CString,
    order: OnceLock<Option<Order>>,
}

impl Collation {
    /// The empty name stands for the environment's choice.
    pub(super) fn new(locale_name: CString) -> Self {
        Self { locale_name, order: OnceLock::new() }
    }

    /// `None` if characters go by code point.
    pub(crate) fn order(&self) -> Option<&Order> {
        self.order.get_or_init(|| Order::load(&self.locale_name)).as_ref()
    }
}

/// A locale that is never freed, and its table of each character's place.
///
/// The table has three levels of 32-bit words. The upper two hold offsets in bytes, or 0.
#[derive(Debug)]
pub(crate) struct Order {
    locale: libc::locale_t,
    table: *const u32,
}

// SAFETY: a locale is only read, and any thread may do that.
unsafe impl Send for Order {}
// SAFETY: as above.
unsafe impl Sync for Order {}

/// The place of a character that has none.
const NO_PLACE: u32 = u32::MAX;
/// Two shifts, a length and two masks come before the top level.
const HEADER_WORDS: usize = 5;
/// `strxfrm` writes this between the base letters and the accents.
const LEVEL_END: u8 = 1;

impl Order {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    fn load(name: &CString) -> Option<Self> {
        /// `_NL_COLLATE_NRULES` and `_NL_COLLATE_COLLSEQWC`, from `<langinfo.h>`.
        const RULE_COUNT: libc::nl_item = libc::LC_COLLATE << 16;
        const PLACES: libc::nl_item = RULE_COUNT + 17;
        // SAFETY: `name` is a C string, and the locale is checked for null. The count comes in the
        // first bytes of the pointer, which is not followed.
        unsafe {
            let locale =
                libc::newlocale(libc::LC_COLLATE_MASK, name.as_ptr(), std::ptr::null_mut());
            if locale.is_null() {
                return None;
            }
            let rule_count = libc::nl_langinfo_l(RULE_COUNT, locale).addr().to_ne_bytes();
            let has_rules = !rule_count.starts_with(&[0; 4]);
            has_rules.then(|| Self { locale, table: libc::nl_langinfo_l(PLACES, locale).cast() })
        }
    }

    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    fn load(_: &CString) -> Option<Self> {
        None
    }

    fn words(&self, offset: u32, len: usize) -> &[u32] {
        // SAFETY: offsets and lengths come from the table itself, as they do when the C library
        // reads it. It lives as long as the locale, and its words are aligned.
        unsafe { std::slice::from_raw_parts(self.table.byte_add(offset as usize), len) }
    }

    /// The places of runs of consecutive characters, each with its first code point.
    fn pages(&self) -> impl Iterator<Item = (u32, &[u32])> {
        let header = self.words(0, HEADER_WORDS).first_chunk().expect("a whole header");
        let [top_shift, top_len, middle_shift, middle_mask, page_mask] = *header;
        let level = |offset: u32, len: u32| {
            (0..).zip(self.words(offset, len as usize)).filter(|&(_, &below)| below != 0)
        };
        level(4 * HEADER_WORDS as u32, top_len).flat_map(move |(top, &below)| {
            level(below, middle_mask + 1).map(move |(middle, &page)| {
                let first: u32 = top << top_shift | middle << middle_shift;
                (first, self.words(page, page_mask as usize + 1))
            })
        })
    }

    fn place(&self, c: char) -> Option<u32> {
        let mut pages = self.pages();
        let place =
            pages.find_map(|(first, page)| page.get((c as u32).checked_sub(first)? as usize));
        place.copied().filter(|&place| place != NO_PLACE)
    }

    /// In the order of their code points.
    fn characters(&self, is_wanted: impl Fn(u32) -> bool) -> Vec<char> {
        let mut found = Vec::new();
        for (first, page) in self.pages() {
            // Without an early exit, the loop is vectorised.
            if page.iter().fold(false, |any, &place| any | is_wanted(place)) {
                let codes = (first..).zip(page).filter(|&(_, &place)| is_wanted(place));
                found.extend(codes.filter_map(|(code, _)| char::from_u32(code)));
            }
        }
        found
    }

    /// The characters from `low` to `high`, unless those are in the wrong order or in none.
    pub(crate) fn range(&self, low: char, high: char) -> Option<Vec<char>> {
        let low = self.place(low)?;
        let width = self.place(high)?.checked_sub(low)?;
        Some(self.characters(|place| place.wrapping_sub(low) <= width))
    }

    /// The characters that differ from `c` only in accent, case or form.
    pub(crate) fn equivalents(&self, c: char) -> Vec<char> {
        let mut found = self.characters(|place| place != NO_PLACE);
        // SAFETY: the locale is this thread's only until the previous one is put back.
        let previous = unsafe { libc::uselocale(self.locale) };
        let base = base_letters(c);
        found.retain(|&other| other != '\0' && base_letters(other) == base);
        // SAFETY: as above.
        unsafe { libc::uselocale(previous) };
        found.push(c);
        found
    }
}

/// The first part of a character's sorting key in this thread's locale.
fn base_letters(c: char) -> Vec<u8> {
    let (mut text, mut key) = ([0; 5], [0u8; 512]);
    c.encode_utf8(&mut text);
    // SAFETY: the text ends in a NUL, and the key's true length is given.
    let len = unsafe { libc::strxfrm(key.as_mut_ptr().cast(), text.as_ptr().cast(), key.len()) };
    key.into_iter().take(len).take_while(|&byte| byte != LEVEL_END).collect()
}
