//! Reads one file, whatever its format.

use super::detect::detect;
use super::{
    ClipFile, Contents, Format, Reading, bvh, collada, directx, fbx, files, frame_rate, gltf, numpy, unity, xna,
};
use crate::error::{Result, bail};
use crate::model::Figure;

/// Clips that come with no skeleton get unconnected nodes in its place.
pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Contents> {
    let mut contents = match detect(bytes, &reading.path)? {
        Format::Gltf => gltf::read(bytes, reading),
        Format::Fbx => fbx::read(bytes, reading),
        Format::Bvh => bvh::read(&files::decode_text(bytes), reading),
        Format::Arrays => numpy::read(bytes, reading),
        Format::DirectX => Ok(directx::read(bytes, reading)?.0),
        Format::Collada => collada::read(&files::decode_text(bytes), reading),
        Format::XnaXml => xna::read_xml(&files::decode_text(bytes), None, reading)?.on_stand_in_skeleton(),
        Format::Xnb => xna::read_xnb(bytes, reading)?.on_stand_in_skeleton(),
        Format::UnityClip => bail!("this file holds a clip but no skeleton; name the model first: rigview MODEL CLIPS"),
        Format::Controller => bail!("this is an Animator Controller; name its model first: rigview MODEL CONTROLLER"),
        Format::GodotScene => bail!("this is a Godot scene; give it the extension .tscn, and open it by itself"),
        Format::Scene => bail!("this is a scene or a suite, where a model or clips are needed"),
    }?;
    for clip in &mut contents.clips {
        clip.authored_rate = clip.authored_rate.or_else(|| frame_rate::of_keys(clip));
    }
    Ok(contents)
}

/// `model` serves the formats whose keys are relative to a rest pose that they do not hold.
pub fn read_clips(bytes: &[u8], model: &Figure, reading: &mut Reading) -> Result<ClipFile> {
    let loose = match detect(bytes, &reading.path)? {
        Format::XnaXml => xna::read_xml(&files::decode_text(bytes), Some(&model.skeleton), reading)?,
        Format::Xnb => xna::read_xnb(bytes, reading)?,
        Format::UnityClip => {
            return Ok(ClipFile::Numbered(vec![unity::read_anim(&files::decode_text(bytes), model, reading)?]));
        }
        Format::DirectX => {
            let (contents, has_keys_alone) = directx::read(bytes, reading)?;
            let bones = contents.figure.skeleton.names().map(str::to_owned).collect();
            return Ok(if has_keys_alone {
                ClipFile::Named { bones, clips: contents.clips }
            } else {
                ClipFile::Rigged(contents.into())
            });
        }
        _ => return Ok(ClipFile::Rigged(Box::new(read(bytes, reading)?))),
    };
    Ok(match loose {
        xna::Clips::Bound { clips, .. } => ClipFile::Numbered(clips),
        xna::Clips::Named { bones, clip } => ClipFile::Named { bones, clips: vec![*clip] },
    })
}
