//! Edits of whole clips: renaming, copying, trimming and mirroring.

mod edits;
mod switch;

use super::Editor;

pub use edits::{ClipEdit, apply, entry_of, follow_footfalls, name_fault};
pub use switch::ClipSwitch;

impl Editor {
    pub(super) fn edit_clips(&mut self, clips: &[String], edit: &ClipEdit) {
        if matches!(edit, ClipEdit::Toggle(switch) if switch.is_a_clean_up()) || matches!(edit, ClipEdit::Mend(_)) {
            return self.clean(clips, Some(edit.clone()));
        }
        let outcome = match apply(edit, clips, self.focus()) {
            Ok(outcome) => outcome,
            Err(error) => return self.notices.fail(error),
        };
        self.notices.clear_error();
        // Asked first: a renamed clip drops out of the selection.
        let is_selection = clips == self.selection.clips();
        self.change(outcome.spec, matches!(edit, ClipEdit::Markers(_) | ClipEdit::Events(_)));
        if self.notices.error().is_none() && !outcome.said.is_empty() {
            self.notices.say(outcome.said);
            if is_selection {
                self.selection.select_clips(outcome.clips);
            }
        }
    }

    /// The selected clips, or else the one that plays.
    pub fn clips_in_hand(&self) -> Vec<String> {
        if self.selection.clips().is_empty() {
            self.focus().listed_name().into_iter().collect()
        } else {
            self.selection.clips().into()
        }
    }
}
