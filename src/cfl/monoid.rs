//! A grammar read over a monoid (Minamide, section 2).
//!
//! Each terminal has a value, and a word's value is the product of its terminals'. Where only
//! finitely many values arise, those of a whole language are a least fixed point over its rules.

use std::hash::Hash;

use super::budget::Bounded;
use super::grammar::Body;

/// A monoid that recognises a language: whether a word is in it depends only on its value.
pub(crate) trait Monoid {
    type Value: Copy + Ord + Hash;

    fn unit(&self) -> Self::Value;
    fn terminal(&mut self, terminal: u32) -> Bounded<Self::Value>;
    fn product(&mut self, left: Self::Value, right: Self::Value) -> Bounded<Self::Value>;
    fn accepts(&self, value: Self::Value) -> bool;

    /// The value of a rule's right side, given those of its operands.
    fn evaluate(&mut self, body: Body, value: impl Fn(u32) -> Self::Value) -> Bounded<Self::Value> {
        match body {
            Body::Empty => Ok(self.unit()),
            Body::Terminal(terminal) => self.terminal(terminal),
            Body::Unit(only) => Ok(value(only)),
            Body::Pair(left, right) => self.product(value(left), value(right)),
        }
    }
}

/// A monoid in which one value can make another not worth following.
pub(crate) trait OrderedMonoid: Monoid {
    /// Whether `harsh` is rejected in every context in which `mild` is.
    fn covers(&self, harsh: Self::Value, mild: Self::Value) -> bool;

    /// A size that is no larger for a value than for those it covers.
    fn leniency(&self, value: Self::Value) -> usize;
}
