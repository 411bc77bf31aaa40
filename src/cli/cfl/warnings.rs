//! What may make an answer misleading.

use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::CFL;

/// Each is said at once, and kept for JSON. Clones share them, so they outlast work given up.
#[derive(Clone, Default)]
pub(super) struct Warnings(Arc<Mutex<Vec<String>>>);

impl Warnings {
    /// `place` is a file's name.
    pub(super) fn add(&self, place: impl Display, text: impl Display) {
        CFL.say(format_args!("{place}: warning: {text}"));
        self.all().push(format!("{place}: {text}"));
    }

    pub(super) fn all(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
