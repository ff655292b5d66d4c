//! Everything that a key, a button or a drop can ask for.

use std::path::PathBuf;

use glam::{Vec2, Vec3};

use super::comparison::Layout;
use super::picking::Picked;
use crate::animation::Looping;
use crate::model::skinning::Skinning;
use crate::render::{Palette, Show};
use crate::scene::file::ActorSpec;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Transport(Transport),
    Cue(CueChange),
    Drive(Drive),
    Take(Take),
    Compare(Compare),
    Edit(Edit),
    View(View),
    Navigate(Navigate),
    Toggle(Overlay),
    Ask(Form),
    Export(Export),
    File(File),
    SelectActor(usize),
    NextActor,
    SelectLayer(usize),
    SelectBone(Option<usize>),
    /// By their listed names.
    SelectClips(Vec<String>),
    Pick(Option<Picked>),
    /// The next bone that is picked will carry the selected actor.
    AwaitBone,
    /// Closes the topmost thing that is open, or else clears the selection.
    Dismiss,
}

/// Moves the clock, and leaves the scene as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transport {
    TogglePause,
    Step(i32),
    Rewind,
    Scrub(f64),
    /// To a time in the selected layer's clip.
    ScrubClip(f64),
    /// Slow motion for watching; it is not saved.
    SetRate(f64),
}

/// Adds or changes cues: on the selected actor, or for a scene's key on all that have it.
#[derive(Clone, Debug, PartialEq)]
pub enum CueChange {
    /// On the selected layer, by its place in the list.
    Play(usize),
    PlayNamed(String),
    PlayNeighbour(i32),
    Stop,
    /// Every action and override that is bound to this key.
    SceneKey(String),
    /// An action that has no key.
    Action(String),
    /// For a gamepad's buttons: the actor's actions, with those that share a key counted as one.
    NthAction(usize),
    ToggleBlending,
    ToggleSync,
    SetFade(f64),
    NudgeFade(i32),
    SetSpeed(f64),
    NudgeSpeed(i32),
    ToggleDoubleSpeed,
    Reverse,
    SetLooping(Looping),
    NextLooping,
    SetRange(Option<[f64; 2]>),
    /// Drives a layer's clip by a slider, or with `None` by time again.
    SetHold {
        layer: usize,
        hold: Option<f64>,
    },
}

/// Records a take, or edits the selected play.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Take {
    ToggleRecording,
    /// Back to the take, from what was tried over it.
    DropTries,
    /// What the timeline shows becomes the take.
    KeepTries,
    Discard,
    /// A play, by its cue.
    Select(Option<usize>),
    Move(f64),
    SetFade(f64),
    Delete,
    ToggleLoop,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Compare {
    SetLayout(Layout),
    ShowDifference(usize),
    Close,
}

/// What the driver's hands say.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stick {
    /// To the right and forward, up to a length of 1.
    pub way: Vec2,
    /// To the left, from −1 to 1.
    pub turn: f32,
    /// Its length sets the pace, as on a gamepad.
    pub is_analog: bool,
    pub hurries: bool,
}

impl Stick {
    pub fn is_at_rest(&self) -> bool {
        self.way == Vec2::ZERO && self.turn == 0.0
    }
}

/// Steers the selected actor through the parameters of a space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drive {
    Toggle,
    Steer(Stick),
    /// Which gait the keys give without Shift, counted from the slowest.
    SetCruise(usize),
    /// Puts a space's parameters at a point.
    Point {
        space: usize,
        point: [f64; 2],
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// The selected actor's settings.
    SetActor(Box<ActorSpec>),
    RemoveActor,
    Detach,
    SetLight(String),
    SetBackground(Option<[u8; 4]>),
    AddLayer,
    RemoveLayer(usize),
    /// On these clips, by their listed names.
    Clips(Vec<String>, ClipEdit),
    /// Of the selected clips.
    MakeSpace,
    RemoveSpace(usize),
    SetSkinning(Skinning),
    ToggleSkinning,
    /// The pointer is up: the next edit is a new step to undo.
    EndGesture,
    Undo,
    Redo,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ClipEdit {
    /// A new name for each.
    Rename(Vec<String>),
    Duplicate,
    MirroredCopy,
    /// To the range that the selected layer plays.
    Trim,
    /// At the time in the selected layer's clip.
    Split,
    /// On for all, unless all have it on.
    Toggle(ClipSwitch),
    Markers(Option<Vec<f64>>),
    /// A copy goes, and a file's clip is as the file has it again.
    Revert,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClipSwitch {
    Mirror,
    CloseLoop,
    InPlace,
    RootBone,
    LeaveOut,
}

/// Something to type or choose, which is the panels' own affair until it is done.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    SearchClips,
    /// With no names, the selected clips or else the one that plays.
    Rename(Vec<String>),
    Export(Option<ExportKind>),
    /// The answer of the desktop's dialog.
    ExportTo(PathBuf),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ExportKind {
    #[default]
    Glb,
    Fbx,
    Bvh,
    Vrma,
    Gif,
    Mp4,
    ContactSheet,
    SpriteSheet,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Export {
    /// `convert` or `render` with its flags, for the scene as it is in the window.
    Start(Vec<String>),
    /// Asks the desktop's dialog for a path like this one.
    Browse(PathBuf),
    Cancel,
}

/// Changes how the scene is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View {
    Toggle(Show),
    ToggleGround,
    SetPalette(Palette),
    SetCrowd(Option<usize>),
}

/// Moves the camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Navigate {
    ToggleFollow,
    ToggleFly,
    Frame,
    SetViewpoint(Viewpoint),
    NextViewpoint,
    Move(Motion),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Viewpoint {
    Free,
    Front,
    Side,
    Top,
}

pub const VIEWPOINTS: [(Viewpoint, &str); 4] =
    [(Viewpoint::Free, "3/4"), (Viewpoint::Front, "Front"), (Viewpoint::Side, "Side"), (Viewpoint::Top, "Top")];

/// Drags are in heights of the view, with y down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    Turn(Vec2),
    Pan(Vec2),
    /// The factor by which the distance changes.
    Zoom(f32),
    /// Seconds of flight along the camera's own axes.
    Fly(Vec3),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlay {
    Statistics,
    Help,
}

/// Why a path is being asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    AddClips,
    AddClipFolder,
    OpenFolder,
    AddProp,
    Light,
    Compare,
    SaveAs,
}

#[derive(Clone, Debug, PartialEq)]
pub enum File {
    Ask(Purpose),
    /// The desktop has no file dialog: ask in the window.
    AskInWindow(Purpose),
    Chosen(Purpose, Vec<PathBuf>),
    Dropped(Vec<PathBuf>),
    /// On by this many in a folder of models.
    Browse(i32),
    /// Opens one of the failed tests.
    ShowFailure(usize),
    Save,
    Screenshot,
    AddToSuite,
    Close,
    /// The answer to "save the changes first?".
    SaveFirst(bool),
}
