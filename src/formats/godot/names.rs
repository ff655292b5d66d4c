//! Godot changes the names that a model gives its nodes and clips.

/// With `_` for each sign that a path may not hold.
pub fn plain(name: &str) -> String {
    name.trim().replace(['.', ':', '@', '/', '"', '%'], "_")
}

/// Whether a name in a scene is that of a node of the model.
pub fn means(written: &str, own: &str) -> bool {
    written == own || plain(written) == plain(own)
}

/// The last node of a track's path, and the bone, the shape or the property that follows it.
pub fn target_of(path: &str) -> (&str, Option<&str>) {
    let (nodes, part) = path.split_once(':').map_or((path, None), |(nodes, part)| (nodes, Some(part)));
    (nodes.rsplit('/').next().unwrap_or(nodes).trim_start_matches('%'), part)
}

/// A clip's name after the import, and whether it had a hint that it loops.
pub fn of_a_clip(name: &str) -> (String, bool) {
    let name = plain(name).replace([',', '['], "");
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_' || letter == ' ');
    let lower = stem.to_ascii_lowercase();
    for hint in ["loop_mode", "loop", "cycle"] {
        if let Some(before) = lower.strip_suffix(hint).and_then(|before| before.strip_suffix(['-', '_'])) {
            return (format!("{}{}", &name[..before.len()], &name[stem.len()..]), true);
        }
    }
    (name, false)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_hint_at_the_end_loops_a_clip_and_leaves_its_name() {
        let named = ["Run_Loop", "walk-cycle.001", "mixamo.com", "Loop"].map(super::of_a_clip);
        let expected = [("Run", true), ("walk_001", true), ("mixamo_com", false), ("Loop", false)];
        assert_eq!(named, expected.map(|(name, loops)| (name.to_owned(), loops)));
    }
}
