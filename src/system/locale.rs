//! What the locale decides: how patterns read characters, and how wildcards read names.

use std::env;
use std::ffi::{CStr, CString, OsString, c_uint};

use super::Collation;

unsafe extern "C" {
    fn towupper(character: c_uint) -> c_uint;
}

/// What patterns need to know of a locale. The default is `C`, which also stands for every locale
/// that is not UTF-8.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Locale {
    pub(crate) is_utf8: bool,
    /// The upper case of `i` is `İ`.
    pub(crate) has_turkish_case: bool,
    pub(crate) collation: Option<&'static Collation>,
}

impl Locale {
    /// The first of `LC_ALL`, `LC_CTYPE` and `LANG` that is set and not empty names the encoding.
    /// As for grep, if the locale of any category is not installed, all of them are `C`.
    pub(crate) fn of_environment() -> Self {
        let set = |variable| env::var_os(variable).filter(|name| !name.is_empty());
        let Some(name) = set("LC_ALL").or_else(|| set("LC_CTYPE")).or_else(|| set("LANG")) else {
            return Self::default();
        };
        let differs = |(variable, other): (OsString, OsString)| {
            (variable == "LANG" || variable.as_encoded_bytes().starts_with(b"LC_")) && other != name
        };
        // Each category is a file to load, so the others are looked at only if they could be missing.
        let is_mixed = set("LC_ALL").is_none() && env::vars_os().any(differs);
        Self::load(if is_mixed { EVERY_CATEGORY } else { libc::LC_CTYPE_MASK }, c"")
    }

    #[cfg(test)]
    pub(crate) fn named(name: &str) -> Self {
        Self::load(libc::LC_CTYPE_MASK, &CString::new(name).unwrap())
    }

    /// The empty name stands for the environment's choice in each category.
    fn load(categories: libc::c_int, name: &CStr) -> Self {
        // SAFETY: `name` is a C string. The locale is checked for null, is this thread's only for
        // two calls, and is freed after the thread has left it and its code set's name is read.
        let (is_utf8, upper_i) = unsafe {
            let locale = libc::newlocale(categories, name.as_ptr(), std::ptr::null_mut());
            if locale.is_null() {
                return Self::default();
            }
            let previous = libc::uselocale(locale);
            let is_utf8 = CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8";
            let upper_i = towupper('i'.into());
            libc::uselocale(previous);
            libc::freelocale(locale);
            (is_utf8, upper_i)
        };
        let collation = || &*Box::leak(Box::new(Collation::new(CString::from(name))));
        Self {
            is_utf8,
            has_turkish_case: is_utf8 && upper_i == u32::from('İ'),
            collation: is_utf8.then(collation),
        }
    }
}

/// glibc has more categories than POSIX, such as `LC_PAPER`. The libc crate names no such mask for
/// musl.
#[cfg(target_env = "gnu")]
const EVERY_CATEGORY: libc::c_int = libc::LC_ALL_MASK;
#[cfg(not(target_env = "gnu"))]
const EVERY_CATEGORY: libc::c_int = libc::LC_COLLATE_MASK
    | libc::LC_CTYPE_MASK
    | libc::LC_MESSAGES_MASK
    | libc::LC_MONETARY_MASK
    | libc::LC_NUMERIC_MASK
    | libc::LC_TIME_MASK;

/// Has wildcards read names in the user's locale. Call this before any thread is started.
pub(crate) fn adopt_locale() {
    // SAFETY: the string is terminated, and no other thread is using the locale.
    unsafe { libc::setlocale(libc::LC_CTYPE, c"".as_ptr()) };
}

/// Whether a shell wildcard matches the whole name. Slashes and leading dots are ordinary.
pub(crate) fn wildcard_matches(wildcard: &CStr, name: &CStr) -> bool {
    // SAFETY: both strings are terminated, and `fnmatch` only reads them.
    unsafe { libc::fnmatch(wildcard.as_ptr(), name.as_ptr(), 0) == 0 }
}

#[cfg(test)]
mod tests {
    use super::Locale;

    #[test]
    fn c_and_missing_locales_are_not_utf8() {
        for name in ["C", "POSIX", "zz_ZZ.UTF-8"] {
            assert!(!Locale::named(name).is_utf8, "{name}");
        }
    }
}
