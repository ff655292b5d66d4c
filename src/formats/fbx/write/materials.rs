//! Phong materials, with their textures in the file.

use std::collections::HashMap;

use glam::Vec3;

use super::document::{Document, Id};
use super::record::Record;
use crate::formats::files;
use crate::model::{Alpha, Figure, Material, Texture, Wrap};
use crate::text;

pub struct Materials<'a> {
    figure: &'a Figure,
    /// `None` is the one for meshes that have none.
    written: HashMap<Option<usize>, Id>,
    /// Each image's video and its file's name; `None` if it could not be decoded.
    videos: HashMap<usize, Option<(Id, String)>>,
    simplified: Vec<String>,
    broken: Vec<String>,
}

impl<'a> Materials<'a> {
    pub fn new(figure: &'a Figure) -> Self {
        Self { figure, written: HashMap::new(), videos: HashMap::new(), simplified: Vec::new(), broken: Vec::new() }
    }

    /// Writes it at the first call.
    pub fn id(&mut self, index: Option<usize>, document: &mut Document) -> Id {
        if let Some(&id) = self.written.get(&index) {
            return id;
        }
        let material = index.map_or_else(Material::default, |index| self.figure.materials[index].clone());
        let name =
            if material.name.is_empty() { format!("Material {}", self.written.len()) } else { material.name.clone() };
        let id = phong(&material, &name, document);
        let [color, surface, normal, occlusion, emissive] = material.textures;
        let see_through = color.filter(|_| material.alpha != Alpha::Opaque);
        for (texture, property) in [
            (color, "DiffuseColor"),
            (see_through, "TransparentColor"),
            (normal, "NormalMap"),
            (emissive, "EmissiveColor"),
        ] {
            if let Some(texture) = texture.and_then(|texture| self.texture(&texture, document)) {
                document.connect_to_property(texture, id, property);
            }
        }
        let is_tinted = color.is_some() && !material.base_color.truncate().abs_diff_eq(Vec3::ONE, 0.01);
        let is_pixelated = color.is_some_and(|texture| texture.sampler.nearest_magnified);
        // The colour map's transform goes into the UVs, which the other maps share.
        let placed = |texture: &Texture| {
            color.filter(|color| color.uv_set == texture.uv_set).map(|color| color.uv_transform()).unwrap_or_default()
        };
        let is_misplaced = [color, normal, emissive]
            .iter()
            .flatten()
            .any(|texture| texture.sampler.wrap.contains(&Wrap::Mirror) || texture.uv_transform() != placed(texture));
        if is_tinted
            || is_pixelated
            || is_misplaced
            || surface.or(occlusion).is_some()
            || material.metallic > 0.5
            || material.unlit
        {
            self.simplified.push(name);
        }
        *self.written.entry(index).or_insert(id)
    }

    fn texture(&mut self, texture: &Texture, document: &mut Document) -> Option<Id> {
        let image = &self.figure.images[texture.image];
        let (video, file) = self
            .videos
            .entry(texture.image)
            .or_insert_with(|| {
                let (bytes, media_type) =
                    image.portable().inspect_err(|_| self.broken.push(image.name.clone())).ok()?;
                // Importers unpack it under this name.
                let stem: String = files::stem(files::bare_name(&image.name).as_ref())
                    .chars()
                    .filter(|letter| letter.is_alphanumeric())
                    .take(60)
                    .collect();
                let file =
                    format!("{stem}_{}.{}", texture.image, if media_type == "image/jpeg" { "jpg" } else { "png" });
                let video = document.add(["Video", "Video", "Clip"], &file, |video| {
                    let video = video
                        .field("Type", "Clip")
                        .properties([Record::property("Path", "KString", "XRefUrl", "").value(&*file)]);
                    video
                        .field("UseMipMap", 0)
                        .field("Filename", &*file)
                        .field("RelativeFilename", &*file)
                        .field("Content", &*bytes)
                });
                Some((video, file))
            })
            .clone()?;
        let wrap = |name: &str, axis: usize| {
            Record::property(name, "enum", "", "").value(i32::from(texture.sampler.wrap[axis] == Wrap::Clamp))
        };
        let set = Record::property("UVSet", "KString", "", "").value(&*format!("UV{}", texture.uv_set));
        let id = document.add(["Texture", "Texture", ""], &file, |written| {
            let written = written
                .field("Type", "TextureVideoClip")
                .field("Version", 202)
                .field("TextureName", &*format!("{file}\0\x01Texture"));
            let written = written.properties([
                set,
                wrap("WrapModeU", 0),
                wrap("WrapModeV", 1),
                Record::property("UseMaterial", "bool", "", "").value(1),
            ]);
            written
                .field("Media", &*format!("{file}\0\x01Video"))
                .field("FileName", &*file)
                .field("RelativeFilename", &*file)
        });
        document.connect(video, id);
        Some(id)
    }

    pub fn losses(self) -> impl Iterator<Item = String> {
        let kinds = [
            (
                "FBX has Phong materials; left out the metal, the occlusion, the tint, the hard pixels or the unlit look of",
                self.simplified,
            ),
            ("left out the textures that could not be decoded:", self.broken),
        ];
        kinds
            .into_iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(what, names)| format!("{what} {}", text::list(names)))
    }
}

fn phong(material: &Material, name: &str, document: &mut Document) -> Id {
    let color = |name: &str, color: Vec3| Record::property(name, "Color", "", "A").values(color.as_dvec3().to_array());
    let number = |name: &str, value: f32| Record::property(name, "Number", "", "A").value(f64::from(value));
    let opacity = if material.alpha == Alpha::Blend { material.base_color.w } else { 1.0 };
    let shininess = (10.0 * (1.0 - material.roughness)).powi(2);
    let properties = [
        color("DiffuseColor", material.base_color.truncate()),
        number("DiffuseFactor", 1.0),
        color("EmissiveColor", material.emissive),
        number("EmissiveFactor", 1.0),
        color("AmbientColor", Vec3::ZERO),
        color("SpecularColor", Vec3::splat(0.04)),
        number("SpecularFactor", 0.25),
        number("Shininess", shininess),
        number("ShininessExponent", shininess),
        number("ReflectionFactor", 0.0),
        color("TransparentColor", Vec3::splat(f32::from(opacity < 1.0))),
        number("TransparencyFactor", 1.0 - opacity),
        number("Opacity", opacity),
    ];
    document.add(["Material", "Material", ""], name, |written| {
        written.field("Version", 102).field("ShadingModel", "phong").field("MultiLayer", 0).properties(properties)
    })
}
