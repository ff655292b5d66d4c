//! What the readers give.

use crate::animation::Clip;
use crate::model::Figure;

/// What one file holds. The clips are on the figure's nodes.
#[derive(Clone, Debug)]
pub struct Contents {
    pub figure: Figure,
    pub clips: Vec<Clip>,
}

/// A file that is read for its clips.
pub enum ClipFile {
    /// On a skeleton of the file's own.
    Rigged(Box<Contents>),
    /// The clips' node numbers index `bones`.
    Named { bones: Vec<String>, clips: Vec<Clip> },
    /// Already on the nodes of the skeleton that was given.
    Numbered(Vec<Clip>),
}
