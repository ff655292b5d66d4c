//! Materials, written in place or referred to by name.

use std::collections::HashMap;

use glam::{DVec3, DVec4};

use super::objects::Object;
use crate::error::Result;
use crate::formats::Reading;
use crate::formats::phong::{Images, Phong, from_srgb};
use crate::model::Material;

pub struct Materials<'a> {
    pub all: Vec<Material>,
    pub images: Images,
    /// Those outside any mesh.
    shared: HashMap<&'a str, &'a Object>,
    by_name: HashMap<&'a str, usize>,
}

impl<'a> Materials<'a> {
    pub fn new(file: &'a Object) -> Self {
        let shared = file.all("material").map(|material| (material.name.as_str(), material)).collect();
        Self { all: Vec::new(), images: Images::default(), shared, by_name: HashMap::new() }
    }

    /// The index of a material or of a reference to one; `None` if that leads nowhere.
    pub fn index(&mut self, entry: &'a Object, reading: &mut Reading) -> Result<Option<usize>> {
        let source = match (entry.kind.is_empty(), self.by_name.get(&*entry.name), self.shared.get(&*entry.name)) {
            (false, ..) => entry,
            (_, Some(&known), _) => return Ok(Some(known)),
            (_, _, Some(shared)) => shared,
            _ => {
                reading.warn_of_skipped("the material that the file lacks", [&entry.name]);
                return Ok(None);
            }
        };
        let material = self.read(source, reading)?;
        self.by_name.insert(&source.name, self.all.len());
        self.all.push(material);
        Ok(Some(self.all.len() - 1))
    }

    fn read(&mut self, source: &Object, reading: &mut Reading) -> Result<Material> {
        let numbers = source.members().take(1, 11)?;
        let (color, emissive) = (DVec4::from_slice(numbers).as_vec4(), DVec3::from_slice(&numbers[8..]).as_vec3());
        let mut texture = |kind: &str, parameters: &[&str]| {
            let plain = source.all(kind).filter_map(|name| name.texts.first()).find(|name| !name.is_empty());
            let written = plain.or_else(|| effect_parameter(source, parameters));
            written.map_or(Ok(None), |written| self.images.texture(&written.replace("\\\\", "\\"), reading))
        };
        let phong = Phong {
            name: source.name.clone(),
            diffuse: from_srgb(color),
            opacity: color.w,
            shininess: numbers[4] as f32,
            emissive: from_srgb(emissive.extend(1.0)),
            texture: texture("texturefilename", &["diffuse", "base", "color", "scene"])?,
        };
        let mut material = phong.into_material();
        material.textures[Material::NORMAL] = texture("normalmapfilename", &["normal"])?;
        Ok(material)
    }
}

/// The text that an effect is given for a parameter with one of these words in its name.
fn effect_parameter<'a>(material: &'a Object, words: &[&str]) -> Option<&'a String> {
    let mut parameters = material.all("effectinstance").flat_map(|effect| effect.all("effectparamstring"));
    parameters.find_map(|parameter| {
        let [name, value] = &parameter.texts[..] else { return None };
        (!value.is_empty() && words.iter().any(|word| name.to_lowercase().contains(word))).then_some(value)
    })
}
