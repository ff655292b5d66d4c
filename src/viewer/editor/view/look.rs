//! The ways of drawing that are saved with the scene: light, background and skinning.

use std::path::PathBuf;

use crate::formats::files;
use crate::model::skinning::Skinning;
use crate::render::{Light, color};
use crate::scene::file::SceneSpec;
use crate::viewer::editor::Editor;
use crate::viewer::editor::jobs::{Done, Job, Kind};

#[derive(Clone, Debug, PartialEq)]
pub enum LookEdit {
    SetLight(String),
    SetBackground(Option<[u8; 4]>),
    SetSkinning(Skinning),
    ToggleSkinning,
}

impl Editor {
    pub(crate) fn edit_look(&mut self, edit: LookEdit) {
        let spec = self.scene().spec.clone();
        match edit {
            LookEdit::SetLight(light) => self.change(SceneSpec { light: Some(light), ..spec }, false),
            LookEdit::SetBackground(color) => {
                self.change(SceneSpec { background: color.map(color::spelled), ..spec }, true)
            }
            LookEdit::SetSkinning(skinning) => self.change(SceneSpec { skinning, ..spec }, false),
            LookEdit::ToggleSkinning => {
                let (skinning, said) = match spec.skinning {
                    Skinning::Linear => (Skinning::DualQuaternion, "Dual quaternion skinning"),
                    Skinning::DualQuaternion => (Skinning::Linear, "Linear skinning"),
                };
                self.change(SceneSpec { skinning, ..spec }, false);
                self.notices.say(said);
            }
        }
    }

    /// Reads a panorama, and lights the scene with it.
    pub(crate) fn light_with(&mut self, path: PathBuf) {
        self.jobs.push(Job::new(Kind::Apart, move |base, _| {
            let name = files::relative(&base.scene.folder, &path);
            Light::named(&name, &base.scene.folder)?;
            Ok(Done::then(|editor| editor.edit_look(LookEdit::SetLight(name))))
        }));
    }
}
