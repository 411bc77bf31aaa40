//! Undoes the Burrows-Wheeler sort of a bzip2 block.
//!
//! Each byte of the text tells where the next one lies, in a table too large for the nearer caches.
//! The library follows that one chain, and spends most of its time waiting for memory. Here the
//! chain is cut at every so many places of the table, and several pieces are followed at once.

use std::ops::Range;

const LANES: usize = 8;
/// A piece of the chain begins at each multiple of this, and at the text's own start.
const SPACING: usize = 1 << 11;

/// What was read from one start up to the next.
#[derive(Clone, Default)]
struct Piece {
    lane: usize,
    /// Its first bytes lie in these rows, and the others in `rest`.
    rows: Range<usize>,
    rest: Vec<u8>,
    next: usize,
}

/// `origin` is a place in `sorted`, which has fewer than 2^24 bytes.
pub(super) fn unsort(sorted: &[u8], origin: usize) -> Vec<u8> {
    let links = links(sorted);
    let follow = |place: usize| (links[place] as u8, (links[place] >> 8) as usize);
    let count = sorted.len().div_ceil(SPACING) + 1;
    let piece_at = |place: usize| match place {
        _ if place.is_multiple_of(SPACING) => Some(place / SPACING),
        _ => (place == origin).then_some(count - 1),
    };
    let mut starts =
        (0..sorted.len()).step_by(SPACING).chain(Some(origin).filter(|at| at % SPACING > 0));
    let (mut pieces, mut rows) = (vec![Piece::default(); count], Vec::<[u8; LANES]>::new());
    rows.reserve(sorted.len() / LANES);

    // For each lane, its piece and the place that it has come to.
    let (mut current, mut places) = ([None; LANES], [0; LANES]);
    'together: loop {
        for lane in 0..LANES {
            if let Some(piece) = current[lane] {
                let Some(next) = piece_at(places[lane]) else { continue };
                let piece: &mut Piece = &mut pieces[piece];
                (piece.rows.end, piece.next) = (rows.len(), next);
            }
            let start = starts.next();
            current[lane] = start.and_then(piece_at);
            let (Some(start), Some(piece)) = (start, current[lane]) else { break 'together };
            (pieces[piece].lane, pieces[piece].rows.start) = (lane, rows.len());
            places[lane] = start;
        }
        loop {
            let (mut row, mut has_ended) = ([0; LANES], false);
            for (byte, place) in row.iter_mut().zip(&mut places) {
                (*byte, *place) = follow(*place);
                has_ended |= place.is_multiple_of(SPACING) | (*place == origin);
            }
            rows.push(row);
            if has_ended {
                break;
            }
        }
    }
    // The last few pieces are finished one by one.
    for (piece, mut place) in current.into_iter().zip(places) {
        let Some(piece) = piece.map(|piece| &mut pieces[piece]) else { continue };
        piece.rows.end = rows.len();
        piece.next = loop {
            match piece_at(place) {
                Some(next) if !piece.rows.is_empty() || !piece.rest.is_empty() => break next,
                _ => {
                    let (byte, next) = follow(place);
                    piece.rest.push(byte);
                    place = next;
                }
            }
        };
    }

    // A text that repeats itself goes round a shorter chain several times.
    let (mut text, mut next) = (Vec::with_capacity(sorted.len()), piece_at(origin).unwrap_or(0));
    while text.len() < sorted.len() {
        let piece = &pieces[next];
        text.extend(rows[piece.rows.clone()].iter().map(|row| row[piece.lane]));
        text.extend(&piece.rest);
        next = piece.next;
    }
    text.truncate(sorted.len());
    text
}

/// For each place, the byte of the text that it stands for, under the place of the next one.
fn links(sorted: &[u8]) -> Vec<u32> {
    let mut ends = [0; 256];
    for run in sorted.chunk_by(|left, right| left == right) {
        ends[usize::from(run[0])] += run.len();
    }
    let mut start = 0;
    for end in &mut ends {
        (*end, start) = (start, start + *end);
    }
    let mut links = vec![0; sorted.len()];
    for (place, &byte) in (0..).zip(sorted) {
        let end = &mut ends[usize::from(byte)];
        links[*end] = place << 8 | u32::from(byte);
        *end += 1;
    }
    links
}
