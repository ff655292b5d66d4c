//! From the bytes of a .gltf or .glb to its document, mended where the crate is stricter than users' files.

use gltf::json::Root;
use serde_json::{Value, json};

use super::{extensions, pointers};
use crate::error::{Result, bail, ensure, error};
use crate::formats::{files, limits::MAX_NESTING, reading::Reading};
use crate::text;

/// Also returns the binary chunk of a GLB.
pub fn parse<'a>(bytes: &'a [u8], reading: &mut Reading) -> Result<(Root, Option<&'a [u8]>)> {
    let (json, binary) = if bytes.starts_with(b"glTF") { chunks(bytes)? } else { (bytes, None) };
    let text = files::decode_text(json);
    let text = text.trim_end_matches(['\0', '\x1a']);
    check_nesting(text)?;
    // Most files need no mending, and skip the slow way through a tree of values.
    let direct = serde_json::from_str::<Root>(text).ok().filter(|root| {
        root.asset.version.starts_with("2.") && !root.extensions_used.iter().any(|name| name == pointers::EXTENSION)
    });
    let root = direct.map_or_else(|| mended(text, reading), Ok)?;

    extensions::check(&root, reading)?;
    Ok((root, binary))
}

fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let truncated = |needed: usize| error!("the file is truncated: it ends at byte {} and needs {needed}", bytes.len());
    let word = |at: usize| {
        bytes
            .get(at..)
            .and_then(<[u8]>::first_chunk)
            .map(|word| u32::from_le_bytes(*word) as usize)
            .ok_or_else(|| truncated(at + 4))
    };
    ensure!(word(4)? == 2, "this is binary glTF {}.0; rigview reads glTF 2.0, so export it again", word(4)?);
    let end = word(8)?;
    let (mut offset, mut json, mut binary) = (12, None, None);
    while json.is_none() || (binary.is_none() && offset + 8 <= end) {
        let next = (offset + 8).saturating_add(word(offset)?);
        let data = bytes.get(offset + 8..next).ok_or_else(|| truncated(next))?;
        match &bytes[offset + 4..offset + 8] {
            b"JSON" if json.is_none() => json = Some(data),
            b"BIN\0" => binary = Some(data),
            _ => ensure!(json.is_some(), "offset {offset}: the first chunk is not JSON"),
        }
        offset = next;
    }
    Ok((json.unwrap_or_default(), binary))
}

/// serde_json has this limit too, but not inside the values that it skips.
fn check_nesting(text: &str) -> Result<()> {
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    for (offset, byte) in text.bytes().enumerate() {
        match (in_string, byte) {
            (true, _) if escaped => escaped = false,
            (true, b'\\') => escaped = true,
            (_, b'"') => in_string = !in_string,
            (false, b'[' | b'{') => {
                depth += 1;
                ensure!(
                    depth <= MAX_NESTING,
                    "line {}: JSON nested deeper than the limit of {MAX_NESTING}",
                    text::line_of(text, offset)
                );
            }
            (false, b']' | b'}') => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

fn mended(text: &str, reading: &mut Reading) -> Result<Root> {
    let mut value: Value = serde_json::from_str(text).map_err(|error| match error.is_eof() {
        true => error!("the JSON is cut off at line {}", error.line()),
        false => error!("broken JSON: {error}"),
    })?;
    let version = match &value["asset"]["version"] {
        Value::Null => bail!("this is JSON but not glTF 2.0: it has no asset.version"),
        version => version.as_str().map_or_else(|| version.to_string(), str::to_owned),
    };
    ensure!(
        version.split('.').next() == Some("2"),
        "this is glTF {version}; rigview reads glTF 2.0, so export it again"
    );
    value["asset"]["version"] = json!("2.0");
    tidy(&mut value);
    for (list, key) in [
        ("scenes", "nodes"),
        ("meshes", "primitives"),
        ("skins", "joints"),
        ("animations", "channels"),
        ("animations", "samplers"),
    ] {
        for object in items(&mut value, list).filter_map(Value::as_object_mut) {
            object.entry(key).or_insert(json!([]));
        }
    }
    let (mesh_users, mut skipped) = (pointers::mesh_users(&value), Vec::new());
    for channels in
        items(&mut value, "animations").filter_map(|animation| animation.get_mut("channels")?.as_array_mut())
    {
        *channels = channels
            .drain(..)
            .flat_map(|channel| pointers::aimed_at_nodes(channel, &mesh_users, &mut skipped))
            .collect();
    }
    reading.warn_of_skipped("pointer channels that move no node", skipped);
    serde_path_to_error::deserialize(value)
        .map_err(|error| error!("invalid glTF at {}: {}", error.path(), error.inner()))
}

fn items<'a>(value: &'a mut Value, list: &str) -> impl Iterator<Item = &'a mut Value> {
    value.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten()
}

/// Drops nulls and writes `1.0` as `1`, so that it may be an index; extras stay as they are. The depth was checked before.
fn tidy(value: &mut Value) {
    match value {
        Value::Object(object) => {
            object.retain(|_, member| !member.is_null());
            object.iter_mut().filter(|(key, _)| *key != "extras").for_each(|(_, member)| tidy(member));
        }
        Value::Array(array) => array.iter_mut().for_each(tidy),
        _ => {
            if let Some(whole) = value.as_f64().filter(|number| number.fract() == 0.0 && (0.0..1e15).contains(number)) {
                *value = json!(whole as u64);
            }
        }
    }
}
