//! Folders of clips in the window.

use super::*;

/// The arm, and a folder of clips that each carry it as many metres as their name says.
fn pack(folder: &Path, count: usize) -> [PathBuf; 2] {
    (1..=count).for_each(|metres| write_walk(&folder.join(format!("clips/walk{metres:03}.bvh")), metres));
    [arm_in(folder), folder.join("clips")]
}

fn write_walk(path: &Path, metres: usize) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    let text = std::fs::read_to_string(sample("arm.bvh")).unwrap();
    std::fs::write(path, text.replace("\n3 0 0", &format!("\n{metres} 0 0"))).unwrap();
}

#[test]
fn it_starts_on_the_first_added_clip_reads_ahead_and_plays_any_other_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::open(&pack(folder.path(), 400));
    assert_eq!(driver.plays(0), [("walk001", 0.0, 0.0)]);
    driver.wait_until(|editor| editor.selected().model.has_at_hand("walk002", None));
    assert!(driver.editor().selected().model.at_hand().len() < 50, "only what is near or in view is read");

    driver.press(Key::B);
    driver.press(Key::Slash);
    driver.send([Event::Text("walk321".into())]);
    driver.press(Key::Enter);
    // Each waits for the one before it.
    for _ in 0..4 {
        driver.session.editor.apply(Command::Cue(CueChange::PlayNeighbour(1)));
    }
    driver.wait_until(|editor| editor.scene().spec.cues.last().unwrap().play.as_deref() == Some("walk325"));
    driver.run_for(0.5);
    assert_near(driver.position("Shoulder"), [325.0, 0.0, 0.0]);
}

#[test]
fn a_new_file_takes_no_name_from_an_open_scene_or_a_saved_one() {
    let folder = tempfile::tempdir().unwrap();
    let (mut driver, saved) = (Driver::open(&pack(folder.path(), 2)), folder.path().join("saved.toml"));
    driver.file(File::Chosen(Purpose::SaveAs, vec![saved.clone()]));
    write_walk(&folder.path().join("clips/a/walk001.bvh"), 9);
    driver.wait_until(|editor| editor.selected().model.listing().entries.len() == 8);
    for scene in [driver.editor().scene(), &Scene::load(&saved).unwrap()] {
        assert_near(position(scene, "Shoulder", 0.5), [1.0, 0.0, 0.0]);
    }
}

#[test]
fn saving_writes_listed_names_for_those_of_the_first_release() {
    let (folder, released) = (tempfile::tempdir().unwrap(), sample("../released/0.1.0/scene.toml"));
    let mut driver = Driver::open(&[released]);
    driver.file(File::Chosen(Purpose::SaveAs, vec![folder.path().join("new.toml")]));
    let saved = Scene::load(folder.path().join("new.toml")).unwrap();
    assert_eq!(saved.spec.clips_of(0).collect::<Vec<_>>(), ["Reach", "Salute"]);
}

#[test]
fn a_travelling_clip_stays_in_view_until_following_is_switched_off() {
    let folder = tempfile::tempdir().unwrap();
    write_walk(&folder.path().join("far.bvh"), 40);
    let mut driver = Driver::open(&[arm_in(folder.path()), folder.path().join("far.bvh")]);
    let offset = |driver: &Driver| {
        let look = driver.editor().stage.look();
        let seen = look.camera.view_projection(look.aspect()).project_point3(driver.position("Elbow"));
        seen.truncate().abs().max_element()
    };
    assert!(driver.editor().stage.look().camera.distance() < 10.0, "it is not framed from afar");
    for _ in 0..7 {
        driver.run_for(0.2);
        assert!(offset(&driver) < 0.8, "{}", offset(&driver));
    }
    driver.press(Key::C);
    driver.run_for(0.7);
    assert!(offset(&driver) > 1.0);
}

#[test]
fn quitting_asks_about_a_setup_that_has_no_file_yet_and_goes_on_once_it_has_one() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::open(&[arm_in(folder.path())]);
    driver.click("Add layer");
    driver.file(File::Close);
    driver.click("Save");
    assert!(matches!(driver.effects.last(), Some(Effect::Dialog(Purpose::SaveAs))));
    driver.file(File::AskInWindow(Purpose::SaveAs));
    driver.press(Key::Enter);
    assert!(matches!(driver.effects.last(), Some(Effect::Quit)));
    assert_eq!(Scene::load(folder.path().join("arm.toml")).unwrap().actors[0].layers.len(), 2);
}

#[test]
fn the_model_tab_shows_a_mesh_that_the_file_hides() {
    let (folder, text) = (tempfile::tempdir().unwrap(), std::fs::read_to_string(sample("arm.gltf")).unwrap());
    let hidden = r#""extensions": {"KHR_node_visibility": {"visible": false}}, "mesh": 0"#;
    std::fs::write(folder.path().join("a.gltf"), text.replace(r#""mesh": 0"#, hidden)).unwrap();
    let mut driver = Driver::open(&[folder.path().join("a.gltf")]);
    driver.click("Model");
    for hidden in [false, true] {
        driver.click("Sleeve");
        assert_eq!(driver.editor().selected_pose().hidden, [hidden]);
    }
    assert!(!driver.editor().document.has_unsaved_edits());
}

#[test]
fn folders_are_a_tree_whose_long_names_keep_what_differs_and_a_hovered_clip_plays_small() {
    let folder = tempfile::tempdir().unwrap();
    let name = |way: &str| format!("studio_session_two_{way}_with_a_rifle_final");
    for (file, metres) in
        [(format!("walks/{}", name("left")), 1), (format!("walks/{}", name("right")), 2), ("runs/fast/a".into(), 3)]
    {
        write_walk(&folder.path().join(format!("clips/{file}.bvh")), metres);
    }
    let mut driver = Driver::open(&[arm_in(folder.path()), folder.path().join("clips")]);
    assert!(driver.shows("a") && !driver.shows("runs"), "a folder with one clip has no header");
    driver.wait_until(|editor| editor.selected().model.has_at_hand(&name("right"), None));
    let row = driver.texts.iter().find(|(text, ..)| text.starts_with("…right")).unwrap().1;

    let cues = driver.editor().scene().spec.cues.clone();
    driver.send([Event::PointerMoved(row.center())]);
    let preview = driver.session.panels.preview().unwrap();
    assert!(preview.time > 0.0 && preview.scene.spec.cues[0].play == Some(name("right")));
    assert_eq!(driver.editor().scene().spec.cues, cues);

    driver.click("walks");
    assert!(
        driver.session.panels.preview().is_none() && !driver.texts.iter().any(|(text, ..)| text.starts_with("…right"))
    );
    driver.press(Key::ArrowDown);
    driver.wait_until(|_| true);
    assert!(driver.texts.iter().any(|(text, ..)| text.starts_with("…right")), "the folder of what plays opens");
}

#[test]
fn a_folder_of_models_is_gone_through_past_a_broken_one() {
    let folder = tempfile::tempdir().unwrap();
    for (from, to) in [("arm.gltf", "a.gltf"), ("README.md", "b.glb"), ("arm.gltf", "c.gltf")] {
        std::fs::copy(sample(from), folder.path().join(to)).unwrap();
    }
    let mut driver = Driver::open(&[folder.path().into()]);
    driver.click_clip("Ease");
    driver.click("Next");
    driver.wait_until(|editor| editor.notices.error().is_some_and(|error| error.contains("b.glb")));
    assert_eq!(driver.editor().document.name(), "a.gltf");
    driver.press(Key::PageDown);
    driver.wait_until(|editor| editor.document.name() == "c.gltf");
    driver.find("3 of 3");
    assert_eq!(driver.plays(0), [("Ease", 0.0, 0.0)], "the same clip plays on the next model");
}

#[test]
fn a_folder_with_one_clip_gets_no_header() {
    let folder = tempfile::tempdir().unwrap();
    let files = pack(folder.path(), 2);
    for name in ["lonely/hop", "pair/skip", "pair/leap"] {
        write_walk(&files[1].join(format!("{name}.bvh")), 1);
    }
    let driver = Driver::open(&files);
    let has = |word: &str| driver.texts.iter().any(|(text, ..)| text.contains(word));
    assert!(driver.shows("hop") && has("pair") && !has("lonely"));
}
