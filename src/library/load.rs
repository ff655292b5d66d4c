//! Loads a model together with its clip files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Model, bind};
use crate::animation::Clip;
use crate::authoring::{bake, spline};
use crate::error::{Locate, Result, bail, ensure};
use crate::formats::{self, ClipFile, Contents, Format, Reading, WarningKind, files, sniff};
use crate::model::{Figure, Material, Texture};

const BUILT_IN: &[u8] = include_bytes!("../../assets/character.glb");

/// Everything that decides what a loaded model holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    /// `None` is the built-in character.
    pub model: Option<PathBuf>,
    /// Files and folders.
    pub clips: Vec<PathBuf>,
    pub texture: Option<PathBuf>,
    pub spline: bool,
    pub bake: Option<f64>,
    /// `None` decides by the skeletons.
    pub retarget: Option<bool>,
    /// The model's bone, then the clip's; an empty name for none.
    pub bone_map: Vec<(String, String)>,
    pub plant_feet: bool,
    /// Accepts a file with clips and no skeleton in the model's place, for listing and comparing.
    pub bare_clips: bool,
}

impl Model {
    /// Loads a glTF, GLB, VRM, FBX or BVH file with the clips in it.
    ///
    /// # Errors
    /// If the file is missing, broken or past a limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with_clips(path, std::iter::empty::<&Path>())
    }

    /// Loads a model and adds the clips of other files and folders, bound by bone name. Clips for
    /// another humanoid rig are retargeted.
    ///
    /// # Errors
    /// As [`Self::load`], and if a clip fits no bone of the model.
    pub fn load_with_clips(path: impl AsRef<Path>, clips: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let clips = clips.into_iter().map(|path| path.as_ref().into()).collect();
        load(&Request { model: Some(path.as_ref().into()), clips, ..Request::default() }, &mut |_| {})
    }

    /// The character that comes with rigview. Its clips are Idle, Walk, Run, Jump, Wave, Punch and,
    /// for an additive layer, Lean.
    ///
    /// # Errors
    /// Only if the build is damaged.
    pub fn built_in() -> Result<Self> {
        load(&Request::default(), &mut |_| {})
    }
}

/// Tells `progress` each file before it is read.
pub fn load(request: &Request, progress: &mut dyn FnMut(&Path)) -> Result<Model> {
    let mut reading =
        Reading { path: request.model.clone().unwrap_or_else(|| "built-in".into()), ..Reading::default() };
    progress(&reading.path);
    let Contents { mut figure, clips } = read_model(request, &mut reading).in_file(&reading.path)?;
    if let Some(texture) = &request.texture {
        dress(&mut figure, texture, &mut reading).in_file(texture)?;
    }
    let mut model = Model {
        figure: Arc::new(figure),
        own_clips: clips.len(),
        clips: numbered(clips, &reading.path, &[]),
        warnings: Vec::new(),
        retargeted: Vec::new(),
        files: Vec::new(),
    };

    reading.clips_only = true;
    for given in &request.clips {
        reading.files.push(given.clone());
        for path in clip_files(given, request.model.as_deref()).in_file(given)? {
            progress(&path);
            reading.files.push(path.clone());
            reading.path = path;
            let clips = read_clips(&mut model, request, &mut reading).in_file(&reading.path)?;
            ensure_clips(&clips, given.is_dir(), &mut reading).in_file(&reading.path)?;
            let clips = numbered(clips, &reading.path, &model.clips);
            model.clips.extend(clips);
        }
    }
    resample(&mut model, request, &mut reading).in_file(request.model.as_ref().unwrap_or(&reading.path))?;
    model.warnings = reading.warnings;
    model.files = reading.files;
    Ok(model)
}

fn read_model(request: &Request, reading: &mut Reading) -> Result<Contents> {
    let Some(path) = &request.model else { return formats::read(BUILT_IN, reading) };
    let bytes = files::read(path)?;
    reading.files.push(path.clone());
    let contents = formats::read(&bytes, reading)?;
    ensure!(
        request.bare_clips || formats::detect(&bytes, path)?.has_skeleton(),
        "this file holds clips but no skeleton; name the model first: rigview MODEL CLIPS"
    );
    Ok(contents)
}

/// Notes the clips' file, and numbers a name that is taken, since cues name their clips.
fn numbered(mut clips: Vec<Clip>, file: &Path, earlier: &[Clip]) -> Vec<Clip> {
    let mut taken: HashMap<String, usize> = earlier.iter().map(|clip| (clip.name.clone(), 1)).collect();
    for clip in &mut clips {
        while let Some(uses) = taken.get_mut(&clip.name) {
            *uses += 1;
            clip.name = format!("{} ({uses})", clip.name);
        }
        taken.insert(clip.name.clone(), 1);
        clip.source = files::name(file);
    }
    clips
}

fn read_clips(model: &mut Model, request: &Request, reading: &mut Reading) -> Result<Vec<Clip>> {
    match formats::read_clips(&files::read(&reading.path)?, &model.figure.skeleton, reading)? {
        ClipFile::Numbered(clips) => Ok(clips),
        ClipFile::Named { bones, clip } => Ok(vec![bind::by_name(&bones, &clip, &model.figure, request, reading)?]),
        ClipFile::Rigged(mut source) => {
            source.clips = numbered(source.clips, &reading.path, &[]);
            bind::from_model(*source, model, request, reading)
        }
    }
}

fn ensure_clips(clips: &[Clip], in_folder: bool, reading: &mut Reading) -> Result<()> {
    if clips.is_empty() {
        ensure!(
            in_folder,
            "it has no clips, and files after the first give clips only; a scene file can show two models"
        );
        reading.warn(WarningKind::Skipped, "it has no clips");
    }
    Ok(())
}

/// A file as it is; of a folder and its subfolders, the files that can hold clips, by name.
fn clip_files(given: &Path, model: Option<&Path>) -> Result<Vec<PathBuf>> {
    if !given.is_dir() {
        return Ok(vec![given.into()]);
    }
    let (mut found, mut folders, model) = (Vec::new(), vec![given.to_path_buf()], model.map(files::resolved));
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir()?.flatten().filter(|entry| !files::name(&entry.path()).starts_with('.')) {
            let path = entry.path();
            // By its extension too, so that a broken clip is reported and not passed over.
            let named_as_clip =
                ["glb", "gltf", "fbx", "bvh", "animation", "xnb"].contains(&files::extension(&path).as_str());
            let holds_clips =
                || files::extension(&path) != "json" && sniff(&path).is_ok_and(|format| format != Format::Scene);
            if entry.file_type()?.is_dir() {
                folders.push(path);
            } else if (named_as_clip || holds_clips()) && Some(files::resolved(&path)) != model {
                found.push(path);
            }
        }
    }
    ensure!(!found.is_empty(), "the folder has no clip files");
    found.sort();
    Ok(found)
}

/// Gives the image to every material that has no colour texture.
fn dress(figure: &mut Figure, texture: &Path, reading: &mut Reading) -> Result<()> {
    let bytes = files::read(texture)?;
    reading.files.push(texture.into());
    let Some(image) = reading.image(&files::name(texture), Ok(bytes.into()))? else {
        bail!("not an image that rigview reads")
    };
    let plain = figure.materials.len();
    figure.materials.push(Material::default());
    for primitive in figure.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
        primitive.material.get_or_insert(plain);
    }
    for material in figure.materials.iter_mut().filter(|material| material.textures[Material::BASE_COLOR].is_none()) {
        material.textures[Material::BASE_COLOR] = Some(Texture::new(figure.images.len()));
        material.base_color = glam::Vec3::ONE.extend(material.base_color.w);
    }
    figure.images.push(image);
    Ok(())
}

fn resample(model: &mut Model, request: &Request, reading: &mut Reading) -> Result<()> {
    if request.spline {
        model.clips.iter_mut().for_each(|clip| *clip = spline::splined(clip));
    }
    if let Some(rate) = request.bake {
        let keys = model.clips.iter().fold(0_u64, |keys, clip| keys.saturating_add(bake::key_count(clip, rate) as u64));
        reading.budget.spend_keys(keys).at(|| format!("baking {rate} samples a second"))?;
        model.clips.iter_mut().for_each(|clip| *clip = bake::baked(clip, rate));
    }
    Ok(())
}
