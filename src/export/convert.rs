//! `convert`, as the command line and the window both run it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::conversion::{Conversion, Product};
use super::delivery::{self, Delivery, Watch};
use super::options::{rate, seconds};
use crate::animation::Clip;
use crate::authoring::reduce::reduce;
use crate::error::{Locate, Result, ensure, error};
use crate::formats::{self, files};
use crate::library::ClipId;
use crate::model::avatar::Vrm;
use crate::scene::{Opened, Playback};
use crate::text;

#[derive(Clone, Debug, clap::Args)]
pub struct ConvertOptions {
    /// A .glb, .vrm, .fbx, .vrma, .bvh, .Animation or .xnb file; a * in its name writes one file for each clip
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Write the model with the clips that match, from a scene too; * is any text. Repeat it for more
    #[arg(long, value_name = "PATTERN")]
    clips: Vec<String>,
    /// Write the skeleton and the clips alone
    #[arg(long)]
    no_mesh: bool,
    /// How much of a scene to record [default: until every play has run once]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    duration: Option<f64>,
    /// Keys a second when recording a scene [default: 30]
    #[arg(long, value_parser = rate)]
    rate: Option<f64>,
    /// Drop keys while no vertex moves further than this, in the model's units
    #[arg(long, value_name = "ERROR")]
    reduce: Option<f32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Glb,
    Vrm,
    Vrma,
    Fbx,
    Bvh,
    Sequence,
    Xnb,
}

impl Format {
    fn of(output: &Path) -> Result<Self> {
        match &*files::extension(output) {
            "glb" => Ok(Self::Glb),
            "vrm" => Ok(Self::Vrm),
            "vrma" => Ok(Self::Vrma),
            "fbx" => Ok(Self::Fbx),
            "bvh" => Ok(Self::Bvh),
            "animation" => Ok(Self::Sequence),
            "xnb" => Ok(Self::Xnb),
            _ => Err(error!("convert writes .glb, .vrm, .fbx, .vrma, .bvh, .Animation and .xnb")).in_file(output),
        }
    }

    fn holds_one_clip(self) -> bool {
        !matches!(self, Self::Glb | Self::Vrm | Self::Fbx)
    }

    /// Also returns what it could not hold.
    fn encode(
        self,
        product @ Product { figure, upright, .. }: &Product,
        clips: &[Arc<Clip>],
    ) -> Result<(Vec<u8>, Vec<String>)> {
        match self {
            Self::Glb | Self::Vrm => formats::write_glb(figure, clips, *upright),
            Self::Vrma => formats::write_vrma(figure, &*product.body()?, &clips[0]),
            Self::Fbx => formats::write_fbx(figure, clips, *upright),
            Self::Bvh => formats::write_bvh(figure, &clips[0], *upright),
            Self::Sequence => Ok(formats::write_sequence_xml(&clips[0], &figure.skeleton)),
            Self::Xnb => Ok(formats::write_xnb(&clips[0], &figure.skeleton)),
        }
    }
}

impl ConvertOptions {
    /// What can be told before any file is read.
    pub fn check(&self, playback: &Playback) -> Result<()> {
        Format::of(&self.output)?;
        ensure!(self.clips.is_empty() || playback.clip.is_empty(), "give --clip or --clips, not both");
        ensure!(self.reduce.is_none_or(|error| error >= 0.0 && error.is_finite()), "--reduce is a distance, 0 or more");
        Ok(())
    }

    /// Returns what to tell of it.
    pub fn run(&self, opened: &Opened, playback: &Playback, watch: &dyn Watch) -> Result<Vec<String>> {
        let format = Format::of(&self.output)?;
        let is_a_vrm = matches!(opened.scene.actors[0].model.figure.avatar.vrm, Some(Vrm::Old | Vrm::Current));
        ensure!(
            format != Format::Vrm || (is_a_vrm && !self.no_mesh),
            "a .vrm is written from a VRM, with its meshes; write .glb, or .vrma for a clip"
        );
        let chosen = self.chosen(opened, playback, format, watch)?;
        if format.holds_one_clip() {
            delivery::require_room(&self.output, chosen.as_ref().map_or(1, Vec::len))?;
        }
        let (duration, rate, holds_one_clip) = (self.duration, self.rate, format.holds_one_clip());
        let mut product = Conversion { playback, duration, rate, holds_one_clip, chosen, watch }.run(opened)?;
        if matches!(format, Format::Sequence | Format::Xnb) {
            product.drop_placement();
        }
        if format != Format::Vrma {
            product.key_the_avatar();
        }
        let mut unreduced = self.reduce.map(|_| product.clips.clone());
        let error = self.reduce.map(|allowed| reduce_all(&mut product, allowed, watch)).transpose()?;
        if self.no_mesh && format != Format::Vrma {
            product.drop_meshes();
            unreduced.iter_mut().flatten().for_each(|clip| *clip = super::conversion::without_morphs(clip).into());
        }

        let (delivery, files) = (Delivery::beside(&self.output)?, self.files(&product.clips));
        let (mut size, mut losses) = (0, product.losses.clone());
        for (done, (output, clips)) in files.iter().enumerate() {
            watch.step("writing", done, files.len())?;
            let (bytes, lost) = format.encode(&product, clips).in_file(output)?;
            delivery.add_bytes(output, &bytes)?;
            size += bytes.len();
            losses.extend(lost);
        }
        let mut report = Vec::new();
        if let Some((unreduced, error)) = unreduced.zip(error) {
            let size_of = |(_, clips): &(PathBuf, &[Arc<Clip>])| Ok(format.encode(&product, clips)?.0.len());
            let whole = self.files(&unreduced).iter().map(size_of).sum::<Result<usize>>()?;
            let [before, after] =
                [&unreduced, &product.clips].map(|clips| clips.iter().map(|clip| clip.key_count()).sum::<usize>());
            let [saved, whole] = [whole.saturating_sub(size), whole].map(text::bytes);
            report.push(format!("reduced {before} keys to {after}, which saves {saved} of {whole}; the largest error measured is {error:.3e}"));
        }
        opened.scene.warnings().into_iter().chain(losses).for_each(|warning| watch.warn(warning));
        delivery.finish(opened.files(), watch)?;
        let clips = text::count(product.clips.iter().filter(|clip| clip.tracks().len() > 0).count(), "clip");
        report.push(format!("wrote {}: {clips}, {}", self.output.display(), text::bytes(size)));
        Ok(report)
    }

    /// `None` leaves it to the files: a scene is recorded, and a model keeps its clips.
    fn chosen(
        &self,
        opened: &Opened,
        playback: &Playback,
        format: Format,
        watch: &dyn Watch,
    ) -> Result<Option<Vec<ClipId>>> {
        let (model, actor) = (&opened.scene.actors[0].model, &opened.scene.spec.actors[0]);
        let progress = delivery::counting(watch, model.file_count());
        // For the other formats, a scene's --clip is recorded with its layers and overrides.
        let is_plain = delivery::is_for_each_clip(&self.output)
            || matches!(format, Format::Fbx | Format::Bvh | Format::Vrm | Format::Vrma);
        Ok(match playback.clip.first() {
            Some(name) if is_plain && !actor.has_space(name) => Some(vec![model.look_up(name, actor.file_of(name))?]),
            None if !self.clips.is_empty() => Some(model.matching(&self.clips, &progress)?),
            None if delivery::is_for_each_clip(&self.output) => Some(model.matching(&["*".into()], &progress)?),
            _ => None,
        })
    }

    fn files<'a>(&self, clips: &'a [Arc<Clip>]) -> Vec<(PathBuf, &'a [Arc<Clip>])> {
        if !delivery::is_for_each_clip(&self.output) {
            return vec![(self.output.clone(), clips)];
        }
        delivery::for_each_clip(&self.output, clips.iter().map(|clip| clip.name.as_str()))
            .into_iter()
            .zip(clips.chunks(1))
            .collect()
    }
}

/// Returns the largest error.
fn reduce_all(product: &mut Product, allowed: f32, watch: &dyn Watch) -> Result<f32> {
    let (figure, done, total) = (&product.figure, AtomicUsize::new(0), product.clips.len());
    let errors = product.clips.par_iter_mut().map(|clip| {
        watch.step("reducing", done.fetch_add(1, Ordering::Relaxed), total)?;
        let reduced = reduce(figure, clip, allowed);
        *clip = reduced.clip.into();
        Ok(reduced.error)
    });
    errors.try_reduce(|| 0.0, |a, b| Ok(a.max(b)))
}
