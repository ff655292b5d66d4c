//! FBX textures: their images, UV sets and transforms.

use std::collections::HashMap;

use glam::Vec2;

use super::{matrix, quaternion, vector};
use crate::error::Result;
use crate::formats::files;
use crate::formats::reading::Reading;
use crate::model::{Image, Insert, Level, Texture, Wrap};

/// The name of the UV set that one material's textures want beside a mesh's first.
pub type SecondUvSet = Option<String>;

/// A file's name, and the channel that it goes into unless it is the base.
type Ingredient = (String, Option<(usize, Level)>);

/// One channel of a combined image.
pub struct Source<'a> {
    pub texture: &'a ufbx::Texture,
    pub channel: usize,
    pub level: Level,
}

pub struct Textures<'a> {
    reading: &'a mut Reading,
    /// Each file once; `None` if it could not be read.
    files: HashMap<String, Option<Image>>,
    /// The images that materials use, found by the files that they are made of.
    images: Vec<Image>,
    by_parts: HashMap<Vec<Ingredient>, usize>,
    /// What could not be shown, and on which textures.
    skipped: Vec<(&'static str, String)>,
}

/// The file behind a texture; of a layered one, the lowest layer's.
fn file_of(texture: &ufbx::Texture) -> &ufbx::Texture {
    texture.file_textures.first().map_or(texture, |file| file)
}

pub fn file_name(texture: &ufbx::Texture) -> &str {
    let file = file_of(texture);
    let names = [&file.relative_filename, &file.absolute_filename, &file.element.name];
    names.into_iter().find(|name| !name.is_empty()).map_or("", |name| name)
}

impl<'a> Textures<'a> {
    pub fn new(reading: &'a mut Reading) -> Self {
        Self { reading, files: HashMap::new(), images: Vec::new(), by_parts: HashMap::new(), skipped: Vec::new() }
    }

    pub fn image(&self, index: usize) -> &Image {
        &self.images[index]
    }

    pub fn skip(&mut self, what: &'static str, on: &ufbx::Element) {
        self.skipped.push((what, on.name.to_string()));
    }

    /// Warns of what was skipped.
    pub fn into_images(mut self) -> Vec<Image> {
        self.skipped.sort();
        for alike in self.skipped.chunk_by(|a, b| a.0 == b.0) {
            self.reading.warn_of_skipped(alike[0].0, alike.iter().map(|(_, name)| name));
        }
        self.images
    }

    /// `base` with single channels from other textures. `mesh` is one that wears it. `None` if no file can be read.
    pub fn combined(
        &mut self,
        base: Option<&ufbx::Texture>,
        sources: &[Source],
        mesh: Option<&ufbx::Mesh>,
        second_set: &mut SecondUvSet,
    ) -> Result<Option<Texture>> {
        let (mut parts, mut inserts, mut used) = (Vec::new(), Vec::new(), Vec::new());
        let base_image = base.map_or(Ok(None), |base| self.file(base))?;
        if let Some(base) = base.filter(|_| base_image.is_some()) {
            parts.push((file_name(base).to_owned(), None));
            used.push(base);
        }
        for source in sources {
            let Some(from) = self.file(source.texture)? else { continue };
            parts.push((file_name(source.texture).to_owned(), Some((source.channel, source.level))));
            inserts.push(Insert { channel: source.channel, from, level: source.level });
            used.push(source.texture);
        }
        let Some((&lead, others)) = used.split_first() else { return Ok(None) };
        let image = *self.by_parts.entry(parts).or_insert(self.images.len());
        if image == self.images.len() {
            let made = match base_image {
                Some(plain) if inserts.is_empty() => plain,
                base => Image::combined(base, inserts),
            };
            self.images.push(made);
        }
        let texture = Texture { uv_set: self.uv_slot(lead, mesh, second_set), ..self.placed(lead, image) };
        for other in others {
            let is_placed_alike = Texture { uv_set: texture.uv_set, ..self.placed(other, image) } == texture;
            if !is_placed_alike || uv_index(other, mesh) != uv_index(lead, mesh) {
                self.skip("the placement of maps that have to share another's", &other.element);
            }
        }
        Ok(Some(texture))
    }

    fn file(&mut self, texture: &ufbx::Texture) -> Result<Option<Image>> {
        if texture.file_textures.is_empty() && texture.type_ != ufbx::TextureType::File {
            self.skip("procedural textures", &texture.element);
            return Ok(None);
        }
        if texture.file_textures.len() > 1 {
            self.skip("all but the first layer of", &texture.element);
        }
        let (file, name) = (file_of(texture), file_name(texture));
        if !self.files.contains_key(name) {
            let bytes = match &file.content[..] {
                [] => self.reading.read_referenced(name).map(Into::into),
                embedded => Ok(embedded.into()),
            };
            let image = self.reading.image(files::bare_name(name), bytes)?;
            self.files.insert(name.to_owned(), image);
        }
        Ok(self.files[name].clone())
    }

    fn placed(&mut self, texture: &ufbx::Texture, image: usize) -> Texture {
        let (file, mut placed) = (file_of(texture), Texture::new(image));
        placed.sampler.wrap = [file.wrap_u, file.wrap_v]
            .map(|wrap| if wrap == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
        let (turn, scale) = (quaternion(file.uv_transform.rotation), vector(file.uv_transform.scale).truncate());
        // FBX counts V from the bottom, so the corner that stays put here is its (0, 1).
        let corner = matrix(&file.texture_to_uv).transform_point3(glam::Vec3::Y);
        let offset = Vec2::new(corner.x, 1.0 - corner.y);
        let is_flat = turn.x.abs().max(turn.y.abs()) < 1e-4 && scale.x * scale.y != 0.0;
        if file.has_uv_transform && is_flat && offset.is_finite() && scale.is_finite() {
            placed = Texture { offset, scale, rotation: 2.0 * turn.z.atan2(turn.w), ..placed };
        } else if file.has_uv_transform {
            self.skip("swapped or tilted UV axes", &file.element);
        }
        placed
    }

    /// A primitive holds two sets: the mesh's first, and whichever other is asked for first.
    fn uv_slot(&mut self, texture: &ufbx::Texture, mesh: Option<&ufbx::Mesh>, second_set: &mut SecondUvSet) -> usize {
        let (name, index) = (&*file_of(texture).uv_set, uv_index(texture, mesh));
        if index > 0 && second_set.get_or_insert_with(|| name.to_owned()) != name {
            self.skip("a third UV set", &texture.element);
        }
        index.min(1)
    }
}

fn uv_index(texture: &ufbx::Texture, mesh: Option<&ufbx::Mesh>) -> usize {
    let name = &*file_of(texture).uv_set;
    mesh.and_then(|mesh| mesh.uv_sets.iter().position(|set| *set.name == *name)).unwrap_or(0)
}
