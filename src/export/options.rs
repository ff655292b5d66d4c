//! The options of a picture, as `render`, the window and a suite's shots take them.

use super::picture::MAX_SIDE;
use crate::error::{Error, Locate, Result, ensure, error};
use crate::render::{Camera, Light, Look, Palette, PaletteMode, Shadows, Show, color};
use crate::scene::Scene;
use crate::scene::file::CameraSpec;
use crate::scene::play::crowd::Crowd;

#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[command(next_help_heading = "Bone palette")]
pub struct PaletteOptions {
    /// Where the skin matrices live [default: uniform; storage for a crowd]
    #[arg(long)]
    pub palette: Option<PaletteMode>,
    /// Fewer bones a draw than the palette holds, 12 at least; 59 is the shader model 2 budget
    #[arg(long, value_name = "N")]
    pub max_bones: Option<usize>,
}

impl PaletteOptions {
    pub fn resolve(&self, for_crowd: bool) -> Result<Palette> {
        Palette::capped(
            self.palette.unwrap_or(if for_crowd { PaletteMode::Storage } else { PaletteMode::Uniform }),
            self.max_bones,
        )
    }
}

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Picture")]
pub struct PictureOptions {
    /// Width and height in pixels
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    pub size: Option<[u32; 2]>,
    /// Eye and target, Y up [default: three-quarter front, framing the whole clip]
    #[arg(long, value_name = "EX,EY,EZ,TX,TY,TZ", value_parser = parse_camera, allow_hyphen_values = true)]
    pub camera: Option<[f64; 6]>,
    /// Vertical field of view [default: 30]
    #[arg(long, value_name = "DEGREES")]
    pub fov: Option<f64>,
    /// No perspective
    #[arg(long)]
    pub orthographic: bool,
    /// Keep the camera on a character that root motion carries along
    #[arg(long)]
    pub follow: bool,
    /// transparent, a name such as white, or #rrggbb
    #[arg(long, value_name = "COLOUR", value_parser = color::parse)]
    pub background: Option<[u8; 4]>,
    /// studio; sun, with shadows on the body; or a .hdr panorama [default: studio; in the window, sun]
    #[arg(long, value_name = "studio|sun|FILE")]
    pub light: Option<String>,
    /// No floor, grid or shadow
    #[arg(long)]
    pub no_ground: bool,
    /// Samples a pixel [default: 4]
    #[arg(long, value_name = "1|4")]
    pub samples: Option<u32>,
    /// Ways to look into the rig, separated by commas
    #[arg(long, value_name = "VIEWS", value_delimiter = ',')]
    pub show: Vec<Show>,
    /// The bone that the weights and trail views are about
    #[arg(long, value_name = "NODE")]
    pub bone: Option<String>,
    /// Show N characters with different clips and phases
    #[arg(long, value_name = "N")]
    pub crowd: Option<usize>,
    #[command(flatten)]
    pub palette: PaletteOptions,
}

pub fn parse_size(text: &str) -> Result<[u32; 2]> {
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    let side = |side: &str| side.trim().parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    side(width)
        .zip(side(height))
        .map(Into::into)
        .ok_or_else(|| error!("{text:?} is not a size; write it as 800x600, with sides from 1 to {MAX_SIDE}"))
}

pub fn parse_camera(text: &str) -> Result<[f64; 6]> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| error!("a camera is six numbers: the eye's x,y,z and the target's x,y,z"))
}

impl PictureOptions {
    /// `clip_chosen` makes the whole crowd play the scene's clip, and not a variety.
    pub fn crowd(&self, scene: &Scene, clip_chosen: bool) -> Result<Option<Crowd>> {
        let Some(count) = self.crowd else { return Ok(None) };
        let actor = &scene.actors[0];
        let play = actor.layers[0].plays().last().filter(|_| clip_chosen);
        let chosen = play.and_then(|play| actor.rig().lead_voice(play, play.at)).map(|voice| voice.clip);
        let blends = chosen
            .map_or_else(|| Crowd::varied_clips(&actor.model), |clip| vec![vec![actor.clips.found(clip).clone()]]);
        let mut crowd = Crowd::new(actor, &blends, count, rayon::current_num_threads())?;
        crowd.speed = play.map_or(1.0, |play| play.timing.speed);
        Ok(Some(crowd))
    }

    /// Gives it the light and the background of these options, or else of the scene.
    pub fn dress(&self, look: &mut Look, scene: &Scene) -> Result<()> {
        let written = scene.spec.background.as_deref().map(color::parse).transpose().at(|| "the scene's background")?;
        look.background = self.background.or(written).unwrap_or(color::BACKGROUND);
        look.light = match (&self.light, &scene.spec.light) {
            (Some(given), _) => Light::named(given, "".as_ref())?,
            (_, Some(written)) => Light::named(written, &scene.folder).at(|| "the scene's light")?,
            _ => Light::Studio,
        };
        Ok(())
    }

    /// The look for all that shows between two times.
    pub fn look(&self, scene: &Scene, crowd: Option<&Crowd>, times: [f64; 2], default_size: [u32; 2]) -> Result<Look> {
        let mut look = Look::new(self.size.unwrap_or(default_size));
        look.samples = self.samples.unwrap_or(look.samples);
        ensure!(matches!(look.samples, 1 | 4), "samples is {}, and must be 1 or 4", look.samples);
        look.palette = self.palette.resolve(crowd.is_some())?;
        self.dress(&mut look, scene)?;
        if crowd.is_some() {
            // The sky's maps would draw the whole crowd 32 times, and be too coarse to show.
            look.shadows = Shadows::Quick;
        }
        (look.ground, look.shows) = (!self.no_ground, self.show.iter().copied().collect());
        look.line_scale = (look.size[0].min(look.size[1]) as f32 / 700.0).max(0.8);
        look.bone = self.bone.as_ref().map(|name| find_bone(scene, name)).transpose()?;
        ensure!(
            look.bone.is_some() || !self.show.iter().any(|show| show.needs_a_bone()),
            "the weights and trail views need a bone; name it with --bone"
        );

        let given =
            self.camera.map(|[x, y, z, target @ ..]| CameraSpec { eye: [x, y, z], target, ..Camera::default().into() });
        let fixed = given.or(scene.spec.camera.filter(|_| crowd.is_none()));
        let mut camera = fixed.unwrap_or_else(|| Camera::facing(scene).into());
        (camera.fov, camera.orthographic) = (self.fov.unwrap_or(camera.fov), camera.orthographic || self.orthographic);
        camera.fault().map_or(Ok(()), |fault| Err(Error::new(fault)))?;
        look.camera = camera.into();
        look.follows = camera.follow || self.follow;
        if crowd.is_some() && fixed.is_none() {
            // From higher up, or the front row hides the rest.
            look.camera.eye.y += look.camera.distance() * 0.3;
        }
        let outline = look.settle(scene, crowd, times);
        if fixed.is_none() {
            look.camera = look.camera.framing(&outline, look.aspect());
        }
        Ok(look)
    }
}

/// In the first actor that has it.
fn find_bone(scene: &Scene, name: &str) -> Result<(usize, usize)> {
    let found = scene
        .actors
        .iter()
        .enumerate()
        .find_map(|(index, actor)| Some((index, actor.model.figure.skeleton.find(name)?)));
    found.map_or_else(|| scene.actors[0].model.figure.find_node(name).map(|node| (0, node)), Ok)
}

pub fn seconds(text: &str) -> Result<f64> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..1e12).contains(seconds))
        .ok_or_else(|| error!("it must be a number of seconds, 0 or more"))
}

pub fn rate(text: &str) -> Result<f64> {
    text.parse()
        .ok()
        .filter(|rate| (0.1..=1000.0).contains(rate))
        .ok_or_else(|| error!("it must be a number from 0.1 to 1000"))
}
