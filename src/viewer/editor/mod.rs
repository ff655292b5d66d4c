//! All that the window shows, as plain data that commands change.
//!
//! Each part owns its data and its methods. [`Editor`] only hands a command to the parts that it concerns.

pub mod clip_edits;
mod clock;
pub mod command;
mod comparing;
pub mod comparison;
pub mod cue_list;
pub mod cues;
pub mod document;
mod drive;
pub mod driving;
mod edits;
pub mod exporting;
pub mod filing;
mod focus;
pub mod gaits;
pub mod jobs;
pub mod key_names;
mod navigation;
mod notices;
pub mod origin;
mod overlays;
pub mod picking;
pub mod props;
mod selection;
mod stage;
pub mod takes;
mod taking;

use crate::error::Result;
use crate::export::options::PictureOptions;
use crate::formats::files;
use crate::model::skinning::Skinning;
use crate::render::color;
use crate::scene::file::{ActorSpec, SceneSpec, respelled_light};
use crate::scene::play::open::Opened;
use crate::scene::{Actor, Cue, Models, Pose, Scene};
use clock::Clock;
use command::{ClipEdit, Command, Compare, CueChange, Drive, Edit, Export, File, Overlay, Take};
use comparison::{Against, Comparison, Failure};
use cues::{Cued, Cueing};
use document::Document;
use driving::Driving;
use exporting::Exporting;
use filing::{Filing, Work};
use focus::Focus;
use jobs::space::NewSpace;
use jobs::{Done, Job};
use notices::Notices;
use origin::Gallery;
pub use origin::Origin;
use overlays::Overlays;
use picking::Picked;
use selection::Selection;
use stage::Stage;
use taking::Taking;

/// What the window opens with.
#[derive(Clone)]
pub struct Start {
    pub origin: Origin,
    pub picture: PictureOptions,
    pub paused_at: Option<f64>,
    /// Is given the warnings of the first files.
    pub warn: fn(String),
    pub against: Option<Against>,
    /// If the first files fail, the built-in character shows with their error.
    pub opens_anyway: bool,
}

impl Start {
    pub fn new(origin: Origin, warn: fn(String)) -> Self {
        Self { origin, picture: PictureOptions::default(), paused_at: None, warn, against: None, opens_anyway: false }
    }
}

pub struct Editor {
    pub document: Document,
    pub clock: Clock,
    pub selection: Selection,
    pub cueing: Cueing,
    pub driving: Driving,
    pub taking: Taking,
    pub comparison: Option<Comparison>,
    /// Of the test run that opened the window.
    pub failures: Vec<Failure>,
    pub stage: Stage,
    pub overlays: Overlays,
    pub notices: Notices,
    pub filing: Filing,
    pub exporting: Exporting,
    /// Commands that wait, in order, while the clip that the first one cues is being read or the scene is built.
    waiting: Vec<Command>,
}

/// Borrows only the document, so that the other parts may change meanwhile.
fn focus<'a>(document: &'a Document, selection: &Selection, clock: &Clock) -> Focus<'a> {
    Focus { scene: &document.scene, actor_index: selection.actor(), layer: selection.layer(), time: clock.time() }
}

impl Editor {
    pub fn new(mut start: Start, mut opened: Opened) -> Result<Self> {
        // In the scene, so that the window can change and save them.
        let Scene { spec, folder, .. } = &mut opened.scene;
        let light = start
            .picture
            .light
            .take()
            .map(|light| respelled_light(&light, |file| files::relative(folder, file.as_ref())));
        spec.light = light.or(spec.light.take());
        spec.background = start.picture.background.take().map(color::spelled).or(spec.background.take());
        let clock = Clock::new(start.paused_at);
        let clip_chosen = !start.origin.playback.clip.is_empty();
        let stage = Stage::new(&opened.scene, clock.time(), start.picture, clip_chosen)?;
        let mut editor = Self {
            document: Document::new(opened, start.origin, 0),
            selection: stage.look().bone.map(|(actor, bone)| Selection::of_bone(actor, bone)).unwrap_or_default(),
            clock,
            stage,
            cueing: Cueing::default(),
            driving: Driving::default(),
            taking: Taking::default(),
            comparison: None,
            failures: Vec::new(),
            overlays: Overlays::default(),
            notices: Notices::default(),
            filing: Filing::default(),
            exporting: Exporting::default(),
            waiting: Vec::new(),
        };
        editor.greet();
        match start.against {
            Some(Against::Export(old)) => editor.filing.queue(Job::Compare(old)),
            Some(Against::Failures(failures)) => {
                editor.failures = failures;
                editor.apply(Command::File(File::ShowFailure(0)));
            }
            None => {}
        }
        Ok(editor)
    }

    pub fn scene(&self) -> &Scene {
        &self.document.scene
    }

    pub fn focus(&self) -> Focus<'_> {
        focus(&self.document, &self.selection, &self.clock)
    }

    pub fn selected(&self) -> &Actor {
        self.focus().actor()
    }

    pub fn selected_spec(&self) -> &ActorSpec {
        self.focus().actor_spec()
    }

    pub fn selected_pose(&self) -> &Pose {
        &self.stage.frame().poses[self.selection.actor()]
    }

    pub fn has_work_to_lose(&self) -> bool {
        self.document.has_unsaved_edits() || self.exporting.progress().is_some()
    }

    /// Moves the clock on, and poses the scene.
    pub fn tick(&mut self, seconds: f64) {
        self.clock.advance(seconds);
        if let Some([from, to]) = self.looped_span().filter(|_| !self.clock.is_paused()) {
            self.clock.jump(Some(self.clock.time()).filter(|time| (from..to).contains(time)).unwrap_or(from));
        }
        self.keep_driving();
        self.stage.pose(focus(&self.document, &self.selection, &self.clock));
        self.pose_the_old_side();
    }

    pub fn apply(&mut self, command: Command) {
        // Another actor or an earlier scene is not what the keys were steering.
        if matches!(
            command,
            Command::SelectActor(_) | Command::NextActor | Command::Edit(Edit::Undo | Edit::Redo | Edit::RemoveActor)
        ) {
            self.stop_driving();
        }
        let must_wait = match command {
            Command::Navigate(_) | Command::View(_) | Command::Toggle(_) => false,
            // It holds all of the actor's settings, so it would take back what is being loaded.
            Command::Edit(Edit::SetActor(_)) if self.filing.is_building() => {
                return self.notices.say("Still loading; try that again in a moment");
            }
            Command::Cue(_) | Command::Take(_) | Command::Edit(_) | Command::File(File::Save) => {
                self.filing.is_building() || !self.waiting.is_empty()
            }
            Command::File(File::Close) if self.exporting.progress().is_some() => {
                return self.notices.say("An export is running; wait for it, or cancel it");
            }
            _ => !self.waiting.is_empty(),
        };
        if must_wait {
            return self.waiting.push(command);
        }
        let focus = focus(&self.document, &self.selection, &self.clock);
        let (scene, time, notices) = (focus.scene, focus.time, &mut self.notices);
        match command {
            Command::Transport(transport) => self.clock.apply(transport, focus, notices),
            Command::Cue(change) => {
                if let Some(cued) = self.cueing.apply(change.clone(), focus, notices) {
                    self.cue(cued, change);
                }
            }
            Command::Drive(drive) => self.drive(drive),
            Command::Take(take) => self.take(take),
            Command::Compare(compare) => self.compare(compare),
            Command::Edit(edit) => self.edit(edit),
            Command::View(view) => self.stage.apply(view, focus, notices),
            Command::Navigate(navigate) => self.stage.navigate(navigate, focus, notices),
            Command::Toggle(overlay) => self.overlays.toggle(overlay, notices),
            Command::Ask(_) | Command::Export(Export::Browse(_)) => {}
            Command::Export(Export::Start(arguments)) => {
                notices.clear_error();
                self.exporting.start(&arguments, &self.document, time).unwrap_or_else(|error| notices.fail(error));
            }
            Command::Export(Export::Cancel) => self.exporting.cancel(),
            Command::File(file) => {
                let clip = focus.playing().and_then(|(_, play)| Some(focus.actor().name_of(play.source)?.to_owned()));
                let (stage, failures, bone) = (&self.stage, &self.failures, self.selection.bone());
                let document = &mut self.document;
                self.filing.apply(file, Work { document, notices, stage, failures, time, bone, clip });
            }
            Command::SelectActor(actor) => self.selection.select_actor(actor, scene),
            Command::NextActor => {
                self.selection.select_actor((focus.actor_index + 1) % scene.actors.len(), scene);
                notices.say(format!("Actor: {}", scene.spec.actors[self.selection.actor()].name));
            }
            Command::SelectLayer(layer) => self.selection.select_layer(layer, scene),
            Command::SelectBone(bone) => self.selection.select_bone(bone),
            Command::SelectClips(clips) => self.selection.select_clips(clips),
            Command::AwaitBone => self.selection.awaits_a_bone ^= true,
            Command::Pick(picked) if self.selection.awaits_a_bone => self.attach(picked),
            Command::Pick(picked) => self.selection.pick(picked, scene),
            Command::Dismiss => self.dismiss(),
        }
        self.stage.single_out(self.selection.actor(), self.selection.bone());
    }

    /// Takes in what a thread has loaded.
    pub fn finish(&mut self, done: Result<Done>) {
        self.notices.note_a_load();
        let was_building = self.filing.end_job();
        match done {
            Err(error) => {
                self.document.drop_idle_step();
                self.notices.fail(error);
            }
            Ok(Done::Fetched(Ok(_held))) => self.go_on(0),
            Ok(Done::Fetched(Err(error))) => {
                self.notices.fail(error);
                self.go_on(1);
            }
            Ok(Done::Opened(opened, origin)) => self.open(opened, origin),
            Ok(Done::Rebuilt(scene)) => self.replace_scene(|document| document.replace(scene)),
            Ok(Done::Added { scene, said }) => {
                let actors_before = self.scene().actors.len();
                self.document.remember(false);
                self.replace_scene(|document| document.replace(scene));
                let scene = &self.document.scene;
                if scene.actors.len() > actors_before {
                    self.selection.select_actor(scene.actors.len() - 1, scene);
                    if self.selected().attached_to.is_none() {
                        self.stage.navigation.frame_soon();
                    } else {
                        // Handles that move with a hand cannot be caught.
                        self.clock.pause_at(self.clock.time());
                    }
                }
                self.notices.say(said);
            }
            Ok(Done::Reloaded { mut scene, asked_with, is_whole }) => {
                if !is_whole {
                    self.document.remember(false);
                }
                // Keys pressed while it loaded still count.
                if asked_with != self.scene().spec {
                    let mut spec = self.scene().spec.clone();
                    for ((spec, actor), reloaded) in spec.actors.iter_mut().zip(&self.scene().actors).zip(&scene.actors)
                    {
                        actor.keep_meanings(spec, &reloaded.model);
                    }
                    scene = scene.rebuilt(spec).unwrap_or(scene);
                }
                self.replace_scene(|document| document.replace(scene));
                self.notices.say(match is_whole {
                    true => "Reloaded",
                    false => {
                        "Reloaded, without the cues and settings for clips or bones that are gone; \
                              once they are back, undo restores them"
                    }
                });
                self.compare_again();
            }
            Ok(Done::Lit(light)) => self.edit(Edit::SetLight(light)),
            Ok(Done::Compared(comparison)) => self.start_comparing(*comparison),
            Ok(Done::AtFailure { opened, failure, comparison }) => {
                let (layout, failures) =
                    (self.comparison.take().map(|known| known.layout), std::mem::take(&mut self.failures));
                let layout =
                    layout.filter(|layout| *layout != comparison::Layout::Stored || comparison.has_a_picture());
                self.open(opened, failure.origin);
                self.clock.pause_at(failure.time);
                self.comparison = Some(Comparison { layout: layout.unwrap_or(comparison.layout), ..*comparison });
                self.failures = failures;
                self.stage.navigation.frame_soon();
            }
            Ok(Done::Reread(opened)) => {
                let edits = if self.document.has_unsaved_edits() { "; undo brings back your edits" } else { "" };
                self.replace_scene(|document| document.reread(opened));
                self.notices.say(format!("Reloaded the scene{edits}"));
            }
            Ok(Done::Said(said)) => self.notices.say(said),
        }
        if was_building {
            self.go_on(0);
        }
        self.stage.single_out(self.selection.actor(), self.selection.bone());
    }

    fn cue(&mut self, cued: Cued, change: CueChange) {
        if !Models::of(self.scene()).suffice_for(&cued.spec, &self.scene().folder) {
            self.filing.queue(Job::Fetch(cued.spec));
            return self.waiting.push(Command::Cue(change));
        }
        if cued.resumes {
            self.clock.resume();
        }
        // A gesture changes a cue that is there.
        if cued.is_gesture { self.change(cued.spec, true) } else { self.change_cues(cued.spec, self.driving.is_on()) }
    }

    /// With the commands that were waiting, but for the first few.
    fn go_on(&mut self, failed: usize) {
        std::mem::take(&mut self.waiting).into_iter().skip(failed).for_each(|command| self.apply(command));
    }

    fn dismiss(&mut self) {
        if self.filing.prompt().is_some() {
            self.filing.cancel_prompt();
        } else if self.overlays.shows(Overlay::Help) {
            self.overlays.toggle(Overlay::Help, &mut self.notices);
        } else if self.notices.error().is_some() {
            self.notices.clear_error();
        } else if self.selection.awaits_a_bone {
            self.selection.awaits_a_bone = false;
        } else if self.selected_play().is_some() {
            self.take(Take::Select(None));
        } else if self.driving.is_on() {
            self.drive(Drive::Toggle);
        } else {
            self.selection.select_clips(Vec::new());
            self.selection.pick(None, &self.document.scene);
            self.notices.say("Nothing selected");
        }
    }

    fn edit(&mut self, edit: Edit) {
        match edit {
            Edit::SetActor(actor) => self.set_actor(*actor),
            Edit::RemoveActor => self.change(edits::without_actor(self.focus(), self.stage.frame()), false),
            Edit::Detach => self.change(props::reattached(self.focus(), self.stage.frame(), None), false),
            Edit::SetLight(light) => self.change(SceneSpec { light: Some(light), ..self.scene().spec.clone() }, false),
            Edit::SetBackground(color) => {
                self.change(SceneSpec { background: color.map(color::spelled), ..self.scene().spec.clone() }, true);
            }
            Edit::AddLayer => {
                let (spec, name) = edits::with_new_layer(self.focus());
                self.change(spec, false);
                self.selection.select_layer(usize::MAX, &self.document.scene);
                self.notices.say(format!("Added “{name}”: click a clip to play it there"));
            }
            Edit::RemoveLayer(layer) => self.change(edits::without_layer(self.focus().on_layer(layer)), false),
            Edit::Clips(clips, edit) => self.edit_clips(&clips, &edit),
            Edit::MakeSpace => {
                let (clips, layer) = (self.selection.clips().to_vec(), self.selection.layer());
                self.filing.queue(Job::MakeSpace(NewSpace {
                    clips,
                    layer,
                    time: self.clock.time(),
                    is_recording: self.taking.is_recording(),
                }));
                self.selection.select_clips(Vec::new());
            }
            Edit::RemoveSpace(space) => self.change(edits::without_space(self.focus(), space), false),
            Edit::SetSkinning(skinning) => self.change(SceneSpec { skinning, ..self.scene().spec.clone() }, false),
            Edit::ToggleSkinning => {
                let (skinning, said) = match self.scene().spec.skinning {
                    Skinning::Linear => (Skinning::DualQuaternion, "Dual quaternion skinning"),
                    Skinning::DualQuaternion => (Skinning::Linear, "Linear skinning"),
                };
                self.edit(Edit::SetSkinning(skinning));
                self.notices.say(said);
            }
            Edit::EndGesture => self.document.end_gesture(),
            Edit::Undo => self.step(true, "Undone", "Nothing to undo"),
            Edit::Redo => self.step(false, "Redone", "Nothing to redo"),
        }
    }

    fn edit_clips(&mut self, clips: &[String], edit: &ClipEdit) {
        let Ok(outcome) = clip_edits::apply(edit, clips, self.focus()).inspect_err(|error| self.notices.fail(error))
        else {
            return;
        };
        self.notices.clear_error();
        // Asked first: a renamed clip drops out of the selection.
        let is_selection = clips == self.selection.clips();
        self.change(outcome.spec, matches!(edit, ClipEdit::Markers(_)));
        if self.notices.error().is_none() && !outcome.said.is_empty() {
            self.notices.say(outcome.said);
            if is_selection {
                self.selection.select_clips(outcome.clips);
            }
        }
    }

    /// The selected clips, or else the one that plays.
    pub fn clips_in_hand(&self) -> Vec<String> {
        let playing = || Some(self.selected().model.listing().entries[self.focus().place_in_list()?].name.clone());
        if self.selection.clips().is_empty() { playing().into_iter().collect() } else { self.selection.clips().into() }
    }

    fn attach(&mut self, picked: Option<Picked>) {
        let Some(Picked { actor, node, .. }) = picked.filter(|picked| picked.actor != self.selection.actor()) else {
            return self.notices.say("Click the model that is to carry it; Escape cancels");
        };
        self.selection.awaits_a_bone = false;
        self.notices.say(format!("Attached to {}", self.scene().actors[actor].model.figure.skeleton.name(node)));
        self.change(props::reattached(self.focus(), self.stage.frame(), Some((actor, node))), false);
    }

    fn set_actor(&mut self, actor: ActorSpec) {
        let mut spec = self.scene().spec.clone();
        let old = &mut spec.actors[self.selection.actor()];
        if actor.root_motion != old.root_motion {
            self.stage.navigation.follow(actor.root_motion.travels());
        }
        if actor.up != old.up {
            self.stage.navigation.frame_soon();
        }
        *old = actor;
        self.change(spec, true);
    }

    fn step(&mut self, back: bool, done: &str, nothing: &str) {
        let step = self.document.step(back);
        self.notices.say(if step.is_some() { done } else { nothing });
        if let Some(spec) = step {
            self.show(spec);
        }
    }

    /// Makes `spec` the scene, as one step to undo; with `is_gesture`, one for the whole drag.
    fn change(&mut self, spec: SceneSpec, is_gesture: bool) {
        if spec != self.scene().spec {
            self.document.remember(is_gesture);
            self.show(spec);
        }
    }

    /// Builds `spec` at once, or on a thread if files have to be read for it.
    fn show(&mut self, spec: SceneSpec) {
        if !Models::of(self.scene()).suffice_for(&spec, &self.scene().folder) {
            self.filing.queue(Job::Rebuild(spec));
            return;
        }
        if let Some(cue) = self.scene().one_more_cue_in(&spec) {
            return self.append(cue.clone());
        }
        match self.scene().rebuilt(spec) {
            Ok(scene) => self.replace_scene(|document| document.replace(scene)),
            Err(error) => {
                self.document.drop_idle_step();
                self.notices.fail(error);
            }
        }
    }

    /// However long the take is, this costs what its first cue did.
    fn append(&mut self, cue: Cue) {
        let mut appended = Ok(());
        self.replace_scene(|document| appended = document.append(cue));
        appended.unwrap_or_else(|error| self.notices.fail(error));
    }

    fn replace_scene(&mut self, replace: impl FnOnce(&mut Document)) {
        let old = self.selected().model.figure.clone();
        replace(&mut self.document);
        self.selection.carry_over(&old, &self.document.scene);
        self.stage.show(focus(&self.document, &self.selection, &self.clock), &mut self.notices);
        if let Some(Err(error)) = self.comparison.as_mut().map(|comparison| comparison.follow(&self.document.scene)) {
            self.notices.fail(format!("the old export cannot play this: {error}"));
        }
        self.pose_the_old_side();
    }

    fn open(&mut self, opened: Opened, origin: Origin) {
        self.driving = Driving::default();
        self.taking = Taking::default();
        self.filing.forget_the_scene();
        self.waiting.clear();
        self.compare(Compare::Close);
        self.clock.restart();
        self.selection = Selection::default();
        self.stage.open(&opened.scene, !origin.playback.clip.is_empty());
        self.replace_scene(|document| *document = Document::new(opened, origin, document.revision + 1));
        self.greet();
    }

    /// What a newly opened scene calls for.
    fn greet(&mut self) {
        let Origin { files, gallery, .. } = &self.document.origin;
        self.filing.remember(gallery.as_ref().map_or(files, |gallery| &gallery.given).clone());
        // Later steps may be on their way already.
        let listed = |gallery: &Option<Gallery>| gallery.as_ref().map(|gallery| gallery.models.as_ptr());
        if listed(gallery) != listed(&self.filing.gallery) {
            self.filing.gallery.clone_from(gallery);
        }
        if let Err(error) = key_names::check(&self.scene().spec) {
            self.notices.fail(error);
        }
        if self.selected_spec().root_motion.travels() {
            self.stage.navigation.follow(true);
        }
    }
}
