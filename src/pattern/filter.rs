//! From the tree to HIR: the same lines where HIR can say it, and otherwise a few more.

use std::collections::HashMap;

use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, Hir, HirKind, Look, Repetition,
};

use super::PatternOptions;
use super::chars::{Encoding, Set};
use super::tree::{Edge, Node};
use super::words::WordRule;

/// How many nodes may be copied from groups to stand for their back-references.
const COPY_ALLOWANCE: usize = 2_000;

/// A regular expression that finds every line that the pattern selects.
#[derive(Debug, Clone)]
pub(crate) struct Filter {
    /// To be searched, unanchored, in one line without its terminator: `Look::Start` and
    /// `Look::End` are the line's ends.
    ///
    /// A Unicode word look beside a byte that is not ASCII must be taken as "maybe", even when the
    /// filter is exact: GNU's words are not Unicode's, and only the matcher knows them.
    pub(crate) hir: Hir,
    /// If not, it finds other lines too.
    pub(crate) exact: bool,
}

impl Filter {
    pub(super) fn new(tree: &Node, options: &PatternOptions, word_rule: WordRule) -> Self {
        let mut lowering = Lowering::new(tree, options);
        let hir = lowering.lower_with_edges(tree, options);
        let mut exact = lowering.exact && !word_rule.affects_selection(tree, options.encoding());
        let looks = hir.properties().look_set();
        if tree.may_be_empty() {
            // An empty match could be found inside a character, or after the CR.
            exact &= !(options.utf8 && looks.contains_word_ascii());
            exact &= !(options.crlf && looks.contains_word());
        }
        if options.crlf {
            let mut last_bytes = [false; 256];
            tree.mark_edge(Edge::Last, options.encoding(), &mut last_bytes);
            exact &= !last_bytes[usize::from(b'\r')];
        }
        Self { hir, exact }
    }

    /// Whether it rules out hardly any line, as for `^(?!.*a).*$`, and so is not worth running.
    pub(super) fn is_useless(&self) -> bool {
        let is_any_text = |hir: &Hir| match hir.kind() {
            HirKind::Repetition(Repetition { min: 0, max: None, sub, .. }) => match sub.kind() {
                HirKind::Class(Class::Bytes(set)) => {
                    set.iter().map(|range| range.len()).sum::<usize>() >= 255
                }
                HirKind::Class(Class::Unicode(set)) => {
                    set.iter().map(|range| range.len()).sum::<usize>() >= char::MAX as usize - 0x800
                }
                _ => false,
            },
            _ => false,
        };
        let items = match self.hir.kind() {
            HirKind::Concat(items) => &items[..],
            HirKind::Empty => &[],
            _ => std::slice::from_ref(&self.hir),
        };
        let is_anchor = |hir: &Hir| matches!(hir.kind(), HirKind::Look(Look::Start | Look::End));
        !self.exact
            && items.iter().all(|item| is_anchor(item) || is_any_text(item))
            && (items.len() < 2 || items.iter().any(is_any_text))
    }
}

/// The HIR of a tree that is known to be regular, with no regard to `-w` or `-x`.
pub(super) fn matches_of(tree: &Node, options: &PatternOptions) -> Hir {
    Lowering::new(tree, &PatternOptions { crlf: false, ..*options }).lower(tree, Place::INSIDE)
}

/// HIR for each match together with the text that it looks ahead or behind at. `None` unless the
/// tree is regular but for such looks at its ends.
pub(super) fn text_around_matches(tree: &Node, options: &PatternOptions) -> Option<Hir> {
    let mut items = match tree {
        Node::Concat(items) => items.clone(),
        _ => vec![tree.clone()],
    };
    if let Some(Node::Behind(sub)) = items.first() {
        items[0] = (**sub).clone();
    }
    if let Some(Node::Ahead(sub)) = items.last() {
        *items.last_mut()? = (**sub).clone();
    }
    let whole = Node::Concat(items);
    let [before, after] =
        options.edges().map_or([Hir::empty(), Hir::empty()], |it| it.map(Hir::look));
    whole.is_regular().then(|| Hir::concat(vec![before, matches_of(&whole, options), after]))
}

/// HIR with a match wherever one of the tree starts. For a huge tree it matches everywhere.
pub(super) fn starts_of(tree: &Node, options: &PatternOptions) -> Hir {
    let tree = if tree.is_huge() { &Node::EMPTY } else { tree };
    let mut lowering = Lowering::new(tree, &PatternOptions { crlf: false, ..*options });
    lowering.lower(tree, Place { first: false, last: true })
}

/// For a regular tree: HIR whose first match is Perl's.
pub(super) fn in_perl_order(tree: &Node, options: &PatternOptions) -> Hir {
    let options = PatternOptions { crlf: false, ..*options };
    Lowering { keeps_order: true, ..Lowering::new(tree, &options) }.lower_with_edges(tree, &options)
}

/// Whether nothing of the pattern comes before a node, and whether nothing comes after it.
#[derive(Clone, Copy)]
struct Place {
    first: bool,
    last: bool,
}

impl Place {
    const INSIDE: Self = Self { first: false, last: false };
}

struct Lowering<'a> {
    encoding: Encoding,
    crlf: bool,
    /// Alternatives and repetitions keep the order in which Perl tries them.
    keeps_order: bool,
    /// The body of each group.
    groups: HashMap<usize, &'a Node>,
    copy_allowance: usize,
    /// Set while a group stands for its back-reference, where its assertions need not hold.
    copying: bool,
    exact: bool,
}

impl<'a> Lowering<'a> {
    fn new(tree: &'a Node, options: &PatternOptions) -> Self {
        let mut groups = HashMap::new();
        if tree.has_back_reference() {
            tree.walk(&mut |node| {
                if let Node::Group { number, sub } = node {
                    groups.insert(*number, &**sub);
                }
            });
        }
        Self {
            encoding: options.encoding(),
            crlf: options.crlf,
            keeps_order: false,
            groups,
            copy_allowance: COPY_ALLOWANCE,
            copying: false,
            exact: true,
        }
    }

    fn lower_with_edges(&mut self, tree: &Node, options: &PatternOptions) -> Hir {
        let Some([before, after]) = options.edges() else {
            return self.lower(tree, Place { first: true, last: true });
        };
        let after = self.lower(&Node::Look(after), Place { first: false, last: true });
        Hir::concat(vec![Hir::look(before), self.lower(tree, Place::INSIDE), after])
    }

    fn lower(&mut self, node: &Node, place: Place) -> Hir {
        match node {
            Node::Literal(bytes) => Hir::literal(&bytes[..]),
            Node::Set(set) => self.class(set),
            Node::Look(_) if self.copying => Hir::empty(),
            Node::Look(Look::End) if self.crlf && place.last => {
                Hir::concat(vec![repeat(Hir::literal(*b"\r"), 0, Some(1)), Hir::look(Look::End)])
            }
            Node::Look(Look::End) if self.crlf => self.inexact(Hir::empty()),
            Node::Look(look) => Hir::look(*look),
            Node::Concat(items) => self.concat(items, place),
            Node::Alternation(branches) => {
                Hir::alternation(branches.iter().map(|branch| self.branch(branch, place)).collect())
            }
            &Node::Repeat { ref sub, min, max, greedy } => {
                let max = if self.only_selects(place) { Some(min) } else { max };
                let sub = Box::new(self.lower(sub, Place::INSIDE));
                Hir::repetition(Repetition { min, max, greedy: greedy || !self.keeps_order, sub })
            }
            Node::Group { sub, .. } => self.lower(sub, place),
            Node::Atomic(sub) if place.last => self.lower(sub, place),
            Node::Atomic(sub) => {
                let hir = self.lower(sub, Place::INSIDE);
                self.inexact(hir)
            }
            Node::BackReference { group, .. } => {
                let hir = self.copy_of_group(*group).unwrap_or_else(anything);
                self.inexact(hir)
            }
            Node::Anything => self.inexact(anything()),
            // At the pattern's edge, looking at text is as good as matching it.
            Node::Ahead(sub) if place.last && !self.crlf => {
                self.lower(sub, Place { first: false, last: true })
            }
            Node::Behind(sub) if place.first => self.lower(sub, Place::INSIDE),
            Node::Ahead(_) | Node::Behind(_) | Node::Doubt => self.inexact(Hir::empty()),
        }
    }

    /// At either end of a pattern, a match need take no more than it must: `.{0,200}x+` selects
    /// the same lines as `x`, with a far smaller automaton.
    fn only_selects(&self, place: Place) -> bool {
        (place.first || place.last) && !self.keeps_order
    }

    fn branch(&mut self, node: &Node, place: Place) -> Hir {
        let hir = self.lower(node, place);
        // HIR would share the common start of branches, and so try them in another order.
        match self.keeps_order {
            true => Hir::capture(Capture { index: 1, name: None, sub: Box::new(hir) }),
            false => hir,
        }
    }

    fn inexact(&mut self, hir: Hir) -> Hir {
        self.exact = false;
        hir
    }

    fn concat(&mut self, mut items: &[Node], place: Place) -> Hir {
        if self.only_selects(place) {
            items = Node::without_optional_ends(items, [place.first, place.last]);
        }
        // In `(?=.*a).*` the look-ahead tells more than what follows it.
        if place.last {
            let optional = items.iter().rev().take_while(|item| item.may_be_empty()).count();
            let is_ahead = |item: &Node| matches!(item, Node::Ahead(_));
            let tail = items.len() - optional;
            if let Some(ahead) = items[tail..].iter().position(is_ahead) {
                self.exact &= ahead + 1 == optional;
                items = &items[..=tail + ahead];
            }
        }
        let lowered = items.iter().enumerate().map(|(index, item)| {
            let (first, last) = (index == 0, index + 1 == items.len());
            self.lower(item, Place { first: place.first && first, last: place.last && last })
        });
        Hir::concat(lowered.collect())
    }

    fn class(&self, set: &Set) -> Hir {
        Hir::class(match self.encoding {
            Encoding::Utf8 => Class::Unicode(set.clone()),
            Encoding::Bytes => Class::Bytes(ClassBytes::new(
                set.iter()
                    .map(|range| ClassBytesRange::new(range.start() as u8, range.end() as u8)),
            )),
        })
    }

    /// A back-reference matches only text that its group could match.
    fn copy_of_group(&mut self, group: usize) -> Option<Hir> {
        let body = *self.groups.get(&group)?;
        if self.copying || self.copy_allowance == 0 {
            return None;
        }
        let cost = written_out_size(body);
        self.copy_allowance = self.copy_allowance.saturating_sub(cost);
        if self.copy_allowance == 0 {
            return None;
        }
        self.copying = true;
        let hir = self.lower(body, Place::INSIDE);
        self.copying = false;
        Some(hir)
    }
}

/// The size of a node with its intervals written out, roughly.
fn written_out_size(node: &Node) -> usize {
    let (mut nodes, mut factor) = (0usize, 1usize);
    node.walk(&mut |node| match node {
        Node::Literal(bytes) => nodes += bytes.len(),
        Node::Repeat { min, max, .. } => {
            factor = factor.saturating_mul(max.unwrap_or(*min).max(1) as usize);
        }
        _ => nodes += 1,
    });
    nodes.max(1).saturating_mul(factor)
}

pub(super) fn repeat(sub: Hir, min: u32, max: Option<u32>) -> Hir {
    Hir::repetition(Repetition { min, max, greedy: true, sub: Box::new(sub) })
}

fn anything() -> Hir {
    repeat(Hir::dot(regex_syntax::hir::Dot::AnyByte), 0, None)
}
