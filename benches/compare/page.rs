//! The page whose tables are rewritten. Each suite's stand between two `<!-- suite -->` lines.

use std::fs;
use std::path::Path;

use crate::Result;

fn marker(suite: &str) -> String {
    format!("<!-- {suite} -->\n")
}

pub fn check_markers(page: &Path, suites: &[&str]) -> Result<()> {
    let text = fs::read_to_string(page)?;
    let markers = suites.iter().map(|suite| marker(suite));
    let missing: String = markers.filter(|marker| text.matches(marker).count() != 2).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let (page, missing) = (page.display(), missing.trim_end());
    Err(format!("{page} needs each of these lines twice, around its tables:\n{missing}").into())
}

pub fn update(page: &Path, suite: &str, tables: &str) -> Result<()> {
    let (text, marker) = (fs::read_to_string(page)?, marker(suite));
    let [before, _, after] = text.split(&marker).collect::<Vec<_>>()[..] else {
        return Err(format!("{} lost the markers of {suite}", page.display()).into());
    };
    Ok(fs::write(page, format!("{before}{marker}\n{tables}\n{marker}{after}"))?)
}
