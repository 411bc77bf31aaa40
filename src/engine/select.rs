//! Expands the selected lines of a summarised grammar, and their context, and nothing else.

use std::ops::Range;

use super::finding::{BATCH, Context, Halt, Reporter};
use super::summary::Summary;
use crate::grammar::{
    Cursor, Expander, Extent, FIRST_RULE, Grammar, Index, MAX_LINE, Symbol, line_too_long,
};

/// Reports the inner lines that are selected or may be context. `edges_need_context` tells whether
/// a selected line may come before them, and after them.
pub(super) fn report_lines<S: Symbol>(
    grammar: &Grammar<S>,
    index: &Index<S>,
    summary: &Summary,
    context: Context,
    edges_need_context: [bool; 2],
    reporter: &mut Reporter,
    bytes_expanded: &mut u64,
) -> Result<(), Halt> {
    let mut cursor = index.cursor();
    cursor.skip_to(Extent::after_lines(1));
    let total = index.total();
    let mut expander = Expander::new(grammar);
    let likely_bytes = summary.selected.saturating_mul(total.bytes / total.lines.max(1));
    if likely_bytes / 8 > grammar.rules().len() as u64 {
        expander.pool_all();
    }
    let origin = cursor.at();
    let mut writer = LineWriter { cursor, expander, symbols: Vec::new(), origin, bytes_expanded };

    let mut known = (0, Extent::default());
    let lines_before = |position| {
        known = (position, index.before(position, known));
        known.1.lines
    };
    let runs = selected_runs(grammar, summary, |symbol| index.extent(symbol).lines, lines_before);
    let mut stretches = context.around(runs, 1..total.lines, edges_need_context);
    stretches.try_for_each(|(lines, selected)| writer.write(lines, selected, reporter))
}

/// A part of the text that is still to be looked into, and the line ends before it.
enum Pending<S> {
    Symbol(S, u64),
    SelectedLine(u64),
}

/// The selected lines in order, numbered by how many line ends precede them. `lines_before` is
/// asked about rising positions of the sequence.
pub(super) fn selected_runs<S: Symbol>(
    grammar: &Grammar<S>,
    summary: &Summary,
    lines_of: impl Fn(S) -> u64,
    mut lines_before: impl FnMut(usize) -> u64,
) -> impl Iterator<Item = Range<u64>> {
    let mut hits = summary.hits.iter();
    let mut pending = Vec::new();
    let mut pieces = std::iter::from_fn(move || {
        loop {
            match pending.pop() {
                Some(Pending::SelectedLine(line)) => return Some(line..line + 1),
                Some(Pending::Symbol(symbol, before)) => {
                    let (count, line_ends) = (summary.count(symbol), lines_of(symbol));
                    if count == 0 {
                        continue;
                    }
                    if count == line_ends - 1 {
                        return Some(before + 1..before + line_ends);
                    }
                    let [left, right] = grammar.rules()[symbol.index() - FIRST_RULE];
                    let middle = before + lines_of(left);
                    pending.push(Pending::Symbol(right, middle));
                    if count > summary.count(left) + summary.count(right) {
                        pending.push(Pending::SelectedLine(middle));
                    }
                    pending.push(Pending::Symbol(left, before));
                }
                None => {
                    let hit = hits.next()?;
                    let (symbol, before) =
                        (grammar.sequence()[hit.position], lines_before(hit.position));
                    if summary.count(symbol) > 0 {
                        pending.push(Pending::Symbol(symbol, before));
                    }
                    if hit.ends_selected {
                        return Some(before..before + 1);
                    }
                }
            }
        }
    })
    .peekable();
    // Neighbours are merged, but not without end: a reader may want only the first few.
    std::iter::from_fn(move || {
        let mut run = pieces.next()?;
        while run.end - run.start < 4096
            && let Some(next) = pieces.next_if(|next| next.start == run.end)
        {
            run.end = next.end;
        }
        Some(run)
    })
}

struct LineWriter<'a, S: Symbol> {
    cursor: Cursor<'a, S>,
    expander: Expander<'a, S>,
    symbols: Vec<S>,
    /// Where the inner lines begin.
    origin: Extent,
    bytes_expanded: &'a mut u64,
}

impl<S: Symbol> LineWriter<'_, S> {
    fn write(&mut self, lines: Range<u64>, selected: bool, out: &mut Reporter) -> Result<(), Halt> {
        self.cursor.skip_to(Extent::after_lines(lines.start));
        while self.cursor.at().lines < lines.end {
            let start = self.cursor.at();
            self.symbols.clear();
            let goal = Extent { bytes: start.bytes.saturating_add(BATCH as u64), lines: lines.end };
            self.cursor.take_to(goal, &mut self.symbols);
            let line_end = (self.cursor.at().lines + 1).min(lines.end);
            self.cursor.take_to(Extent::after_lines(line_end), &mut self.symbols);

            let len = self.cursor.at().bytes - start.bytes;
            if len > MAX_LINE {
                return Err(line_too_long().into());
            }
            self.expander.append(&self.symbols, &mut out.batch.text)?;
            *self.bytes_expanded += len;
            out.end_run(start - self.origin, selected)?;
        }
        Ok(())
    }
}
