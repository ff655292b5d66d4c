//! The source keeps its shape: imports flow one way between folders, and between the files of each folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::PROJECT;

/// Each may import only from those before it.
const ORDER: [&str; 18] = [
    "error",
    "locking",
    "text",
    "animation",
    "model",
    "authoring",
    "formats",
    "library",
    "scene::file",
    "scene::play",
    "scene::measure",
    "render",
    "export",
    "inspect",
    "viewer::editor",
    "viewer::panels",
    "viewer::shell",
    "cli",
];

type Module = Vec<String>;

/// Each module's code, without comments, strings and tests: a test may use what lies below.
fn modules() -> BTreeMap<Module, String> {
    let root = Path::new(PROJECT).join("src");
    let (mut found, mut pending) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let relative: PathBuf = path.strip_prefix(&root).unwrap().with_extension("");
        let module: Module =
            relative.iter().map(|part| part.to_str().unwrap().to_owned()).filter(|part| part != "mod").collect();
        if !module.iter().any(|part| ["tests", "testing", "fuzz", "lib", "main"].contains(&part.as_str())) {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
            found.insert(module, code.join("\n"));
        }
    }
    found
}

/// The paths in a tree such as `a::{b, c::{d, e}}`, which `text` starts with.
fn paths(text: &str) -> Vec<Module> {
    let (mut found, mut open, mut path) = (Vec::new(), Vec::<Module>::new(), Module::new());
    let mut rest = text;
    loop {
        rest = rest.trim_start();
        let (word, after) = rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
        if !word.is_empty() {
            path.push(word.into());
        }
        rest = match (after.strip_prefix("::"), after.trim_start().chars().next()) {
            (Some(next), _) => next,
            (None, Some('{')) if word.is_empty() => {
                open.push(path.clone());
                &after[1..]
            }
            (None, Some(end @ (',' | '}'))) if !open.is_empty() => {
                found.push(path);
                path = if end == ',' { open[open.len() - 1].clone() } else { open.pop().unwrap() };
                &after.trim_start()[1..]
            }
            (None, _) if !open.is_empty() && !after.is_empty() => &after[1..],
            (None, _) => break,
        };
    }
    found.push(path);
    found
}

/// Every path that a module's code starts with `crate` or `super`, from the crate's root.
fn imports(module: &Module, code: &str) -> Vec<Module> {
    let starts = ["crate::", "super::"].into_iter().flat_map(|start| code.match_indices(start));
    let absolute = |path: Module| {
        let mut base = if path[0] == "crate" { Module::new() } else { module.clone() };
        for part in path {
            match part.as_str() {
                "super" => drop(base.pop()),
                "crate" | "self" => {}
                _ => base.push(part),
            }
        }
        base
    };
    starts.filter(|(at, _)| !code[..*at].ends_with("::")).flat_map(|(at, _)| paths(&code[at..])).map(absolute).collect()
}

/// The module of a folder that each name comes from, for the names that the folder's own file imports.
fn homes(code: &str) -> BTreeMap<String, String> {
    let starts = ["\nuse ", "\npub use ", "\npub(super) use ", "\npub(crate) use "];
    let uses = starts.into_iter().flat_map(|start| code.split(start).skip(1));
    uses.flat_map(paths).map(|path| (path[path.len() - 1].clone(), path[0].clone())).collect()
}

/// `scene::Cue` is `scene::file::Cue`.
fn through_reexports(modules: &BTreeMap<Module, String>, mut path: Module) -> Module {
    let home = path.get(1).filter(|_| path[0] == "scene").and_then(|name| homes(&modules[&path[..1]]).remove(name));
    path.splice(1..1, home);
    path
}

fn rank(path: &Module) -> Option<usize> {
    ORDER.iter().position(|layer| format!("{}::", path.join("::")).starts_with(&format!("{layer}::")))
}

fn imports_from_below(modules: &BTreeMap<Module, String>) -> BTreeSet<String> {
    let mut faults = BTreeSet::new();
    for (module, code) in modules.iter().filter(|(module, _)| **module != ["viewer"] && **module != ["scene"]) {
        let own = rank(module).unwrap_or_else(|| panic!("{module:?} has no place in ORDER"));
        for path in imports(module, code).into_iter().filter(|path| !path.is_empty() && *path != ["scene"]) {
            let path = through_reexports(modules, path);
            // What the other roots export hides its folder, so only the last layer may go through them.
            if rank(&path).unwrap_or(ORDER.len() - 1) > own {
                faults.insert(format!("{} imports {}", module.join("::"), path.join("::")));
            }
        }
    }
    faults
}

/// The modules of a folder that are left when those that import no other are taken away, again and again.
fn tangled(modules: &BTreeMap<Module, String>, folder: &str) -> Vec<String> {
    let folder: Module = folder.split("::").map(str::to_owned).collect();
    let child = |path: &Module| path.strip_prefix(&folder[..])?.first().cloned();
    let home = homes(&modules[&folder]);
    let mut needs: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (module, code) in modules {
        let Some(name) = child(module) else { continue };
        let named = imports(module, code).into_iter().filter_map(|path| child(&path));
        let others = named.map(|other| home.get(&other).cloned().unwrap_or(other)).filter(|other| *other != name);
        needs.entry(name.clone()).or_default().extend(others);
    }
    while let Some(free) = needs.keys().find(|name| needs[*name].iter().all(|other| !needs.contains_key(other))) {
        needs.remove(&free.clone());
    }
    needs.into_keys().collect()
}

#[test]
fn no_folder_imports_from_one_below_it() {
    assert_eq!(imports_from_below(&modules()), BTreeSet::new());
}

#[test]
fn no_files_of_a_folder_import_each_other_in_a_circle() {
    let modules = modules();
    let folders: BTreeSet<String> = modules.keys().map(|module| module[..module.len() - 1].join("::")).collect();
    assert!(folders.contains("formats::gltf") && folders.contains("viewer::editor::cues"));
    for folder in folders.iter().filter(|folder| !folder.is_empty()) {
        assert_eq!(tangled(&modules, folder), [""; 0], "in {folder}");
    }
}

#[test]
fn a_wrong_import_is_caught_however_it_is_spelled() {
    let with = |module: &[&str], line: &str| {
        let mut modules = modules();
        modules.get_mut(&module.iter().map(|part| part.to_string()).collect::<Module>()).unwrap().push_str(line);
        modules
    };
    for line in [
        "\nuse crate::scene::Cue;",
        "\nuse crate::{text, scene::{play, Cue}};",
        "\nfn f() { super::super::scene::g() }",
        "\nuse crate::Scene;",
    ] {
        assert!(!imports_from_below(&with(&["formats", "bvh"], line)).is_empty(), "{line}");
    }
    for line in ["\nuse super::draws::Draw;", "\nuse super::{Gpu, Studio};"] {
        assert!(tangled(&with(&["render", "layouts"], line), "render").contains(&"layouts".to_owned()), "{line}");
    }
    let circle = with(&["formats", "gltf", "extensions"], "\nuse super::nodes::read;");
    assert!(tangled(&circle, "formats::gltf").contains(&"extensions".to_owned()));
    assert!(!imports_from_below(&with(&["scene", "file", "cue"], "\nuse crate::scene::Actor;")).is_empty());
}
