//! What a context-free grammar can ever produce.
//!
//! The `cfl` program asks many such questions. The library offers the one that goes beyond its
//! command line: whether every word of a [`Grammar`] is a sequence of XML trees that a
//! [`HedgeGrammar`] allows. The terminals `"<a>"` and `"</a>"` are tags, and others are text:
//! unlike `cfl valid`, this judges each terminal by itself, and not the bytes that they join into.
//!
//! ```
//! use slpgrep::cfl::{Grammar, HedgeGrammar, Limits, Verdict};
//!
//! // Sections nest, but only two deep. No DTD can say that.
//! let two_levels = HedgeGrammar::new("Top")
//!     .element("Top", "section", "Inner", "Top")
//!     .empty("Top")
//!     .element("Inner", "section", "Words", "Inner")
//!     .text("Inner", "Inner")
//!     .empty("Inner")
//!     .text("Words", "Words")
//!     .empty("Words");
//!
//! let flat = Grammar::parse(r#"( Page -> [ "<section>" "hi" "</section>" Page, ] )"#)?;
//! assert!(matches!(flat.validate(&two_levels, Limits::default()), Verdict::Yes));
//!
//! let nested = Grammar::parse(r#"( Page -> [ "<section>" Page "</section>", ] )"#)?;
//! let Verdict::No(witness) = nested.validate(&two_levels, Limits::default()) else { panic!() };
//! assert_eq!(witness.terminals().filter(|&tag| tag == b"<section>").count(), 3);
//! # Ok::<(), slpgrep::cfl::SyntaxError>(())
//! ```

// What the procedures share.
pub(crate) mod abnf;
pub(crate) mod automaton;
pub(crate) mod budget;
pub(crate) mod containment;
mod derivation;
pub(crate) mod grammar;
mod monoid;
mod names;
mod product;
mod rejected;
mod relations;
pub(crate) mod syntax;
pub(crate) mod text;
mod triples;
mod witness;

// The procedures.
pub(crate) mod balanced;
pub(crate) mod conforms;
pub(crate) mod disjoint;
pub(crate) mod dtd;
mod hedge;
pub(crate) mod regular;
pub(crate) mod xml;

#[cfg(test)]
mod tests;

pub use budget::Limits;
pub use grammar::Grammar;
pub use hedge::HedgeGrammar;
pub use syntax::SyntaxError;
pub use witness::Witness;

/// The answer to a question about every word of a grammar.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It holds for all of them.
    Yes,
    /// It fails for this one.
    No(Witness),
    /// The [`Limits`] were reached first.
    Unknown,
}

impl Grammar {
    /// Whether every word is well nested and is a hedge of `hedges`.
    pub fn validate(&self, hedges: &HedgeGrammar, limits: Limits) -> Verdict {
        let budget = budget::Budget::new(limits);
        let normal = grammar::Normal::new(self, &budget);
        match normal.and_then(|normal| hedge::find_invalid(&normal, hedges, &budget)) {
            Ok(None) => Verdict::Yes,
            Ok(Some(witness)) => Verdict::No(witness),
            Err(_) => Verdict::Unknown,
        }
    }
}
