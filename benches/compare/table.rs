//! Markdown tables, and the figures in them.

use std::fmt::Write;

pub struct Table(String);

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let header: Vec<_> = header.into_iter().collect();
        let mut table = Self(String::new());
        table.row(&header);
        table.0 += &format!("|---|{}\n", "--:|".repeat(header.len() - 1));
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        for cell in cells {
            let _ = write!(self.0, "| {} ", cell.as_ref().replace('|', "\\|"));
        }
        self.0 += "|\n";
    }

    pub fn finish(self) -> String {
        self.0
    }
}

/// NaN stands for a case that does not apply or a peer's other answer, and is left out.
pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<f64> = values.into_iter().filter(|v| !v.is_nan()).map(f64::ln).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}

/// About three significant digits.
pub fn figure(value: f64) -> String {
    match value {
        _ if value.is_nan() => "n/a".into(),
        100.0.. => format!("{value:.0}"),
        10.0.. => format!("{value:.1}"),
        _ => format!("{value:.2}"),
    }
}

pub fn ratio(value: f64) -> String {
    figure(value) + if value.is_nan() { "" } else { "x" }
}

pub fn code(text: &str) -> String {
    format!("`{text}`")
}

/// A size in bytes, as MB or GB.
pub fn amount(bytes: u64) -> String {
    match bytes as f64 {
        bytes @ 1e9.. => format!("{} GB", bytes / 1e9),
        bytes => format!("{} MB", bytes / 1e6),
    }
}
