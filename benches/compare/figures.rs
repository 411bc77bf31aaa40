//! Measured cases by corpus, and tables of them with a row for each corpus.

use std::iter::once;

use crate::corpus::Corpus;
use crate::table::{Table, geometric_mean, ratio};
use crate::{Bench, Result};

/// Some corpora, each with its cases.
type Rows<'a, Case> = [&'a (&'a Corpus, Vec<Case>)];
type Summary<'a, Case> = Box<dyn Fn(&Rows<Case>) -> String + 'a>;

pub struct Figures<'b, Case>(Vec<(&'b Corpus, Vec<Case>)>);

impl<'b, Case> Figures<'b, Case> {
    pub fn gather(bench: &'b Bench, cases: impl Fn(&Corpus) -> Result<Vec<Case>>) -> Result<Self> {
        let rows = bench.corpora.iter().map(|corpus| Ok((corpus, cases(corpus)?)));
        rows.collect::<Result<_>>().map(Self)
    }

    fn counted(&self) -> Vec<&(&Corpus, Vec<Case>)> {
        self.0.iter().filter(|(corpus, _)| !corpus.is_aside).collect()
    }

    pub fn mean(&self, value: impl Fn(&Case) -> f64) -> f64 {
        mean(&self.counted(), value)
    }

    /// A column's figure over all corpora but the asides.
    pub fn overall(&self, column: &Column<Case>) -> String {
        (column.summary)(&self.counted())
    }

    pub fn table(&self, title: &str, columns: &[Column<Case>]) -> String {
        let mut table = Table::new(once(title).chain(columns.iter().map(|column| &*column.title)));
        for row in &self.0 {
            table.row(
                once(row.0.label()).chain(columns.iter().map(|column| (column.summary)(&[row]))),
            );
        }
        table.row(once("**All**".into()).chain(columns.iter().map(|column| self.overall(column))));
        table.finish()
    }
}

/// Each corpus has the same weight, however many cases it has.
fn mean<Case>(rows: &Rows<Case>, value: impl Fn(&Case) -> f64) -> f64 {
    geometric_mean(rows.iter().map(|(_, cases)| geometric_mean(cases.iter().map(&value))))
}

/// Sums up a value of each case. Cases whose value is NaN are left out.
pub struct Column<'a, Case> {
    title: String,
    summary: Summary<'a, Case>,
}

impl<'a, Case> Column<'a, Case> {
    fn new(title: &str, summary: impl Fn(&Rows<Case>) -> String + 'a) -> Self {
        Self { title: title.into(), summary: Box::new(summary) }
    }

    pub fn mean(title: &str, show: fn(f64) -> String, value: impl Fn(&Case) -> f64 + 'a) -> Self {
        Self::new(title, move |rows| show(mean(rows, &value)))
    }

    pub fn most(title: &str, show: fn(f64) -> String, value: impl Fn(&Case) -> f64 + 'a) -> Self {
        Self::new(title, move |rows| {
            show(rows.iter().flat_map(|(_, cases)| cases).map(&value).fold(f64::NAN, f64::max))
        })
    }

    /// The lowest speed-up, with the name of its case, or of its corpus if there are several.
    pub fn worst(
        title: &str,
        name: impl Fn(&Case) -> String + 'a,
        speed_up: impl Fn(&Case) -> f64 + 'a,
    ) -> Self {
        Self::new(title, move |rows| {
            let worst = rows
                .iter()
                .flat_map(|(corpus, cases)| cases.iter().map(move |case| (corpus, case)))
                .filter(|(_, case)| !speed_up(case).is_nan())
                .min_by(|a, b| speed_up(a.1).total_cmp(&speed_up(b.1)));
            let Some((corpus, case)) = worst else { return ratio(f64::NAN) };
            let name = if rows.len() > 1 { corpus.name.clone() } else { name(case) };
            format!("{} ({name})", ratio(speed_up(case)))
        })
    }
}

/// A note for under a table, if the peer gave another answer in some cases.
pub fn disagreements<Case>(
    figures: &Figures<Case>,
    peer: &str,
    time: impl Fn(&Case) -> f64,
) -> String {
    match figures.0.iter().flat_map(|(_, cases)| cases).filter(|case| time(case).is_nan()).count() {
        0 => String::new(),
        count => {
            format!("\nCases left out for `{peer}`, whose answer was not GNU grep's: {count}.\n")
        }
    }
}
