//! The controller that a model is loaded with.

use std::path::{Path, PathBuf};

use crate::error::{Locate, Result};
use crate::formats::graph::Graph;
use crate::formats::{self, Reading};

#[derive(Debug)]
pub struct Controller {
    pub path: PathBuf,
    pub graph: Graph,
}

impl Controller {
    pub(super) fn read(path: &Path) -> Result<(Self, Reading)> {
        let mut reading = Reading { path: path.into(), ..Reading::default() };
        let graph = formats::read_controller(path, &mut reading).in_file(path).of_key("controller")?;
        Ok((Self { path: path.into(), graph }, reading))
    }
}
