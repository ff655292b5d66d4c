//! Loads a model, and lists its clip files.

use std::path::Path;
use std::sync::Arc;

use super::clip_file::{ClipFile, Role};
use super::controller::Controller;
use super::pack::Pack;
use super::{Model, Progress, Request, folder, godot, project};
use crate::error::{Locate, Result, ensure};
use crate::formats::{self, Contents, Reading, Warning, files};
use crate::model::{Figure, Image, Material, Texture};

const BUILT_IN: &[u8] = include_bytes!("../../assets/character.glb");
/// So few files of so few bytes are read at once, which brings out their warnings at no cost.
const FEW_FILES: usize = 16;
const FEW_BYTES: u64 = 1 << 20;

impl Model {
    /// Loads a glTF, GLB, VRM, FBX, COLLADA, .x, BVH or NumPy file with the clips in it.
    ///
    /// # Errors
    /// If the file is missing, broken or past a limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with_clips(path, std::iter::empty::<&Path>())
    }

    /// Loads a model and adds the clips of other files and folders, bound by bone name. Clips for
    /// another humanoid rig are retargeted.
    ///
    /// Up to 256 files are read here, on all cores. Of a larger folder, a file is read when one of its
    /// clips is first cued. 128 MiB of clips stay in memory beside those that characters have cued.
    ///
    /// # Errors
    /// As [`Self::load`], and if a file that is named outright is broken or fits no bone of the model.
    /// Such a file in a folder is one of the [`Self::warnings`].
    pub fn load_with_clips(path: impl AsRef<Path>, clips: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let clips = clips.into_iter().map(|path| path.as_ref().into()).collect();
        let model = load(&Request { model: Some(path.as_ref().into()), clips, ..Request::default() }, &|_| {})?;
        if model.pack.is_modest() {
            model.pack.read_all(0..model.pack.files.len(), &|_| {});
        }
        Ok(model)
    }

    /// The character that comes with rigview. Its clips are Idle, Walk, Run, Jump, Wave, Punch and,
    /// for an additive layer, Lean.
    ///
    /// # Errors
    /// Only if the build is damaged.
    pub fn built_in() -> Result<Self> {
        load(&Request::default(), &|_| {})
    }

    /// Nothing at all, for a window to show until its model has loaded.
    pub(crate) fn empty() -> Result<Self> {
        let skeleton = crate::animation::Skeleton::new(Vec::new()).map_err(crate::error::Error::new)?;
        let contents = Contents { figure: Figure::bare(skeleton), clips: Vec::new() };
        with_clip_files(contents, None, Reading::default(), &Request::default())
    }
}

/// Reads the model and the clip files that are named outright. Those in folders wait until they are needed.
pub fn load(request: &Request, progress: Progress) -> Result<Model> {
    let mut reading = request.reading(request.model.clone().unwrap_or_else(|| "built-in".into()));
    progress(&reading.path);
    // Each may have to search the project.
    let (contents, controller) = match &request.controller {
        Some(path) => rayon::join(|| read_model(request, &mut reading), || Some(Controller::read(path))),
        None => (read_model(request, &mut reading), None),
    };
    let mut contents = contents.in_file(&reading.path).of_key("model")?;
    let controller = controller.transpose()?.map(|(controller, of_controller)| {
        reading.warnings.extend(of_controller.warnings);
        reading.files.extend(of_controller.files);
        controller
    });
    for (material, texture) in &request.textures {
        dress_one(&mut contents.figure, material, texture, &mut reading).at(|| "textures").of_key("textures")?;
    }
    if let Some(texture) = &request.texture {
        dress(&mut contents.figure, texture, &mut reading).in_file(texture).of_key("texture")?;
    }
    for (bone, _) in request.bone_map.iter().filter(|_| !request.clips.is_empty()) {
        contents.figure.find_node(bone).at(|| "bone map").of_key("bone_map")?;
    }
    let model = with_clip_files(contents, controller, reading, request)?;

    let pack = &model.pack;
    let size = |file: &ClipFile| file.path.metadata().map_or(0, |metadata| metadata.len());
    let is_small = pack.files.len() <= FEW_FILES && pack.files[1..].iter().map(size).sum::<u64>() <= FEW_BYTES;
    let is_named = |file: &usize| pack.files[*file].role == Role::Named;
    pack.read_all(
        (0..pack.files.len()).filter(|file| is_small || is_named(file) || pack.files[*file].is_linked),
        progress,
    );
    for file in (0..pack.files.len()).filter(is_named) {
        pack.summary(file)?;
    }
    Ok(model)
}

fn with_clip_files(
    Contents { figure, clips }: Contents,
    controller: Option<Controller>,
    mut reading: Reading,
    request: &Request,
) -> Result<Model> {
    let (path, role) =
        (reading.path.clone(), Role::Model { is_alone: request.clips.is_empty() && request.controller.is_none() });
    let mut listed = folder::list(&request.clips, request.model.as_deref(), request.follows_project)?;
    listed.add_linked(
        controller.iter().flat_map(|controller| controller.graph.clip_files()).collect(),
        request.model.as_deref(),
    )?;
    listed.files.insert(0, ClipFile::new(path.clone(), role, files::name(&path), Arc::new([])));
    reading.files.extend(request.clips.iter().cloned());

    let figure = Arc::new(figure);
    let mut pack = Pack::new(figure.clone(), clips, reading, listed.files, request).in_file(&path).of_key("model")?;
    pack.controller = controller;
    for error in &listed.unreadable {
        pack.note(Warning::of_unusable(error));
    }
    listed.notes.into_iter().for_each(|note| pack.note(note));
    Ok(Model::new(figure, pack))
}

fn read_model(request: &Request, reading: &mut Reading) -> Result<Contents> {
    let Some(path) = &request.model else { return formats::read(BUILT_IN, reading) };
    if let Some(scene) = request.controller.iter().chain([path]).find(|file| formats::godot::is_a_scene(file)) {
        return godot::read_with_scene(scene, reading);
    }
    let bytes = files::read(path)?;
    reading.files.push(path.clone());
    let imported = if request.follows_project { project::read(&bytes, reading)? } else { None };
    let contents = imported.map_or_else(|| formats::read(&bytes, reading), Ok)?;
    ensure!(
        request.bare_clips || formats::detect(&bytes, path)?.has_skeleton(),
        "this file holds clips but no skeleton; name the model first: rigview MODEL CLIPS"
    );
    Ok(contents)
}

/// Gives the image to every material that has no colour texture.
fn dress(figure: &mut Figure, texture: &Path, reading: &mut Reading) -> Result<()> {
    let plain = figure.materials.len();
    figure.materials.push(Material::default());
    for primitive in figure.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
        primitive.material.get_or_insert(plain);
    }
    put_on(figure, texture, reading, |material| material.textures[Material::BASE_COLOR].is_none())
}

fn dress_one(figure: &mut Figure, name: &str, texture: &Path, reading: &mut Reading) -> Result<()> {
    let names = || figure.materials.iter().map(|material| &*material.name);
    names().find(|known| *known == name).ok_or_else(|| crate::text::unknown("material", name, names()))?;
    put_on(figure, texture, reading, |material| material.name == name)
}

fn put_on(figure: &mut Figure, texture: &Path, reading: &mut Reading, wears: impl Fn(&Material) -> bool) -> Result<()> {
    let bytes = files::read(texture)?;
    reading.files.push(texture.into());
    let image = Image::new(files::name(texture), bytes.into())?;
    reading.admit(&image)?;
    for material in figure.materials.iter_mut().filter(|material| wears(material)) {
        material.textures[Material::BASE_COLOR] = Some(Texture::new(figure.images.len()));
        material.base_color = glam::Vec3::ONE.extend(material.base_color.w);
    }
    figure.images.push(image);
    Ok(())
}
