//! Gives each material that has no colour texture an image from beside the model.

use std::path::{Path, PathBuf};

use egui::Ui;

use crate::formats::files;
use crate::library::Model;
use crate::model::Material;
use crate::scene::file::ActorSpec;
use crate::viewer::panels::Desk;
use crate::viewer::panels::widgets::{self, field, heading};

const MAX_ROWS: usize = 60;
const EXTENSIONS: [&str; 8] = ["png", "jpg", "jpeg", "tga", "dds", "webp", "bmp", "ktx2"];
/// Words that mark a map as something else than a colour.
const OTHER_MAPS: [&str; 10] =
    ["normal", "nrm", "rough", "metal", "spec", "gloss", "occlusion", "height", "emissi", "mask"];

pub fn show(ui: &mut Ui, desk: &Desk, actor: &mut ActorSpec, model: &Model) {
    let has_uvs =
        |index: usize| model.figure.primitives().any(|(_, own)| own.material == Some(index) && !own.uvs[0].is_empty());
    let is_open = |&(index, material): &(usize, &Material)| {
        (material.textures[Material::BASE_COLOR].is_none() || actor.textures.contains_key(&material.name))
            && !material.name.is_empty()
            && has_uvs(index)
    };
    let mut names: Vec<&str> = model
        .figure
        .materials
        .iter()
        .enumerate()
        .take(MAX_ROWS)
        .filter(is_open)
        .map(|(_, material)| &*material.name)
        .collect();
    names.dedup();
    if names.is_empty() || actor.model == crate::scene::file::BUILT_IN {
        return;
    }
    heading(ui, "Textures");
    let folder = &desk.editor.scene().folder;
    for (row, name) in names.into_iter().enumerate() {
        let chosen = actor.textures.get(name).map_or("none", |path| files::bare_name(path)).to_owned();
        field(ui, name, |ui| {
            let list = egui::ComboBox::from_id_salt(("texture", row))
                .width(ui.available_width())
                .truncate()
                .selected_text(&chosen);
            let list = list.show_ui(ui, |ui| {
                if ui.selectable_label(!actor.textures.contains_key(name), "none").clicked() {
                    actor.textures.remove(name);
                }
                let images = likely_images(&files::find_or_join(folder, &actor.model), name);
                if images.is_empty() {
                    widgets::hint(ui, "No image lies beside the model.");
                }
                for path in images.iter().take(MAX_ROWS) {
                    if ui.selectable_label(files::name(path) == chosen, files::name(path)).clicked() {
                        actor.textures.insert(name.into(), files::relative(folder, path));
                    }
                }
            });
            list.response.on_hover_text("Its colour texture; the likeliest images come first");
        });
    }
}

/// Those beside the model and where stores put them, the most like the material's name first.
fn likely_images(model: &Path, material: &str) -> Vec<PathBuf> {
    let folders = [".".to_owned(), format!("{}.fbm", files::stem(model)), "textures".into(), "../textures".into()];
    let folders = folders.iter().filter_map(|folder| files::find_exactly_there(files::folder_of(model), folder));
    let entries =
        folders.flat_map(|folder| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()));
    let mut images: Vec<PathBuf> = entries.filter(|path| EXTENSIONS.contains(&&*files::extension(path))).collect();
    images.sort_by_cached_key(|path| {
        let stem = files::stem(path).to_lowercase();
        let likeness = (strsim::sorensen_dice(&stem, &material.to_lowercase()) * 1000.0) as i32;
        (OTHER_MAPS.iter().any(|word| stem.contains(word)), -likeness, stem)
    });
    images
}
