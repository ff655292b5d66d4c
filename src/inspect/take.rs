//! Draws the frames of a case, and judges each against its baseline.

use super::baseline::{self, Baseline, Record};
use super::cases::{Case, Place};
use super::outcome::{Evidence, NEW, NO_BASELINE, POSE_EQUAL, RENAMED, Verdict};
use super::painter::Painter;
use super::pixels::{Comparison, DEFAULT_MAX_DIFFERING};
use super::pose::{self, ActorRecord};
use super::suite::Suite;
use crate::error::Result;
use crate::export::options::PictureOptions;
use crate::export::picture;
use crate::render::{Camera, Look};
use crate::scene::Scene;
use crate::scene::play::crowd::Crowd;

const DEFAULT_SIZE: [u32; 2] = [320, 320];

/// A case made ready to draw.
pub struct Take<'a> {
    case: &'a Case<'a>,
    scene: &'a Scene,
    painter: &'a mut Painter,
    options: PictureOptions,
    crowd: Option<Crowd>,
    look: Look,
}

impl<'a> Take<'a> {
    pub fn new(case: &'a Case, scene: &'a Scene, suite: &Suite, painter: &'a mut Painter) -> Result<Self> {
        let options = case.shot.picture(suite.folder())?;
        let crowd = options.crowd(scene, case.shot.clip.is_some())?;
        let end = case.shot.moments(0.0).iter().map(|(_, time)| *time).fold(scene.duration(), f64::max);
        Ok(Self {
            look: options.look(scene, crowd.as_ref(), [0.0, end], DEFAULT_SIZE)?,
            case,
            scene,
            painter,
            options,
            crowd,
        })
    }

    /// With `update`, a baseline that fails is written anew.
    pub fn judge(&mut self, place: &Place, time: f64, update: bool) -> Result<(Verdict, String, Evidence)> {
        let (cause, evidence) = match baseline::stored(place.stored(), update, Baseline::read)? {
            Some(old) => match self.compare(&old, time)? {
                Some(failure) => failure,
                None if update && old.record.adapter.is_none() => {
                    (if place.former.is_some() { RENAMED } else { NEW }.to_owned(), Evidence::default())
                }
                None if update && place.former.is_some() => {
                    let record = Record { clip: self.case.clip_of_many(), file: self.case.file(), ..old.record };
                    place.write(|path| Baseline { record, ..old }.write(path))?;
                    return Ok((Verdict::Updated, RENAMED.to_owned(), Evidence::default()));
                }
                None => return Ok((Verdict::Passed, String::new(), Evidence::default())),
            },
            None if update => (NEW.to_owned(), Evidence::default()),
            None => {
                let new = Some(picture::to_png(&self.shoot(time)?.picture, None)?);
                (NO_BASELINE.to_owned(), Evidence { new, ..Evidence::default() })
            }
        };
        if update {
            let new = self.shoot(time)?;
            place.write(|path| new.write(path))?;
        }
        Ok((if update { Verdict::Updated } else { Verdict::Failed }, cause, evidence))
    }

    /// Today's models in an old pose, and as they are at that time.
    pub fn evidence_of(&mut self, old: &[ActorRecord], time: f64) -> Result<Evidence> {
        let still = PictureOptions { follow: false, ..self.options.clone() };
        let span = if self.look.follows { [time, time] } else { [0.0, self.scene.duration()] };
        let look = Look { follows: false, ..still.look(self.scene, None, span, DEFAULT_SIZE)? };
        let old = self.painter.paint(&pose::staged(old, self.scene), None, 0.0, &look)?;
        let new = self.painter.paint(self.scene, None, time, &look)?;
        Ok(Evidence::of([&old, &new, &Comparison::new(&old, &new).diff]))
    }

    /// Draws through the baseline's own camera and on its ground, so that no change hides behind reframing.
    fn compare(&mut self, old: &Baseline, time: f64) -> Result<Option<(String, Evidence)>> {
        let (shot, mut look) = (self.case.shot, Look { setting: old.record.setting, ..self.look.clone() });
        if self.options.camera.is_none() && (self.crowd.is_some() || self.scene.spec.camera.is_none()) {
            look.camera =
                Camera { fov: look.camera.fov, orthographic: look.camera.orthographic, ..old.record.camera.into() };
        }
        let draw = if old.record.adapter.is_some() { Painter::paint } else { Painter::render };
        let new = draw(self.painter, self.scene, self.crowd.as_mut(), time, &look)?;
        let comparison = Comparison::new(&old.picture, &new);
        let pose = old.record.pose_change(self.scene, &shot.frame(self.scene, time), shot.max_turn());
        let pixels = comparison.mismatch(shot.max_differing.unwrap_or(DEFAULT_MAX_DIFFERING)).map(|mismatch| {
            let here = self.painter.adapter();
            let elsewhere = old
                .record
                .adapter
                .iter()
                .filter(|there| **there != here && old.picture.dimensions() == new.dimensions());
            let note: String = elsewhere
                .map(|there| format!("; it was drawn on another adapter ({there}) than this one ({here})"))
                .collect();
            format!("{POSE_EQUAL}{mismatch}{note}")
        });
        Ok(pose.or(pixels).map(|cause| (cause, Evidence::of([&old.picture, &new, &comparison.diff]))))
    }

    fn shoot(&mut self, time: f64) -> Result<Baseline> {
        let record = Record {
            version: baseline::VERSION,
            shot: self.case.shot.name.clone(),
            clip: self.case.clip_of_many(),
            file: self.case.file(),
            time,
            duration: self.scene.duration(),
            camera: self.look.camera.into(),
            setting: self.look.setting,
            actors: pose::record_actors(self.scene, &self.case.shot.frame(self.scene, time)),
            adapter: Some(self.painter.adapter()),
            story: super::story::story(self.scene, time),
        };
        Ok(Baseline { record, picture: self.painter.paint(self.scene, self.crowd.as_mut(), time, &self.look)? })
    }
}
