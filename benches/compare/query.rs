//! The searches that belong to each corpus.

use crate::corpus::Corpus;
use crate::tool::Search;
use crate::{Bench, Result};

#[derive(Clone)]
pub struct Query {
    corpus: String,
    /// `word`, `shape`, `value` or `needle`; `general` for a pattern that is for any corpus.
    pub kind: String,
    /// How many lines of the corpus it selects.
    pub lines: u64,
    pub pattern: String,
}

/// Reads a header, then rows of corpus, kind, lines and pattern, separated by tabs.
pub fn parse(table: &str) -> Result<Vec<Query>> {
    let query = |row: &str| {
        let [corpus, kind, lines, pattern] = row.splitn(4, '\t').collect::<Vec<_>>()[..] else {
            return None;
        };
        let lines = lines.parse().ok()?;
        Some(Query { corpus: corpus.into(), kind: kind.into(), lines, pattern: pattern.into() })
    };
    let rows = table.lines().skip(1);
    rows.map(|row| query(row).ok_or_else(|| format!("not a query: {row:?}").into())).collect()
}

/// The rows that name the corpus, or else the general patterns, with GNU grep's counts.
pub fn queries_for(bench: &Bench, corpus: &Corpus) -> Result<Vec<Query>> {
    let count = |pattern| Search::count(pattern).selected_lines(corpus);
    let mut queries = Vec::new();
    for query in bench.queries.iter().filter(|query| query.corpus == corpus.name) {
        let lines = count(&query.pattern)?;
        if lines != query.lines {
            let Query { corpus, pattern, lines: listed, .. } = query;
            eprintln!(
                "{corpus} is not the listed text: {lines} lines, not {listed}, for {pattern:?}"
            );
        }
        queries.push(Query { lines, ..query.clone() });
    }
    if queries.is_empty() {
        for pattern in bench.patterns.lines() {
            let (corpus, kind) = (corpus.name.clone(), "general".into());
            queries.push(Query { corpus, kind, lines: count(pattern)?, pattern: pattern.into() });
        }
    }
    Ok(queries)
}
