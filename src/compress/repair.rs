//! RePair: replace the most frequent pair of neighbours by a new rule, again and again.
//!
//! All occurrences of a pair arise at one moment, when the younger of its two symbols is made.
//! So each pair gets one fixed list of positions, which may go stale but never grows, and pairs are
//! found by grouping on the other symbol, with no hash table.

use super::{draft::Draft, queue::Queue};

/// Marks a cell whose symbol was merged away. The other bits of a gap's first and last cells hold
/// its length.
const GAP: u32 = 1 << 31;

/// The symbol before the first and after the last. It pairs with nothing.
const EDGE: u32 = GAP - 1;

/// The pair of a cell whose pair is too rare to follow.
const RARE: u32 = 0;

#[derive(Clone, Copy)]
struct Cell {
    symbol: u32,
    /// The pair that starts here.
    pair: u32,
}

#[derive(Clone, Copy, Default)]
struct Pair {
    count: u32,
    /// Where its list ends in `positions`. It starts where the previous pair's ends.
    end: u32,
}

/// Where a new pair starts, and the one of its symbols that tells it from the others in its batch.
#[derive(Clone, Copy)]
struct Occurrence {
    position: u32,
    partner: u32,
}

/// The buffers of the algorithm, kept from one run to the next.
#[derive(Default)]
pub(super) struct RePair {
    /// The sequence, between two `EDGE` cells.
    cells: Vec<Cell>,
    pairs: Pairs,
    /// The pairs that end with the newest symbol, and those that start with it.
    before: Vec<Occurrence>,
    after: Vec<Occurrence>,
}

/// The pairs that are frequent enough to follow.
#[derive(Default)]
struct Pairs {
    list: Vec<Pair>,
    positions: Vec<u32>,
    queue: Queue,
    min_count: u32,
    /// For each partner in the batch at hand, its count and then its pair. Zero between batches.
    tally: Vec<u32>,
    partners: Vec<u32>,
}

impl RePair {
    /// Adds rules to `draft` until it has `max_rules`, or no pair occurs `min_count` times.
    pub(super) fn run(&mut self, draft: &mut Draft, min_count: u32, max_rules: usize) {
        if draft.sequence.len() < 2 || draft.rules.len() >= max_rules {
            return;
        }
        self.load(draft, min_count);
        while draft.rules.len() < max_rules {
            let Pairs { list, queue, .. } = &mut self.pairs;
            let Some(pair) = queue.pop(min_count, |pair| list[pair as usize].count) else { break };
            let symbol = draft.symbol_count() as u32;
            draft.rules.push(self.replace(pair, symbol));
            self.pairs.tally.push(0);
            self.pairs.add_batch(&self.before, &mut self.cells);
            self.pairs.add_batch(&self.after, &mut self.cells);
        }
        let symbols = self.cells[1..self.cells.len() - 1].iter().map(|cell| cell.symbol);
        let mut len = 0;
        for symbol in symbols {
            draft.sequence[len] = symbol;
            len += usize::from(symbol < GAP);
        }
        draft.sequence.truncate(len);
    }

    fn load(&mut self, draft: &Draft, min_count: u32) {
        let sequence = &draft.sequence;
        self.pairs.reset(draft.symbol_count(), min_count);
        self.cells.clear();
        self.cells.reserve_exact(sequence.len() + 2);
        let cell = |&symbol| Cell { symbol, pair: RARE };
        self.cells.extend([EDGE].iter().chain(sequence).chain(&[EDGE]).map(cell));

        // A counting sort on the left symbol makes one batch for each.
        let mut ends = vec![0u32; draft.symbol_count()];
        for &left in &sequence[..sequence.len() - 1] {
            ends[left as usize] += 1;
        }
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let by_symbol = &mut self.after;
        by_symbol.resize(total as usize, Occurrence { position: 0, partner: 0 });
        for (position, pair) in (1..).zip(sequence.windows(2)) {
            let end = &mut ends[pair[0] as usize];
            by_symbol[*end as usize] = Occurrence { position, partner: pair[1] };
            *end += 1;
        }
        let mut start = 0;
        for end in ends {
            self.pairs.add_batch(&by_symbol[start..end as usize], &mut self.cells);
            start = end as usize;
        }
    }

    /// Writes `symbol` over `pair`, notes its new neighbours, and returns the rule.
    fn replace(&mut self, pair: u32, symbol: u32) -> [u32; 2] {
        let Self { cells, before, after, pairs: Pairs { list, positions, .. }, .. } = self;
        before.clear();
        after.clear();
        let gap = |cell: Cell| if cell.symbol < GAP { 0 } else { (cell.symbol - GAP) as usize };
        let mut rule = [0; 2];
        let span = list[pair as usize - 1].end as usize..list[pair as usize].end as usize;
        // Weeding out the stale positions first lets their cache misses overlap.
        let (positions, mut live) = (&mut positions[span], 0);
        for index in 0..positions.len() {
            positions[live] = positions[index];
            live += usize::from(cells[positions[index] as usize].pair == pair);
        }
        for &position in &positions[..live] {
            let left = position as usize;
            if cells[left].pair != pair {
                continue;
            }
            let previous = left - 1 - gap(cells[left - 1]);
            let right = left + 1 + gap(cells[left + 1]);
            let next = right + 1 + gap(cells[right + 1]);
            rule = [cells[left].symbol, cells[right].symbol];
            for broken in [previous, right] {
                let count =
                    &mut list[std::mem::replace(&mut cells[broken].pair, RARE) as usize].count;
                *count = count.wrapping_sub(1);
            }
            cells[left] = Cell { symbol, pair: RARE };
            let hole = GAP | (next - left - 1) as u32;
            for at in [right, left + 1, next - 1] {
                cells[at].symbol = hole;
            }

            match cells[previous].symbol {
                EDGE => {}
                partner if partner == symbol => {
                    after.last_mut().expect("the last replacement was followed by this").partner =
                        symbol;
                }
                partner => before.push(Occurrence { position: previous as u32, partner }),
            }
            if cells[next].symbol != EDGE {
                after.push(Occurrence { position, partner: cells[next].symbol });
            }
        }
        rule
    }
}

impl Pairs {
    fn reset(&mut self, symbol_count: usize, min_count: u32) {
        self.list.clear();
        self.list.push(Pair::default());
        self.positions.clear();
        self.queue.clear();
        self.min_count = min_count;
        self.tally.clear();
        self.tally.resize(symbol_count, 0);
    }

    /// Starts to follow the frequent pairs among `batch`, which all have one symbol in common.
    fn add_batch(&mut self, batch: &[Occurrence], cells: &mut [Cell]) {
        if batch.len() < self.min_count as usize {
            return;
        }
        if self.partners.len() < batch.len().min(self.tally.len() + 1) {
            self.partners.resize(self.tally.len() + 1, 0);
        }
        let mut distinct = 0;
        for occurrence in batch {
            let count = &mut self.tally[occurrence.partner as usize];
            self.partners[distinct] = occurrence.partner;
            distinct += usize::from(*count == 0);
            *count += 1;
        }
        let mut frequent = 0;
        let mut start = self.positions.len() as u32;
        for index in 0..distinct {
            let partner = self.partners[index];
            let count = std::mem::replace(&mut self.tally[partner as usize], RARE);
            if count >= self.min_count {
                let pair = self.list.len() as u32;
                self.tally[partner as usize] = pair;
                self.list.push(Pair { count, end: start });
                self.queue.push(pair, count);
                start += count;
                self.partners[frequent] = partner;
                frequent += 1;
            }
        }
        if frequent == 0 {
            return;
        }
        self.positions.resize(start as usize, 0);
        for &Occurrence { position, partner } in batch {
            let pair = self.tally[partner as usize];
            if pair != RARE {
                let end = &mut self.list[pair as usize].end;
                self.positions[*end as usize] = position;
                *end += 1;
                cells[position as usize].pair = pair;
            }
        }
        for &partner in &self.partners[..frequent] {
            self.tally[partner as usize] = 0;
        }
    }
}
