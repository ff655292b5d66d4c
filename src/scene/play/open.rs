//! From the files and flags of a command to a scene.

use std::path::{Path, PathBuf};

use super::Scene;
use crate::animation::Looping;
use crate::animation::root_motion::RootMotion;
use crate::error::{Locate, Result, ensure, error};
use crate::formats::{self, Format, files, is_a_controller};
use crate::library::{ClipId, Found, Model};
use crate::model::skinning::Skinning;
use crate::scene::file::defaults::number_or_flag;
use crate::scene::file::toml_file::Fault;
use crate::scene::file::{ActorSpec, BUILT_IN, Cue, Models, SceneSpec, Up};
use crate::text;

const BUILT_IN_SCENE: &str = include_str!("../../../assets/character.toml");

/// The flags that change what plays. With a scene file they apply to its first actor.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Playback", about = None, long_about = None)]
pub struct Playback {
    /// The clip or the space to play, by name or index [default: the first]
    #[arg(long, value_name = "NAME|INDEX")]
    pub clip: Vec<String>,
    /// Hold the last pose instead of looping
    #[arg(long)]
    pub once: bool,
    /// 2 is twice as fast; a negative speed plays backwards
    #[arg(long, allow_negative_numbers = true)]
    pub speed: Option<f64>,
    /// Give the files the clips and the materials that their Unity or Godot project does
    #[arg(long)]
    pub project: bool,
    /// The model's up axis [default: y]
    #[arg(long, ignore_case = true)]
    pub up: Option<Up>,
    /// Simulate a VRM's spring bones and the scene's own
    #[arg(long)]
    pub springs: bool,
    /// Follow a Catmull-Rom spline through linear translation keys
    #[arg(long)]
    pub spline: bool,
    /// Sample the clips ahead, RATE times a second, and show the samples with no interpolation
    #[arg(long, value_name = "RATE")]
    pub bake: Option<f64>,
    /// Frames a second of .npy and .npz files [default: the file's own; 20 for joint positions]
    #[arg(long, value_name = "RATE")]
    pub source_fps: Option<f64>,
    /// How a vertex blends its bones [default: linear]
    #[arg(long)]
    pub skinning: Option<Skinning>,
    /// An image for the materials that have no colour texture
    #[arg(long, value_name = "FILE")]
    pub texture: Option<PathBuf>,
    /// Leave out the mesh at this node; repeat it for more
    #[arg(long, value_name = "NODE")]
    pub hide: Vec<String>,
    /// Show the mesh at this node though the model or a clip hides it; repeat it for more
    #[arg(long, value_name = "NODE")]
    pub unhide: Vec<String>,
    /// Retarget the clips of other files even if they seem to be for this rig
    #[arg(long, conflicts_with = "no_retarget")]
    pub retarget: bool,
    /// Bind the clips of other files by name even if they seem to be for another rig
    #[arg(long)]
    pub no_retarget: bool,
    /// When retargeting, keep a foot planted while the source's is, and out of the floor
    #[arg(long)]
    pub plant_feet: bool,
    /// When retargeting, keep the hands together where the source's are, as on a rifle
    #[arg(long)]
    pub join_hands: bool,
    /// What to do with a clip's travel over the ground [default: authored]
    #[arg(long, value_name = "MODE")]
    pub root_motion: Option<RootMotion>,
    /// Start a parameter of the scene's blend spaces or machines at this value; repeat it for more
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_setting)]
    pub set: Vec<(String, f64)>,
}

fn parse_setting(text: &str) -> Result<(String, f64)> {
    text.rsplit_once('=')
        .and_then(|(name, value)| Some((name.trim().to_owned(), number_or_flag(value)?)))
        .ok_or_else(|| error!("write a name and a number, as in speed=2.5"))
}

/// A scene file as it was read, so that a save can keep its comments.
#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Opened {
    pub scene: Scene,
    pub source: Option<Source>,
}

impl Opened {
    /// Every file and folder that it was read from.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.scene.files().chain(self.source.as_ref().map(|source| &source.path))
    }
}

impl Playback {
    /// `files` is a scene file, or a model and its clips, or nothing for the built-in scene.
    pub fn open(&self, files: &[PathBuf], models: &mut Models) -> Result<Opened> {
        self.open_starting_on(Model::first_clip, files, models)
    }

    /// `default` picks the clip where neither `--clip` nor a scene does.
    pub fn open_starting_on(
        &self,
        default: fn(&Model) -> Option<ClipId>,
        files: &[PathBuf],
        models: &mut Models,
    ) -> Result<Opened> {
        ensure!(self.clip.len() <= 1, "--clip is given more than once; to blend clips, write a scene file");
        let (mut spec, source) = read_spec(files)?;
        let folder = source.as_ref().map_or(Path::new(""), |source| files::folder_of(&source.path));
        self.apply(&mut spec, folder)?;
        let located = |fault: Fault| match &source {
            Some(source) => Err(fault.located(Some(&source.text))).in_file(&source.path),
            None => Err(fault).in_file(files.first().map_or(Path::new(BUILT_IN), PathBuf::as_path)),
        };
        spec.follow_controllers(folder, models).map_or_else(|fault| located(fault).map(drop), Ok)?;
        self.set.iter().try_for_each(|(name, value)| spec.start_parameter(name, *value)).at(|| "--set")?;
        let mut scene = Scene::build(spec, folder, models).or_else(located)?;

        let is_scene = source.is_some() || files.is_empty() || !scene.spec.actors[0].machines.is_empty();
        ensure!(
            !is_scene || !self.clip.is_empty() || (!self.once && self.speed.is_none()),
            "with a scene, --once and --speed need --clip; its cues have their own"
        );
        let model = &scene.actors[0].model;
        // Held, so that the clip is read once.
        let (first, named) = (&scene.spec.actors[0], self.clip.first());
        let named = named
            .filter(|name| !first.has_space(name))
            .map(|name| model.find_clip(name, first.file_of(name)))
            .transpose();
        let _found = named.in_file(files.first().map_or(Path::new(BUILT_IN), PathBuf::as_path))?;
        let by_default = || if is_scene { None } else { default(model).map(|clip| model.name_of(clip)) };
        if let Some(clip) = self.clip.first().cloned().or_else(by_default) {
            scene = self.playing(&scene, &clip)?;
        }
        Ok(Opened { scene, source })
    }

    /// The scene with one clip in place of its first actor's cues.
    pub fn playing(&self, scene: &Scene, clip: &str) -> Result<Scene> {
        let mut spec = scene.spec.clone();
        spec.cues.retain(|cue| scene.spec.actor_of(cue) != Some(0));
        spec.cues.push(self.cue(clip));
        scene.rebuilt(spec)
    }

    /// The same for a clip at hand, which spares a pack that is still being read from naming it.
    pub fn playing_found(&self, scene: &Scene, found: &Found) -> Result<Scene> {
        let mut scene = scene.clone();
        let actor = &mut scene.actors[0];
        // No space has this name.
        let name = "";
        actor.clear_cues();
        actor.machines.clear();
        actor.clips.name(name, found.clone(), &actor.model);
        actor.restart_travel();
        actor.cue(&self.cue(name), 0)?;
        actor.plan();
        Ok(scene)
    }

    fn cue(&self, clip: &str) -> Cue {
        Cue { speed: self.speed, looping: self.once.then_some(Looping::Once), ..Cue::play(clip).at(0.0) }
    }

    fn apply(&self, spec: &mut SceneSpec, folder: &Path) -> Result<()> {
        spec.skinning = self.skinning.unwrap_or(spec.skinning);
        let Some(actor) = spec.actors.first_mut() else { return Ok(()) };
        actor.up = self.up.unwrap_or(actor.up);
        actor.project |= self.project;
        actor.spline |= self.spline;
        actor.springs |= self.springs;
        actor.bake = self.bake.or(actor.bake);
        actor.source_fps = self.source_fps.or(actor.source_fps);
        actor.plant_feet |= self.plant_feet;
        actor.join_hands |= self.join_hands;
        actor.root_motion = self.root_motion.unwrap_or(actor.root_motion);
        actor.retarget = (self.retarget || self.no_retarget).then_some(self.retarget).or(actor.retarget);
        actor.hide.retain(|name| !self.unhide.contains(name));
        actor.hide.extend(self.hide.iter().cloned());
        actor.unhide.extend(self.unhide.iter().cloned());
        if let Some(texture) = &self.texture {
            actor.texture =
                Some(if folder.as_os_str().is_empty() { spelled(texture)? } else { files::relative(folder, texture) });
        }
        Ok(())
    }
}

impl SceneSpec {
    /// In every actor that has it, and in place of what cues set it to at the start.
    fn start_parameter(&mut self, name: &str, value: f64) -> Result<()> {
        let names = |actor: &ActorSpec| -> Vec<String> { actor.parameter_names().cloned().collect() };
        let known: Vec<String> = self.actors.iter().flat_map(names).collect();
        if !known.iter().any(|known| known == name) {
            return Err(text::unknown("parameter", name, known.iter().map(String::as_str)));
        }
        for actor in self.actors.iter_mut().filter(|actor| names(actor).iter().any(|known| known == name)) {
            actor.parameters.insert(name.into(), value);
        }
        let at_the_start = self.cues.iter_mut().filter(|cue| cue.at.unwrap_or(0.0) <= 0.0);
        at_the_start.filter_map(|cue| cue.set.get_mut(name)).for_each(|set| *set = value);
        Ok(())
    }

    /// The built-in character with layers, keys and a slider to try.
    pub fn built_in() -> Result<Self> {
        Self::parse(BUILT_IN_SCENE)
    }
}

fn read_spec(files: &[PathBuf]) -> Result<(SceneSpec, Option<Source>)> {
    let Some((first, clips)) = files.split_first() else { return Ok((SceneSpec::built_in()?, None)) };
    let (controllers, clips): (Vec<&PathBuf>, Vec<&PathBuf>) = clips.iter().partition(|path| is_a_controller(path));
    ensure!(controllers.len() <= 1, "a model has one controller, and {} are given", controllers.len());
    let controller = controllers.first().map(|path| spelled(path)).transpose()?;
    let clips: Vec<String> = clips.iter().map(|path| spelled(path)).collect::<Result<_>>()?;
    if first == Path::new(BUILT_IN) || formats::sniff(first)? != Format::Scene {
        // A Godot scene is both its model and its controller.
        let model = spelled(first)?;
        let controller = controller.or_else(|| formats::godot::is_a_scene(first).then(|| model.clone()));
        return Ok((SceneSpec::of(ActorSpec { clips, controller, ..ActorSpec::new(model) }), None));
    }
    let text = files::read_text(first)?;
    let mut spec = SceneSpec::parse(&text).in_file(first)?;
    if let Some(actor) = spec.actors.first_mut() {
        actor.controller =
            controller.map(|path| files::relative(files::folder_of(first), path.as_ref())).or(actor.controller.take());
        actor.clips.extend(clips.iter().map(|path| files::relative(files::folder_of(first), Path::new(path))));
    }
    Ok((spec, Some(Source { path: first.clone(), text })))
}

/// Scene files are text, so they can name only paths that are.
fn spelled(path: &Path) -> Result<String> {
    path.to_str().map(str::to_owned).ok_or_else(|| error!("the path is not valid Unicode; rename it")).in_file(path)
}
