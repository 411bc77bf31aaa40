//! Property tests on lifted blocks that are built by hand.

mod searches;
mod shapes;

use std::cell::RefCell;
use std::collections::BTreeSet;

thread_local! {
    static REACHED: RefCell<BTreeSet<Path>> = RefCell::default();
}

/// Ways through the search that no result tells apart, and that the tests must all have taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Path {
    TextLanes,
    TextFilter,
    DigitTables,
    Labels,
    Variant,
    WholeVariant,
}

impl Path {
    const ALL: [Self; 6] = [
        Self::TextLanes,
        Self::TextFilter,
        Self::DigitTables,
        Self::Labels,
        Self::Variant,
        Self::WholeVariant,
    ];

    pub(super) fn note(self) {
        REACHED.with_borrow_mut(|reached| reached.insert(self));
    }
}
