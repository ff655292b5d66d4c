//! The controller that a model is loaded with.

use std::path::PathBuf;

use super::Request;
use crate::error::{Locate, Result};
use crate::formats::graph::Graph;
use crate::formats::{Reading, unity};

#[derive(Debug)]
pub struct Controller {
    pub path: PathBuf,
    pub graph: Graph,
}

impl Controller {
    /// Its warnings and its files join the model's.
    pub(super) fn read(request: &Request, of_model: &mut Reading) -> Result<Option<Self>> {
        let Some(path) = request.controller.clone() else { return Ok(None) };
        let mut reading = Reading { path: path.clone(), ..Reading::default() };
        let graph = unity::controller::read(&path, &mut reading).in_file(&path).of_key("controller")?;
        of_model.warnings.append(&mut reading.warnings);
        of_model.files.append(&mut reading.files);
        Ok(Some(Self { path, graph }))
    }
}
