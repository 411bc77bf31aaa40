//! Unicode's properties in a Perl pattern: `\pL`, `\p{Greek}` and `\P{^Lu}`.

use super::respelling::spell_ranges;
use super::{Parser, categories};
use crate::pattern::PatternOptions;
use crate::pattern::chars::{Set, unicode_set};
use crate::pattern::error::Parsed;
use crate::pattern::pcre2::Code;

impl Parser<'_> {
    /// Reads the name after the `\p` or `\P` at `at`. One that PCRE2 lacks is respelled for it.
    pub(super) fn property(&mut self, at: usize, is_capital: bool) -> Parsed<Set> {
        self.budget.spend_on_property(at)?;
        let name = if self.cursor.eat("{") {
            self.until("}")?
        } else {
            self.next_character().map(|_| self.cursor.since(at + 2))?
        };
        let mut name = String::from_utf8_lossy(name).to_ascii_lowercase();
        name.retain(|c| !" _-".contains(c));
        let negated = is_capital != name.starts_with('^');
        let name = name.strip_prefix('^').unwrap_or(&name);

        let (short_name, whole) = (categories::short_name(name), at..self.cursor.at);
        let name = short_name.unwrap_or(name);
        let is_known = is_known_to_pcre2(name);
        let Some(set) = (if is_known { category_or_script(name) } else { any_property(name) })
        else {
            self.is_opaque = true;
            return Ok(Set::empty());
        };
        let set = if negated { self.cursor.encoding.complement(&set) } else { self.encodable(set) };
        if short_name.is_some() {
            self.respelling
                .replace(whole, format!(r"\{}{{{name}}}", if negated { 'P' } else { 'p' }));
        } else if !is_known {
            // `\P{Any}` adds nothing. It keeps a hyphen beside it from making a range.
            let members = format!(r"\P{{Any}}{}\P{{Any}}", spell_ranges(&set));
            self.respelling
                .replace(whole, if self.is_in_class { members } else { format!("[{members}]") });
        }
        self.has_folded_property |=
            self.flags.ignore_case && (!is_known || matches!(name, "lu" | "ll" | "lt"));
        Ok(set)
    }
}

fn is_known_to_pcre2(name: &str) -> bool {
    Code::new(format!(r"\p{{{name}}}").as_bytes(), &PatternOptions::default()).is_ok()
}

/// `None` for other names, whose meaning is left to PCRE2.
fn category_or_script(name: &str) -> Option<Set> {
    match name {
        "l&" => unicode_set(r"\p{LC}"),
        "xan" => unicode_set(r"[\pL\pN]"),
        _ if !name.bytes().all(|byte| byte.is_ascii_alphabetic()) => None,
        _ if name.len() <= 2 => unicode_set(&format!(r"\p{{gc={name}}}")),
        _ => script(name),
    }
}

/// Such as `gc=L`, `isL`, `Assigned` or `wb=ALetter`.
fn any_property(name: &str) -> Option<Set> {
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b":=".contains(&byte));
    is_plain.then(|| script(name).or_else(|| unicode_set(&format!(r"\p{{{name}}}"))))?
}

/// A bare script takes in the characters that it shares with other scripts.
fn script(name: &str) -> Option<Set> {
    unicode_set(&format!(r"[\p{{scx={name}}}\p{{sc={name}}}]"))
}
