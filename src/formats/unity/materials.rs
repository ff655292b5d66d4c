//! Gives a model's materials the look of the `.mat` files that Unity would give them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use glam::{Vec2, Vec4};

use super::import::{Import, Naming, Reach, Search};
use super::project::Project;
use super::shader::Surface;
use super::yaml::{self, Value};
use crate::error::{Result, ensure, error};
use crate::formats::{Reading, WarningKind, files};
use crate::model::{Alpha, Figure, Image, Material, Texture, srgb_to_linear};

const MATERIAL: [&str; 1] = ["mat"];
const SHADER: [&str; 1] = ["shader"];
const IMAGES: [&str; 11] = ["png", "tga", "jpg", "jpeg", "tif", "tiff", "psd", "bmp", "dds", "exr", "gif"];

pub fn dress(figure: &mut Figure, import: &Import, reading: &mut Reading) -> Result<()> {
    if figure.materials.is_empty() || (import.remaps.is_empty() && import.search.is_none()) {
        return Ok(());
    }
    let project = Project::around(&reading.path, &MATERIAL);
    let (mut earlier, mut kept) = (std::mem::take(&mut reading.warnings), Vec::new());
    let mut dresser =
        Dresser { project, near_materials: None, images: &mut figure.images, loaded: HashMap::new(), reading };
    for material in &mut figure.materials {
        match dresser.dressed(material, import)? {
            Some(dressed) => *material = dressed,
            None => kept.push(&material.name),
        }
    }
    // A map that the model's file lacks is no loss once no material wants it.
    let wanted = |map: &String| kept.iter().any(|material| reading.colour_maps.get(*material) == Some(map));
    let is_unwanted =
        |map: &String| kept.is_empty() || (reading.colour_maps.values().any(|own| own == map) && !wanted(map));
    earlier.retain(|warning| warning.kind != WarningKind::Texture || !is_unwanted(&warning.subject));
    reading.warnings.splice(0..0, earlier);
    drop_unused_images(figure);
    Ok(())
}

fn drop_unused_images(figure: &mut Figure) {
    let (all, mut places) = (std::mem::take(&mut figure.images), HashMap::new());
    for texture in figure.materials.iter_mut().flat_map(Material::textures_mut) {
        texture.image = *places.entry(texture.image).or_insert_with(|| {
            figure.images.push(all[texture.image].clone());
            figure.images.len() - 1
        });
    }
}

struct Dresser<'a> {
    project: Project,
    /// The same from the first `.mat` outwards, as its images tend to lie near it.
    near_materials: Option<Project>,
    images: &'a mut Vec<Image>,
    /// By GUID; `None` for one that is missing or unreadable.
    loaded: HashMap<String, Option<usize>>,
    reading: &'a mut Reading,
}

impl Dresser<'_> {
    /// `None` if it stays the model's own.
    fn dressed(&mut self, own: &Material, import: &Import) -> Result<Option<Material>> {
        let file = match import.remaps.get(&own.name) {
            Some(guid) => Some(
                self.project.find(guid, &MATERIAL).ok_or_else(|| error!("no .mat in the project has the GUID {guid}")),
            ),
            None => import.search.and_then(|search| self.search(search, &own.name)).map(Ok),
        };
        file.map(|file| self.material(&file?, own)).transpose().or_else(|error| {
            // Nothing more to spend; this only brings out a limit that was passed.
            self.reading.budget.spend_bytes(0, 0)?;
            let message = format!("the material {:?} stays the model's own: {error}", own.name);
            self.reading.warn_about(&own.name, WarningKind::Texture, message);
            Ok(None)
        })
    }

    fn search(&mut self, Search { naming, reach }: Search, material: &str) -> Option<PathBuf> {
        let name = match (naming, self.reading.colour_maps.get(material)) {
            (Naming::Texture, Some(map)) => files::stem(map.as_ref()),
            (Naming::Texture | Naming::Material, _) => material.to_owned(),
            (Naming::ModelAndMaterial, _) => format!("{}-{material}", files::stem(&self.reading.path)),
        };
        let name = format!("{}.mat", name.replace(['/', '\\', ':', '*', '?', '"', '<', '>', '|'], "_"));
        let beside = files::resolved(files::folder_of(&self.reading.path));
        let folders = beside.ancestors().take_while(|folder| folder.starts_with(&self.project.root));
        let mut folders = folders.take(if reach == Reach::Beside { 1 } else { usize::MAX });
        let near = folders.find_map(|folder| files::find_exactly_there(folder, &format!("Materials/{name}")));
        near.or_else(|| (reach == Reach::Everywhere).then(|| self.project.named(&name)).flatten())
    }

    fn material(&mut self, file: &Path, own: &Material) -> Result<Material> {
        self.reading.files.push(file.into());
        let text = files::read_text(file)?;
        let located = |error| error!("{}: {error}", files::name(file));
        let asset = yaml::asset(&text, &mut self.reading.budget).map_err(located)?;
        let saved = &asset["Material"];
        ensure!(!saved.entries().is_empty(), "{} holds no material", files::name(file));
        if !saved["m_Parent"]["guid"].text().is_empty() {
            self.reading.warn_of_skipped("what a material variant takes from its parent, in", [files::name(file)]);
        }
        let surface = Surface::new(saved, |guid| files::read_text(&self.find_for(file, guid, &SHADER)?).ok());
        let colour = |names: &[&str]| surface.property("m_Colors", names).map(colour);
        let map = |names: &[&str]| surface.property("m_TexEnvs", names);
        let has_map = |names: &[&str]| map(names).is_some_and(|map| !map["m_Texture"]["guid"].text().is_empty());
        let main = map(&["_BaseMap", "_BaseColorMap", "_MainTex"]);
        let glows = surface.has_keyword("_EMISSION");

        let mut textures = [None; 5];
        let normal = map(&["_BumpMap", "_NormalMap"]);
        for (slot, map) in [
            (Material::BASE_COLOR, main),
            (Material::NORMAL, normal),
            (Material::EMISSIVE, map(&["_EmissionMap"]).filter(|_| glows)),
        ] {
            let image = map.map(|map| self.image(map["m_Texture"]["guid"].text(), file)).transpose()?.flatten();
            // Unity's shaders tile every map as they do the main one.
            textures[slot] = image.zip(main.or(map)).map(|(image, tiling)| tiled(image, tiling));
        }
        // Without it, all of the surface would glow.
        let lacks_its_glow_map = textures[Material::EMISSIVE].is_none() && has_map(&["_EmissionMap"]);
        let (plain, alpha) = (Material::default(), surface.alpha());
        // With a map, these numbers only scale it.
        let is_mapped = has_map(&["_MetallicGlossMap", "_MaskMap"]);
        let fraction =
            |names: &[&str]| surface.number(names).filter(|_| !is_mapped).map(|number| number.clamp(0.0, 1.0));
        let base_color = colour(&["_BaseColor", "_Color"]).unwrap_or(Vec4::ONE).min(Vec4::ONE);
        Ok(Material {
            name: own.name.clone(),
            base_color: if alpha == Alpha::Opaque { base_color.with_w(1.0) } else { base_color },
            metallic: fraction(&["_Metallic"]).unwrap_or(plain.metallic),
            roughness: fraction(&["_Smoothness", "_Glossiness"]).map_or(plain.roughness, |smoothness| 1.0 - smoothness),
            emissive: colour(&["_EmissionColor"])
                .filter(|_| glows && !lacks_its_glow_map)
                .unwrap_or_default()
                .truncate(),
            normal_scale: surface.number(&["_BumpScale"]).unwrap_or(1.0),
            alpha,
            double_sided: own.double_sided,
            textures,
            ..plain
        })
    }

    fn find_for(&mut self, material: &Path, guid: &str, extensions: &[&str]) -> Option<PathBuf> {
        let start = || self.project.restarted_at(material, &[&SHADER[..], &IMAGES].concat());
        self.near_materials.get_or_insert_with(start).find(guid, extensions)
    }

    fn image(&mut self, guid: &str, material: &Path) -> Result<Option<usize>> {
        if guid.is_empty() || self.loaded.contains_key(guid) {
            return Ok(self.loaded.get(guid).copied().flatten());
        }
        let file = self.find_for(material, guid, &IMAGES);
        self.reading.files.extend(file.clone());
        let name = file.as_ref().map_or_else(|| format!("of {}", files::name(material)), |file| files::name(file));
        let bytes = file
            .ok_or_else(|| error!("no image in the project has the GUID {guid}"))
            .and_then(|file| files::read(&file).map(Into::into).map_err(|error| error!("{}", error.cause())));
        let index = self.reading.image(&name, bytes)?.map(|image| {
            self.images.push(image);
            self.images.len() - 1
        });
        self.loaded.insert(guid.to_owned(), index);
        Ok(index)
    }
}

/// Unity saves the sRGB numbers of its colour picker, and a glow's go past 1 as they are.
fn colour(saved: &Value) -> Vec4 {
    let [r, g, b, a] = ["r", "g", "b", "a"].map(|key| saved[key].number().unwrap_or(1.0).clamp(0.0, 1e3));
    let linear = |level: f32| if level < 1.0 { srgb_to_linear(level) } else { level };
    Vec4::new(linear(r), linear(g), linear(b), a)
}

/// Unity's V points up, and ours down.
fn tiled(image: usize, map: &Value) -> Texture {
    let pair = |key: &str, default: f32| Vec2::from(["x", "y"].map(|axis| map[key][axis].number().unwrap_or(default)));
    let (scale, offset) = (pair("m_Scale", 1.0), pair("m_Offset", 0.0));
    Texture { scale, offset: Vec2::new(offset.x, 1.0 - scale.y - offset.y), ..Texture::new(image) }
}
