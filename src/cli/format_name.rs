//! The values of `--format`.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::format::Format;

/// Takes the name of one of the formats, which the help lists.
pub(super) fn format_among(
    formats: impl IntoIterator<Item = Format>,
) -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(formats.into_iter().map(Format::name))
        .try_map(|name| Format::from_name(&name).ok_or("unknown format"))
}
