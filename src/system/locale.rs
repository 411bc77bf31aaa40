//! What the locale decides: whether text is UTF-8, and how wildcards read names.

use std::env;
use std::ffi::{CStr, CString, OsString};

/// True if `LC_ALL`, `LC_CTYPE` or `LANG` (the first that is set and not empty) names an installed
/// UTF-8 locale. As for grep, if the locale of any category is not installed, all of them are C.
pub(crate) fn locale_is_utf8() -> bool {
    let set = |variable| env::var_os(variable).filter(|name| !name.is_empty());
    let Some(name) = set("LC_ALL").or_else(|| set("LC_CTYPE")).or_else(|| set("LANG")) else {
        return false;
    };
    let differs = |(variable, other): (OsString, OsString)| {
        (variable == "LANG" || variable.as_encoded_bytes().starts_with(b"LC_")) && other != name
    };
    // Each category is a file to load, so the others are looked at only if they could be missing.
    if set("LC_ALL").is_none() && env::vars_os().any(differs) {
        is_installed_utf8(EVERY_CATEGORY, b"")
    } else {
        is_installed_utf8(libc::LC_CTYPE_MASK, name.as_encoded_bytes())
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

/// The empty name stands for the environment's choice in each category.
fn is_installed_utf8(categories: libc::c_int, name: &[u8]) -> bool {
    let Ok(name) = CString::new(name) else { return false };
    // SAFETY: `name` is a C string. The locale is checked for null, is this thread's only for one
    // call, and is freed after the thread has left it and its code set's name has been read.
    unsafe {
        let locale = libc::newlocale(categories, name.as_ptr(), std::ptr::null_mut());
        if locale.is_null() {
            return false;
        }
        let previous = libc::uselocale(locale);
        let utf8 = CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8";
        libc::uselocale(previous);
        libc::freelocale(locale);
        utf8
    }
}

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
    use super::is_installed_utf8;

    #[test]
    fn c_and_missing_locales_are_not_utf8() {
        for name in ["C", "POSIX", "zz_ZZ.UTF-8", "a\0b"] {
            assert!(!is_installed_utf8(libc::LC_CTYPE_MASK, name.as_bytes()), "{name}");
        }
    }
}
