//! FBX materials, as near as metallic-roughness comes to them.

use glam::{Vec3, Vec4};

use super::color;
use super::textures::{SecondUvSet, Source, Textures, file_name};
use crate::error::Result;
use crate::formats::files;
use crate::formats::reading::Reading;
use crate::model::{Alpha, Image, Level, Material};

pub struct Materials {
    pub materials: Vec<Material>,
    pub second_sets: Vec<SecondUvSet>,
    pub images: Vec<Image>,
}

pub fn read(scene: &ufbx::Scene, reading: &mut Reading) -> Result<Materials> {
    // A texture names its UV set, and only a mesh can tell which that is.
    let mut wearers: Vec<Option<&ufbx::Mesh>> = vec![None; scene.materials.len()];
    for (node, mesh) in scene.nodes.iter().filter_map(|node| Some((node, node.mesh.as_ref()?))) {
        for material in &node.materials {
            let wearer = &mut wearers[material.element.typed_id as usize];
            if wearer.is_none_or(|known| known.uv_sets.len() < mesh.uv_sets.len()) {
                *wearer = Some(mesh);
            }
        }
    }
    let colour_map = |source: &ufbx::Material| {
        Some((
            source.element.name.to_string(),
            files::bare_name(file_name(texture(&source.pbr.base_color)?)).to_owned(),
        ))
    };
    reading.colour_maps = scene.materials.iter().filter_map(|source| colour_map(source)).collect();
    let (mut textures, mut materials, mut second_sets) = (Textures::new(reading), Vec::new(), Vec::new());
    for (source, wearer) in scene.materials.iter().zip(wearers) {
        let mut second_set = None;
        materials.push(material(source, wearer, &mut second_set, &mut textures)?);
        second_sets.push(second_set);
        if wearer.is_some() {
            note_what_is_skipped(source, &mut textures);
        }
    }
    Ok(Materials { materials, second_sets, images: textures.into_images() })
}

fn value(map: &ufbx::MaterialMap) -> Option<Vec4> {
    Some(color(map.value_vec4))
        .filter(|value| map.has_value && value.is_finite())
        .map(|value| value.clamp(Vec4::ZERO, Vec4::ONE))
}

fn texture(map: &ufbx::MaterialMap) -> Option<&ufbx::Texture> {
    map.texture.as_deref().filter(|_| map.texture_enabled)
}

fn material(
    source: &ufbx::Material,
    mesh: Option<&ufbx::Mesh>,
    second_set: &mut SecondUvSet,
    textures: &mut Textures,
) -> Result<Material> {
    let (pbr, plain, is_pbr) = (&source.pbr, Material::default(), source.features.pbr.enabled);
    let channel = |map, channel: usize, level: Level| texture(map).map(|texture| Source { texture, channel, level });
    let opacity_map =
        [&pbr.opacity, &source.fbx.transparency_color, &source.fbx.transparency_factor].into_iter().find_map(texture);
    // An opacity map that is the colour's own file means that file's alpha.
    let own_alpha = opacity_map.is_some() && opacity_map.map(file_name) == texture(&pbr.base_color).map(file_name);
    let alpha = opacity_map.filter(|_| !own_alpha).map(|texture| Source { texture, channel: 3, level: Level::Opacity });
    // Phong's shininess and reflection maps mean something else.
    let rough = channel(&pbr.roughness, 1, Level::Brightness)
        .or(channel(&pbr.glossiness, 1, Level::Darkness))
        .filter(|_| is_pbr);
    let metal = channel(&pbr.metalness, 2, Level::Brightness).filter(|_| is_pbr);

    let mut combined = |base, sources: &[Source]| textures.combined(base, sources, mesh, second_set);
    let mut slots = [None; 5];
    slots[Material::BASE_COLOR] = combined(texture(&pbr.base_color), alpha.as_slice())?;
    slots[Material::NORMAL] = combined(texture(&pbr.normal_map), &[])?;
    slots[Material::EMISSIVE] = combined(texture(&pbr.emission_color), &[])?;
    slots[Material::OCCLUSION] = combined(texture(&pbr.ambient_occlusion), &[])?;
    let surface: Vec<Source> = rough.into_iter().chain(metal).collect();
    slots[Material::METALLIC_ROUGHNESS] = combined(None, &surface)?;

    // A texture replaces the value; in glTF it would multiply it.
    let made_of = |slot: usize| slots[slot].map(|used| textures.image(used.image));
    let is_mapped = |slot: usize, channel: usize| {
        made_of(slot).is_some_and(|image| image.inserts.iter().any(|insert| insert.channel == channel))
    };
    let tint = |slot: usize, map: &ufbx::MaterialMap| match made_of(slot) {
        Some(image) if !image.bytes.is_empty() => Some(Vec3::ONE),
        _ => value(map).filter(|_| texture(map).is_none()).map(Vec4::truncate),
    };
    let opacity = if opacity_map.is_some() && !pbr.opacity.has_value { 1.0 } else { opacity(source) };
    let is_see_through = is_mapped(Material::BASE_COLOR, 3);
    // Phong exponents map to a gloss that few game materials mean.
    let roughness =
        value(&pbr.roughness).map_or(plain.roughness, |roughness| roughness.x.max(if is_pbr { 0.0 } else { 0.5 }));
    Ok(Material {
        name: source.element.name.to_string(),
        base_color: tint(Material::BASE_COLOR, &pbr.base_color)
            .unwrap_or(plain.base_color.truncate())
            .extend(if is_see_through { 1.0 } else { opacity }),
        metallic: if is_mapped(Material::METALLIC_ROUGHNESS, 2) {
            1.0
        } else {
            value(&pbr.metalness).map_or(0.0, |metal| metal.x)
        },
        roughness: if is_mapped(Material::METALLIC_ROUGHNESS, 1) { 1.0 } else { roughness },
        emissive: tint(Material::EMISSIVE, &pbr.emission_color).unwrap_or_default()
            * value(&pbr.emission_factor).map_or(1.0, |factor| factor.x),
        alpha: match opacity_map {
            _ if opacity < 1.0 || is_see_through => Alpha::Blend,
            Some(_) => Alpha::Mask { cutoff: 0.5 },
            None => Alpha::Opaque,
        },
        // FBX does not say, and authoring tools show both sides.
        double_sided: true,
        textures: slots,
        ..plain
    })
}

/// Lambert and Phong have three properties for it, and each exporter sets other ones.
fn opacity(source: &ufbx::Material) -> f32 {
    if let Some(opacity) = value(&source.pbr.opacity) {
        return opacity.x;
    }
    let stated =
        source.element.props.props.iter().find(|prop| prop.name == "Opacity").map(|prop| prop.value_vec4.x as f32);
    let colour = value(&source.fbx.transparency_color).map_or(0.0, |colour| colour.truncate().element_sum() / 3.0);
    let worked_out = 1.0 - colour * value(&source.fbx.transparency_factor).map_or(0.0, |factor| factor.x);
    // Some exporters write 1 for both where they mean opaque. No one means a material that cannot be seen.
    stated.or(Some(worked_out)).filter(|opacity| (1e-3..0.999).contains(opacity)).unwrap_or(1.0)
}

fn note_what_is_skipped(source: &ufbx::Material, textures: &mut Textures) {
    let (pbr, fbx, is_pbr) = (&source.pbr, &source.fbx, source.features.pbr.enabled);
    let any_mapped = |maps: &[&ufbx::MaterialMap]| maps.iter().any(|map| texture(map).is_some());
    let is_on = |map: &ufbx::MaterialMap| {
        is_pbr && !map.feature_disabled && (value(map).is_some_and(|value| value.x > 0.0) || texture(map).is_some())
    };
    let kinds = [
        (any_mapped(&[&fbx.bump]) && !any_mapped(&[&pbr.normal_map]), "the bump maps of"),
        (any_mapped(&[&pbr.displacement_map, &fbx.displacement, &fbx.vector_displacement]), "the displacement maps of"),
        (any_mapped(&[&pbr.specular_color, &pbr.specular_factor]), "the specular maps of"),
        (!is_pbr && any_mapped(&[&fbx.specular_exponent]), "the gloss maps of"),
        (!is_pbr && any_mapped(&[&fbx.reflection_color, &fbx.reflection_factor]), "the reflection maps of"),
        (any_mapped(&[&fbx.ambient_color, &fbx.ambient_factor]), "the ambient maps of"),
        (any_mapped(&[&pbr.base_factor, &pbr.emission_factor]), "the maps of colour and glow strength of"),
        (
            [&pbr.transmission_factor, &pbr.subsurface_factor, &pbr.coat_factor, &pbr.sheen_factor]
                .into_iter()
                .any(is_on),
            "the transmission, subsurface, coat or sheen of",
        ),
    ];
    for (_, what) in kinds.into_iter().filter(|(is_present, _)| *is_present) {
        textures.skip(what, &source.element);
    }
}
