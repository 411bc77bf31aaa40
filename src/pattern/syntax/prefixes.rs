//! Shares the common beginnings of a list of patterns or alternatives.
//!
//! An automaton for ten thousand separate alternatives is in all of them at every byte. For their
//! trie it is in a few.

use crate::pattern::tree::Node;

/// From this many patterns on, their common beginnings are shared.
const LONG_LIST: usize = 8;
/// Forks along one path of the trie. Walks of the tree recurse, so this is bounded.
const MAX_FORKS: usize = 24;
/// Distinct next steps at one fork, which are searched one by one.
const MAX_HEADS: usize = 300;

/// What is left of one pattern, last step first.
type Steps = Vec<Node>;

/// The alternation of patterns whose order does not matter.
pub(super) fn alternation(patterns: Vec<Node>) -> Node {
    if patterns.len() < LONG_LIST {
        return Node::alternation(patterns);
    }
    fork(patterns.into_iter().map(steps).collect(), MAX_FORKS)
}

fn steps(pattern: Node) -> Steps {
    match pattern {
        Node::Concat(items) => items.into_iter().rev().collect(),
        other => vec![other],
    }
}

/// Takes off the first byte, set or assertion, if the pattern starts with one.
fn take_head(steps: &mut Steps) -> Option<Node> {
    match steps.last_mut()? {
        Node::Literal(bytes) if bytes.len() > 1 => Some(Node::Literal(vec![bytes.remove(0)])),
        Node::Literal(_) | Node::Set(_) | Node::Look(_) => steps.pop(),
        _ => None,
    }
}

fn fork(mut patterns: Vec<Steps>, forks_left: usize) -> Node {
    let joined = |steps: Steps| Node::concat(steps.into_iter().rev());
    if patterns.len() == 1 || forks_left == 0 {
        return Node::alternation(patterns.into_iter().map(joined).collect());
    }
    let mut common = Vec::new();
    loop {
        let (mut heads, mut branches) = (Vec::<(Node, Vec<Steps>)>::new(), Vec::new());
        for mut steps in patterns {
            let Some(head) = take_head(&mut steps) else {
                branches.push(joined(steps));
                continue;
            };
            match heads.iter_mut().take(MAX_HEADS).find(|(other, _)| *other == head) {
                Some((_, tails)) => tails.push(steps),
                None => heads.push((head, vec![steps])),
            }
        }
        if heads.len() == 1 && branches.is_empty() && common.len() < MAX_HEADS {
            let (head, tails) = heads.remove(0);
            common.push(head);
            patterns = tails;
            continue;
        }
        for (head, tails) in heads {
            branches.push(Node::concat([head, fork(tails, forks_left - 1)]));
        }
        common.push(Node::alternation(branches));
        return Node::concat(common);
    }
}
