//! Whether grep would read text as UTF-8 in this environment.

use std::env;
use std::ffi::CString;

/// True if `LC_ALL`, `LC_CTYPE` or `LANG` (the first that is set and not empty) names an installed
/// UTF-8 locale. A locale that is not installed means C, as it does for grep.
pub(crate) fn locale_is_utf8() -> bool {
    let mut names = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(env::var_os);
    let name = names.find(|name| !name.is_empty());
    name.is_some_and(|name| is_installed_utf8(name.as_encoded_bytes()))
}

#[allow(unsafe_code)]
fn is_installed_utf8(name: &[u8]) -> bool {
    if matches!(name, b"C" | b"POSIX") {
        return false;
    }
    let Ok(name) = CString::new(name) else { return false };
    // SAFETY: `name` is a C string. The locale is checked for null, is this thread's only for one
    // call, and is freed after the thread has left it and its code set's name has been read.
    unsafe {
        let locale = libc::newlocale(libc::LC_CTYPE_MASK, name.as_ptr(), std::ptr::null_mut());
        if locale.is_null() {
            return false;
        }
        let previous = libc::uselocale(locale);
        let utf8 = std::ffi::CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8";
        libc::uselocale(previous);
        libc::freelocale(locale);
        utf8
    }
}

#[cfg(test)]
mod tests {
    use super::is_installed_utf8;

    #[test]
    fn c_and_missing_locales_are_not_utf8() {
        for name in ["C", "POSIX", "zz_ZZ.UTF-8", "a\0b"] {
            assert!(!is_installed_utf8(name.as_bytes()), "{name}");
        }
    }
}
