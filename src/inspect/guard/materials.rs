//! What is kept of a material, to tell when it changes.

use std::collections::BTreeMap;

use flate2::Crc;
use serde::{Deserialize, Serialize};

use crate::model::{Alpha, Figure, Image, Material, Texture};

const SLACK: f32 = 0.004;

#[derive(Serialize, Deserialize)]
pub struct MaterialPrint {
    /// Only for messages: it does not show.
    pub name: String,
    pub faces: usize,
    /// By what a message calls them.
    settings: BTreeMap<String, Vec<f32>>,
    textures: BTreeMap<String, TexturePrint>,
}

#[derive(Serialize, Deserialize)]
struct TexturePrint {
    /// The checksum of its files.
    bytes: u32,
    /// That of its pixels, which stays when the same image is saved anew.
    pixels: Option<u32>,
    placing: Vec<f32>,
}

impl MaterialPrint {
    pub fn of(figure: &Figure, index: Option<usize>, faces: usize, decodes: bool) -> Self {
        let material = index.map_or_else(Material::default, |index| figure.materials[index].clone());
        let alpha = match material.alpha {
            Alpha::Opaque => [0.0, 0.0],
            Alpha::Mask { cutoff } => [1.0, cutoff],
            Alpha::Blend => [2.0, 0.0],
        };
        let toon = material.toon.iter().flat_map(|toon| {
            let colors = [toon.shade, toon.matcap, toon.rim, toon.outline].map(|color| color.to_array());
            // An outline is a few thousandths wide.
            let outline = [toon.outline_width * 100.0, f32::from(toon.outline_is_on_screen), toon.outline_tint];
            [colors.as_flattened(), &[toon.shift, toon.hardness, toon.rim_power, toon.rim_lift], &outline].concat()
        });
        let settings: [(&str, Vec<f32>); 8] = [
            ("colour", material.base_color.to_array().into()),
            ("metal or roughness", vec![material.metallic, material.roughness]),
            ("emission", material.emissive.to_array().into()),
            ("strength of its maps", vec![material.normal_scale, material.occlusion_strength]),
            ("transparency", alpha.into()),
            ("number of sides", vec![f32::from(material.double_sided)]),
            ("lighting", vec![f32::from(material.unlit)]),
            ("toon shading", toon.collect()),
        ];
        let of_toon = material
            .toon
            .as_ref()
            .map_or([None; 3], |toon| [toon.shade_texture, toon.matcap_texture, toon.width_texture]);
        let slots = ["colour", "metal", "normal", "occlusion", "emission", "shade", "matcap", "outline"];
        let textures = slots.into_iter().zip(material.textures.into_iter().chain(of_toon));
        Self {
            faces,
            settings: settings.into_iter().map(|(name, numbers)| (name.into(), finite(numbers))).collect(),
            textures: textures
                .filter_map(|(slot, texture)| Some((slot.into(), TexturePrint::of(figure, texture?, decodes))))
                .collect(),
            name: material.name,
        }
    }

    pub fn change_to(&self, new: &Self) -> Option<String> {
        let texture = |slot: &String| match (self.textures.get(slot), new.textures.get(slot)) {
            (Some(was), Some(is)) if was.bytes != is.bytes && (was.pixels != is.pixels || was.pixels.is_none()) => {
                Some(format!("has another {slot} texture"))
            }
            (Some(was), Some(is)) => {
                differ(&was.placing, &is.placing).then(|| format!("has its {slot} texture placed otherwise"))
            }
            (Some(_), None) => Some(format!("has lost its {slot} texture")),
            (None, _) => Some(format!("has a new {slot} texture")),
        };
        let setting = |(name, was): (&String, &Vec<f32>)| {
            new.settings.get(name).is_some_and(|is| differ(was, is)).then(|| format!("has another {name}"))
        };
        let change = (self.faces != new.faces).then(|| "has other faces".to_owned());
        let change = change.or_else(|| self.textures.keys().chain(new.textures.keys()).find_map(texture));
        Some(format!("{} in the material {:?}", change.or_else(|| self.settings.iter().find_map(setting))?, new.name))
    }
}

impl TexturePrint {
    fn of(
        figure: &Figure,
        Texture { image, sampler, uv_set, offset, rotation, scale }: Texture,
        decodes: bool,
    ) -> Self {
        let (image, mut files) = (&figure.images[image], Crc::new());
        add_files(image, &mut files);
        let pixels = decodes.then(|| image.decode().ok()).flatten().map(|pixels| {
            let mut sum = Crc::new();
            sum.update(&pixels.width().to_le_bytes());
            sum.update(&pixels);
            sum.sum()
        });
        let filters = [sampler.nearest_magnified, sampler.nearest_minified, sampler.no_mipmaps].map(f32::from);
        let numbers = [uv_set as f32, offset.x, offset.y, rotation, scale.x, scale.y];
        let placing = finite([&numbers[..], &sampler.wrap.map(|wrap| f32::from(wrap as u8)), &filters].concat());
        Self { bytes: files.sum(), pixels, placing }
    }
}

fn add_files(image: &Image, sum: &mut Crc) {
    sum.update(&image.bytes);
    for insert in &image.inserts {
        sum.update(&[insert.channel as u8, insert.level as u8]);
        add_files(&insert.from, sum);
    }
}

/// JSON has no other numbers.
fn finite(numbers: Vec<f32>) -> Vec<f32> {
    numbers.into_iter().map(|number| if number.is_finite() { number } else { 0.0 }).collect()
}

fn differ(old: &[f32], new: &[f32]) -> bool {
    old.len() != new.len() || old.iter().zip(new).any(|(old, new)| (old - new).abs() > SLACK * old.abs().max(1.0))
}
