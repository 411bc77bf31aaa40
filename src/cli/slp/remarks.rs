//! What `slp` says about the things that a reader noticed.

use super::SLP;
use super::input::Input;
use crate::format::Remark;

/// Gives the messages, and tells whether the input still counts as sound.
pub(super) fn tell(input: &Input, remarks: &[Remark], is_quiet: bool) -> bool {
    let mut is_sound = true;
    for remark in remarks {
        let message = match remark {
            Remark::JunkAfter(format) => {
                is_sound = false;
                format!("the {format} data is followed by garbage, which is taken as text")
            }
            _ if is_quiet => continue,
            Remark::TextAfter(format) => {
                format!("warning: the {format} data is followed by plain text, which is taken too")
            }
            Remark::Foreign(name) => {
                format!("warning: {name} is not supported, so its data is taken as raw bytes")
            }
            _ => continue,
        };
        SLP.about(input.name(), message);
    }
    is_sound
}
