//! The manual's guided start works as it is written, and its links lead somewhere.

use std::path::Path;

use crate::support::*;

fn page(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

#[test]
fn the_first_ten_minutes_work_as_written() {
    let folder = Folder::new();
    let mut runs: Vec<Run> = Vec::new();
    for (index, part) in page(&Path::new(PROJECT).join("docs/start.md")).split("```").enumerate() {
        let (language, block) = part.split_once('\n').unwrap_or_default();
        match language {
            _ if index % 2 == 0 && part.contains("change `mirror = true` to `mirror = false`") => {
                folder.write("hero.toml", folder.text("hero.toml").replace("mirror = true", "mirror = false"));
            }
            _ if index % 2 == 0 => {}
            "toml" => folder.write("hero.toml", block),
            "text" => runs.push(Run {
                code: 0,
                ..runs.last().unwrap().clone().says(block.trim()).exits(block.contains("FAIL").into())
            }),
            _ => {
                for line in block.lines() {
                    assert!(runs.last().is_none_or(|run| run.code == 0), "before {line}");
                    // `info` loads what the window would.
                    let arguments = line.replace("rigview built-in", "rigview info built-in").replace('"', "");
                    runs.push(folder.run(arguments.strip_prefix("rigview ").unwrap()));
                }
            }
        }
    }
    assert!(runs.last().unwrap().out.contains("4 failed"));
    assert_eq!(folder.clip_names("pack.glb").len(), 8);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
    };
    let docs = Path::new(PROJECT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    for path in pages.chain([Path::new(PROJECT).join("README.md")]) {
        for link in page(&path).split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{link} in {path:?}");
            let has_it = || page(&target).lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            assert!(heading.is_empty() || has_it(), "{link} in {path:?}");
        }
    }
}
