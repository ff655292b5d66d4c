//! The system's fonts, for names in scripts that the built-in font lacks.

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};

use crate::library::{Entry, Model};
use crate::viewer::editor::document::Document;

/// The first of each group that is installed is loaded.
const FAMILIES: [&[&str]; 4] = [
    &[
        "Noto Sans CJK SC",
        "Noto Sans CJK JP",
        "Source Han Sans",
        "PingFang SC",
        "Hiragino Sans GB",
        "Microsoft YaHei",
        "WenQuanYi Micro Hei",
        "WenQuanYi Zen Hei",
        "Droid Sans Fallback",
    ],
    &["Hiragino Sans", "Yu Gothic", "Meiryo", "MS Gothic", "IPAGothic", "TakaoGothic"],
    &["Apple SD Gothic Neo", "Malgun Gothic", "NanumGothic"],
    &["DejaVu Sans", "Segoe UI", "Arial Unicode MS", "Noto Sans"],
];

/// Finding and reading fonts is slow, so it waits until a name needs more than Latin-1.
pub fn are_needed(document: &Document) -> bool {
    let (scene, name) = (&document.scene, document.name());
    let is_foreign = |name: &str| name.chars().any(|letter| letter > 'ÿ');
    let has_foreign_clips = |model: &Model| {
        let is_listed = |entry: &Entry| is_foreign(&entry.name) || model.label_of(entry.id).is_some_and(is_foreign);
        model.listing().entries.iter().any(is_listed)
            || model.warnings_so_far().iter().any(|warning| is_foreign(&warning.to_string()))
    };
    let of_models = scene
        .models()
        .flat_map(|model| model.figure.skeleton.names().chain(model.figure.morph_targets().map(|(name, _)| name)));
    let of_actors = scene.spec.actors.iter().flat_map(|actor| {
        actor
            .layers
            .iter()
            .map(|layer| &*layer.name)
            .chain(actor.actions.iter().filter_map(|action| action.name.as_deref()))
    });
    of_models.chain(of_actors).chain(scene.actor_names()).chain([&*name]).any(is_foreign)
        || scene.models().any(has_foreign_clips)
}

pub fn from_the_system() -> Vec<egui::FontData> {
    let mut database = fontdb::Database::new();
    database.load_system_fonts();
    let load = |names: &[&str]| {
        let families: Vec<fontdb::Family> = names.iter().map(|name| fontdb::Family::Name(name)).collect();
        let face = database.query(&fontdb::Query { families: &families, ..Default::default() })?;
        database
            .with_face_data(face, |bytes, index| egui::FontData { index, ..egui::FontData::from_owned(bytes.to_vec()) })
    };
    FAMILIES.into_iter().filter_map(load).collect()
}

pub fn install(context: &egui::Context, fonts: Vec<egui::FontData>) {
    for (number, font) in fonts.into_iter().enumerate() {
        let families = [egui::FontFamily::Proportional, egui::FontFamily::Monospace]
            .map(|family| InsertFontFamily { family, priority: FontPriority::Lowest });
        context.add_font(FontInsert::new(&format!("system {number}"), font, families.into()));
    }
}
