//! What lies over the panels.

use crate::viewer::editor::notices::Notices;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlay {
    Statistics,
    Help,
}

#[derive(Default)]
pub struct Overlays {
    statistics: bool,
    help: bool,
}

impl Overlays {
    pub fn shows(&self, overlay: Overlay) -> bool {
        match overlay {
            Overlay::Statistics => self.statistics,
            Overlay::Help => self.help,
        }
    }

    pub fn toggle(&mut self, overlay: Overlay, notices: &mut Notices) {
        match overlay {
            Overlay::Statistics => {
                self.statistics ^= true;
                notices.say_switched("Statistics", self.statistics);
            }
            Overlay::Help => self.help ^= true,
        }
    }
}
