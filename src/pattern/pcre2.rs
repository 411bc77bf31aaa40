//! PCRE2 behind safe types, set up as GNU grep sets it up.
//!
//! These are the raw bindings of the `pcre2` crate. Its safe layer cannot give grep's answers: it
//! takes only patterns that are UTF-8, reads invalid UTF-8 only if `\w` and `\d` become Unicode's
//! too, and lets `$` match before a last newline.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::ops::Range;
use std::ptr::{self, NonNull};
use std::sync::Once;

use pcre2_sys::*;

use super::PatternOptions;
use crate::error::{Error, Result};

/// The memory for the choices that one match keeps open.
const MAX_MEMORY: usize = 1 << 30;
/// The stack that compiled code has until it is given one.
const FIRST_STACK: usize = 32 << 10;
/// PCRE2's own default, which grep keeps.
const MAX_NESTING: u32 = 250;

/// Why a pattern did not compile.
pub(super) struct Refusal {
    pub(super) at: usize,
    pub(super) cause: String,
    /// Its syntax is sound.
    pub(super) is_too_large: bool,
}

/// A compiled pattern.
#[derive(Debug)]
pub(super) struct Code {
    code: NonNull<pcre2_code_8>,
    /// Machine code is made for the first search: a count on a grammar may need none.
    jit: Once,
}

// SAFETY: PCRE2 lets any number of threads match with one pattern. Only making machine code changes
// it, and every `Search` waits for that.
unsafe impl Send for Code {}
// SAFETY: as above.
unsafe impl Sync for Code {}

impl Code {
    /// `-i`, `-x` and the encoding are applied here, but `-w` must be part of `pattern`.
    pub(super) fn new(pattern: &[u8], options: &PatternOptions) -> Result<Self, Refusal> {
        let mut flags = PCRE2_DOLLAR_ENDONLY;
        flags |= if options.ignore_case { PCRE2_CASELESS } else { 0 };
        flags |= if options.utf8 { PCRE2_UTF | PCRE2_MATCH_INVALID_UTF } else { 0 };
        let extra_flags = if options.whole_line { PCRE2_EXTRA_MATCH_LINE } else { 0 };
        let nesting = MAX_NESTING + u32::from(options.whole_word);
        let (mut error, mut at) = (0, 0);
        // SAFETY: the context is checked for null and freed after its last use. The pattern's
        // pointer and length are a live slice's.
        let code = unsafe {
            let context = allocated(pcre2_compile_context_create_8(ptr::null_mut())).as_ptr();
            pcre2_set_compile_extra_options_8(context, extra_flags);
            pcre2_set_parens_nest_limit_8(context, nesting);
            let (start, len) = (readable(pattern), pattern.len());
            let code = pcre2_compile_8(start, len, flags, &mut error, &mut at, context);
            pcre2_compile_context_free_8(context);
            code
        };
        let is_too_large = error == PCRE2_ERROR_PATTERN_TOO_LARGE as c_int;
        let code = NonNull::new(code);
        let code = code.ok_or_else(|| Refusal { at, cause: message(error), is_too_large })?;
        Ok(Self { code, jit: Once::new() })
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        // SAFETY: it came from `pcre2_compile`, and no `Search` borrows it any more.
        unsafe { pcre2_code_free_8(self.code.as_ptr()) }
    }
}

/// One thread's means of matching.
pub(super) struct Search<'a> {
    code: &'a Code,
    data: NonNull<pcre2_match_data_8>,
    context: NonNull<pcre2_match_context_8>,
    /// Null while the first stack is enough.
    stack: *mut pcre2_jit_stack_8,
    stack_len: usize,
}

// SAFETY: it owns what its pointers lead to, and none of that is tied to a thread.
unsafe impl Send for Search<'_> {}

impl<'a> Search<'a> {
    /// `work_limit` bounds the backtracking from each place where a match may start.
    pub(super) fn new(code: &'a Code, work_limit: u32) -> Self {
        code.jit.call_once(|| {
            // SAFETY: nothing matches with the code until this is done. If it fails, PCRE2 interprets.
            unsafe { pcre2_jit_compile_8(code.code.as_ptr(), PCRE2_JIT_COMPLETE) };
        });
        // SAFETY: both are checked for null before they are used.
        unsafe {
            let data = allocated(pcre2_match_data_create_8(1, ptr::null_mut()));
            let context = allocated(pcre2_match_context_create_8(ptr::null_mut()));
            pcre2_set_match_limit_8(context.as_ptr(), work_limit);
            pcre2_set_depth_limit_8(context.as_ptr(), u32::MAX);
            pcre2_set_heap_limit_8(context.as_ptr(), (MAX_MEMORY >> 10) as u32);
            Self { code, data, context, stack: ptr::null_mut(), stack_len: FIRST_STACK }
        }
    }

    /// The first match at or after `from`. Unless `starts_line`, `^` does not hold at the start.
    ///
    /// `\K` in a subroutine can put the start of the range before `from`, or after its end.
    #[inline]
    pub(super) fn find(
        &mut self,
        text: &[u8],
        from: usize,
        starts_line: bool,
    ) -> Result<Option<Range<usize>>> {
        let flags = if starts_line { 0 } else { PCRE2_NOTBOL };
        let (code, data, context) = (self.code.code, self.data.as_ptr(), self.context.as_ptr());
        loop {
            // SAFETY: the text's pointer and length are a live slice's, and PCRE2 checks `from`
            // and the encoding itself. The data and the context are this thread's alone.
            let outcome = unsafe {
                pcre2_match_8(code.as_ptr(), readable(text), text.len(), from, flags, data, context)
            };
            match outcome {
                PCRE2_ERROR_NOMATCH => return Ok(None),
                // 0 means a match with no room for its groups, which are not wanted.
                0.. => {
                    // SAFETY: the data was made with one pair, which a match has filled.
                    let [start, end] = unsafe { *pcre2_get_ovector_pointer_8(data).cast() };
                    return Ok(Some(start..end));
                }
                PCRE2_ERROR_JIT_STACKLIMIT if self.grow_stack() => {}
                _ => return Err(failure(outcome)),
            }
        }
    }

    /// False at the limit.
    #[cold]
    fn grow_stack(&mut self) -> bool {
        if self.stack_len >= MAX_MEMORY {
            return false;
        }
        let len = (32 * self.stack_len).min(MAX_MEMORY);
        // SAFETY: the context has let go of the old stack by the time that is freed.
        unsafe {
            let stack = pcre2_jit_stack_create_8(FIRST_STACK, len, ptr::null_mut());
            if stack.is_null() {
                return false;
            }
            pcre2_jit_stack_assign_8(self.context.as_ptr(), None, stack.cast());
            pcre2_jit_stack_free_8(std::mem::replace(&mut self.stack, stack));
        }
        self.stack_len = len;
        true
    }
}

impl Drop for Search<'_> {
    fn drop(&mut self) {
        // SAFETY: each came from its own constructor, and a null stack is ignored.
        unsafe {
            pcre2_match_data_free_8(self.data.as_ptr());
            pcre2_match_context_free_8(self.context.as_ptr());
            pcre2_jit_stack_free_8(self.stack);
        }
    }
}

/// An empty slice may point anywhere, and some versions of PCRE2 read its first byte.
fn readable(bytes: &[u8]) -> *const u8 {
    if bytes.is_empty() { c"".as_ptr().cast() } else { bytes.as_ptr() }
}

fn allocated<T>(pointer: *mut T) -> NonNull<T> {
    let layout = std::alloc::Layout::new::<usize>();
    NonNull::new(pointer).unwrap_or_else(|| std::alloc::handle_alloc_error(layout))
}

#[cold]
fn failure(code: c_int) -> Error {
    match code {
        PCRE2_ERROR_MATCHLIMIT | PCRE2_ERROR_DEPTHLIMIT => Error::pattern_too_costly(),
        PCRE2_ERROR_JIT_STACKLIMIT | PCRE2_ERROR_HEAPLIMIT | PCRE2_ERROR_NOMEMORY => {
            Error::too_many_choices()
        }
        _ => Error::on_line(format_args!("PCRE2 gave up on a line: {}", message(code))),
    }
}

fn message(code: c_int) -> String {
    let mut text = [0; 256];
    // SAFETY: it is given the buffer's true length.
    let len = unsafe { pcre2_get_error_message_8(code, text.as_mut_ptr(), text.len()) };
    String::from_utf8_lossy(&text[..usize::try_from(len).unwrap_or(0)]).into_owned()
}
