//! The values of `--format`.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::format::Format;

/// Takes a format's name, which the help lists, or one of its suffixes.
pub(super) fn format_parser() -> impl TypedValueParser<Value = Format> {
    let value = |format: Format| PossibleValue::new(format.name()).aliases(format.suffixes());
    PossibleValuesParser::new(Format::all().map(value))
        .try_map(|name| Format::from_name(&name).ok_or("unknown format"))
}
