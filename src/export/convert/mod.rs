//! `convert`, as the command line and the window both run it.

mod fitting;
mod format;
mod gather;
mod outline;
mod own_scene;
mod product;
mod shrinking;
#[cfg(test)]
pub mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::delivery::{self, Delivery, Watch};
use super::options::{rate, seconds};
use crate::error::{Locate, Result, ensure};
use crate::formats::files;
use crate::library::ClipId;
use crate::model::avatar::Vrm;
use crate::scene::play::open::{Opened, Playback};
use crate::text;
use format::Format;
pub use format::Target;
use gather::Gathering;
use product::{Product, Take};

#[derive(Clone, Debug, clap::Args)]
pub struct ConvertOptions {
    /// A .glb, .vrm, .fbx, .vrma, .bvh, .npz, .Animation or .xnb file; a * in its name writes one file for each clip
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Follow the conventions of the program that will read it [default: the model's own]
    #[arg(long = "for", value_name = "TARGET", ignore_case = true)]
    target: Option<Target>,
    /// Write the model with the clips that match, from a scene too; * is any text. Repeat it for more
    #[arg(long, value_name = "PATTERN")]
    clips: Vec<String>,
    /// Write the skeleton and the clips alone
    #[arg(long)]
    no_mesh: bool,
    /// How much of a scene to record [default: until every play has run once]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    duration: Option<f64>,
    /// Keys a second of a recording, and frames a second of an FBX or a .npz [default: the clips' own; 30 for a scene in other formats]
    #[arg(long, value_parser = rate)]
    rate: Option<f64>,
    /// Drop keys while no vertex moves further than this, in the model's units
    #[arg(long, value_name = "ERROR")]
    reduce: Option<f32>,
}

impl ConvertOptions {
    /// What can be told before any file is read.
    pub fn check(&self, playback: &Playback) -> Result<()> {
        if !self.writes_a_scene() {
            Format::of(&self.output)?;
        }
        if let Some(target) = self.target {
            let (name, extension) = (target.name(), target.extension());
            ensure!(
                files::extension(&self.output) == extension,
                "--for {name} writes .{extension}; end the output's name with that"
            );
        }
        ensure!(self.clips.is_empty() || playback.clip.is_empty(), "give --clip or --clips, not both");
        ensure!(self.reduce.is_none_or(|error| error >= 0.0 && error.is_finite()), "--reduce is a distance, 0 or more");
        Ok(())
    }

    fn writes_a_scene(&self) -> bool {
        files::extension(&self.output) == "toml"
    }

    /// Returns what to tell of it.
    pub fn run(&self, opened: &Opened, playback: &Playback, watch: &dyn Watch) -> Result<Vec<String>> {
        if self.writes_a_scene() {
            return own_scene::write(opened, &self.output, watch);
        }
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
        let (scene, duration, rate) = (&opened.scene, self.duration, self.rate);
        let mut product = Gathering { playback, duration, rate, format, chosen, watch }.run(opened)?;
        product.fit(format, self.target, rate, scene.actors[0].up.ground())?;
        let mut whole = self.reduce.map(|_| Product { is_packed: false, ..product.clone() });
        let error = product.shrink(self.reduce, watch)?;
        if self.no_mesh && format != Format::Vrma {
            whole.iter_mut().chain([&mut product]).for_each(Product::drop_meshes);
        }

        let (mut report, mut warnings) = (Vec::new(), scene.warnings());
        if !format.holds_one_clip() {
            let (line, differs) = product.compare_skeletons(format, files::bare_name(&scene.spec.actors[0].model))?;
            if differs { &mut warnings } else { &mut report }.push(line);
        }
        let delivery = Delivery::beside(&self.output)?;
        let (size, losses) = self.encode(&product, format, watch, |output, bytes| delivery.add_bytes(output, bytes))?;
        match (whole, error) {
            (Some(whole), Some(error)) => {
                let whole_size = self.encode(&whole, format, watch, |_, _| Ok(()))?.0;
                let [saved, of] = [whole_size.saturating_sub(size), whole_size].map(text::bytes);
                let (before, after) = (whole.key_count(), product.key_count());
                report.push(format!(
                    "reduced {before} keys to {after}, which saves {saved} of {of}; the largest error measured is {error:.3e}"
                ));
            }
            (None, Some(error)) if !product.clips.is_empty() => {
                report.push(format!("the keys are within {} of the model's", text::distance(error)))
            }
            _ => {}
        }
        warnings.into_iter().chain(losses).for_each(|warning| watch.warn(warning));
        delivery.finish(opened.files(), watch)?;
        let clips = text::count(product.clips.iter().filter(|take| take.clip.tracks().len() > 0).count(), "clip");
        report.push(format!("wrote {}: {clips}, {}", self.output.display(), text::bytes(size)));
        Ok(report)
    }

    /// Hands each file to `deliver`. Returns their size, and all that they lack.
    fn encode(
        &self,
        product: &Product,
        format: Format,
        watch: &dyn Watch,
        deliver: impl Fn(&Path, &[u8]) -> Result<()>,
    ) -> Result<(usize, BTreeSet<String>)> {
        let (files, mut size, mut losses) = (self.files(&product.clips), 0, product.losses.clone());
        for (done, (output, clips)) in files.iter().enumerate() {
            watch.step("writing", done, files.len())?;
            let (bytes, lost) = product.encode(format, clips).in_file(output)?;
            deliver(output, &bytes)?;
            size += bytes.len();
            losses.extend(lost);
        }
        Ok((size, losses))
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
            || matches!(format, Format::Fbx | Format::Bvh | Format::Npz | Format::Vrm | Format::Vrma);
        Ok(match playback.clip.first() {
            Some(name) if is_plain && !actor.has_space(name) => Some(vec![model.look_up(name, actor.file_of(name))?]),
            None if !self.clips.is_empty() => Some(model.matching(&self.clips, &progress)?),
            None if delivery::is_for_each_clip(&self.output) => Some(model.matching(&["*".into()], &progress)?),
            _ => None,
        })
    }

    fn files<'a>(&self, clips: &'a [Take]) -> Vec<(PathBuf, &'a [Take])> {
        if !delivery::is_for_each_clip(&self.output) {
            return vec![(self.output.clone(), clips)];
        }
        delivery::for_each_clip(&self.output, clips.iter().map(|take| take.clip.name.as_str()))
            .into_iter()
            .zip(clips.chunks(1))
            .collect()
    }
}
