//! Cues, layers, picking, saving and reloading.

use super::*;
use crate::viewer::editor::selection::Select;

#[test]
fn clicks_and_keys_add_cues_that_scrubbing_back_replaces_and_undo_restores() {
    let mut driver = Driver::open(&[sample("arm.gltf")]);
    driver.run_for(1.0);
    driver.click_clip("Slide");
    driver.press(Key::CloseBracket);
    driver.run_for(1.0);
    driver.press(Key::Num3);
    driver.press(Key::B);
    driver.find("Blending off");
    driver.run_for(1.0);
    driver.press(Key::ArrowDown);
    assert_eq!(driver.plays(0), [("Bend", 0.0, 0.0), ("Slide", 1.0, 0.3), ("Ease", 2.0, 0.4), ("Grow", 3.0, 0.0)]);

    let middle = driver.find("1 s").center().lerp(driver.find("2 s").center(), 0.4);
    driver.drag(middle, middle);
    assert!(
        driver.editor().clock.is_paused() && (1.1..1.9).contains(&driver.editor().clock.time()),
        "{}",
        driver.editor().clock.time()
    );
    driver.press(Key::Num5);
    assert_eq!(driver.plays(0).iter().map(|play| play.0).collect::<Vec<_>>(), ["Bend", "Slide", "Stretch"]);
    driver.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(driver.plays(0).len(), 4);
}

#[test]
fn speed_reverse_and_loop_keys_go_on_from_the_present_pose() {
    let mut driver = Driver::open(&[sample("arm.gltf")]);
    driver.press(Key::Num2);
    driver.run_for(0.25);
    driver.press(Key::X);
    assert_near(driver.position("Shoulder"), [0.5, 0.0, 0.0]);
    driver.run_for(0.25);
    assert_near(driver.position("Shoulder"), [1.5, 0.0, 0.0]);
    driver.press(Key::R);
    driver.press(Key::Num0);
    driver.press(Key::L);
    driver.run_for(0.5);
    assert_near(driver.position("Shoulder"), [0.5, 0.0, 0.0]);
    assert_eq!(driver.editor().focus().on_layer(0).playing().unwrap().1.timing.looping, Looping::Once);
    driver.press(Key::ArrowLeft);
    assert_near(driver.position("Shoulder"), [2.0 * 9.0 / 30.0, 0.0, 0.0]);
}

#[test]
fn the_range_handle_drags_and_the_clip_strip_scrubs() {
    let mut driver = Driver::open(&[sample("arm.gltf")]);
    let frame = |driver: &Driver, number: &str| driver.find(number).center() + vec2(0.0, 16.0);
    driver.drag(frame(&driver, "30") + vec2(3.0, 0.0), frame(&driver, "20"));
    assert_eq!(driver.editor().scene().spec.cues[0].range, Some([0.0, 0.6666]));
    driver.drag(frame(&driver, "10"), frame(&driver, "10"));
    assert_near(driver.position("Hand"), [-0.5, 1.0 + 0.75_f32.sqrt(), 0.0]);
}

#[test]
fn a_layer_is_added_masked_and_removed_from_the_panel() {
    let mut driver = Driver::open(&[sample("arm.gltf")]);
    driver.click_clip("Slide");
    driver.click("Add layer");
    driver.click_clip("Bend");
    driver.click("whole body");
    driver.click("Elbow");
    driver.click("Hand");
    let layer = &driver.editor().selected_spec().layers[1];
    assert_eq!((&layer.mask[..], &layer.exclude[..]), (&["Elbow".to_owned()][..], &["Hand".to_owned()][..]));
    driver.click("Layers");
    driver.run_for(0.5);
    assert_near(driver.position("Hand"), [1.0 - 0.5_f32.sqrt(), 1.0 + 0.5_f32.sqrt(), 0.0]);
    driver.click("Additive");
    assert!(driver.editor().selected().layers[1].additive);
    driver.click("Remove");
    assert_near(driver.position("Hand"), [1.0, 2.0, 0.0]);
}

#[test]
fn the_built_in_scenes_keys_win_and_a_second_press_restarts_the_action() {
    let mut driver = Driver::open(&[]);
    driver.press(Key::J);
    driver.run_for(0.5);
    driver.press(Key::J);
    let starts: Vec<(&str, f32)> = driver.plays(1).iter().map(|play| (play.0, play.1 as f32)).collect();
    assert_eq!(starts, [("Punch", 0.0), ("Punch", 0.5), ("stop", 1.7)]);
    driver.press(Key::T);
    assert!(driver.editor().selected_spec().overrides[0].enabled);
}

#[test]
fn searching_filters_the_clips_and_takes_the_keys() {
    let mut driver = Driver::open(&[sample("arm.gltf")]);
    driver.press(Key::Slash);
    driver.press(Key::R);
    driver.send([Event::Text("RET".into())]);
    assert!(driver.texts.iter().all(|(text, ..)| text != "Slide"));
    driver.press(Key::Enter);
    assert_eq!(driver.plays(0), [("Stretch", 0.0, 0.0)]);
    assert_eq!(driver.editor().focus().on_layer(0).playing().unwrap().1.timing.speed, 1.0);
}

#[test]
fn a_click_on_the_mesh_names_the_bones_that_move_the_vertex() {
    let mut driver = Driver::open(&[sample("arm.gltf")]);
    let at = driver.seen(glam::Vec3::new(0.2, 1.05, 0.0));
    driver.drag(at, at);
    let vertex = driver.editor().selection.vertex().unwrap().clone();
    assert_eq!((vertex.index, vertex.influences), (3, vec![(0, 0.5), (1, 0.5)]));
    driver.find("50%");
    driver.click("Hide this mesh");
    assert_eq!(driver.editor().selected_pose().hidden, [true]);
}

#[test]
fn no_text_leaves_the_smallest_window_or_lies_on_other_text() {
    let mut driver = Driver::open(&[]);
    driver.session.editor.apply(Command::Select(Select::Bone(Some(3))));
    for tab in ["Layers", "Bones", "Model", "View"] {
        driver.click(tab);
        let shown: Vec<_> = driver.texts.iter().filter(|(_, rect, clip)| clip.intersects(*rect)).collect();
        for (index, (text, rect, clip)) in shown.iter().enumerate() {
            assert!(rect.left() >= 0.0 && rect.right() <= 1024.0, "{tab}: {text}");
            let under = shown[..index].iter().find(|(_, other, other_clip)| {
                other.intersect(*other_clip).intersect(rect.intersect(*clip)).is_positive()
            });
            assert!(under.is_none(), "{tab}: {text} lies on {under:?}");
        }
    }
}

#[test]
fn a_paused_window_asks_for_no_more_frames() {
    let mut driver = Driver::open(&[]);
    driver.press(Key::Space);
    driver.session.editor.notices = Default::default();
    driver.send([]);
    assert_eq!(driver.repaint_delay, Duration::MAX);
}

#[test]
fn a_saved_scene_reopens_to_the_same_frame_and_closing_asks_only_after_new_edits() {
    let folder = tempfile::tempdir().unwrap();
    let (mut driver, path) = (Driver::open(&[arm_in(folder.path())]), folder.path().join("scenes/mine.toml"));
    driver.click("Record");
    driver.run_for(0.4);
    driver.press(Key::Num2);
    driver.run_for(0.1);
    driver.file(File::Chosen(Purpose::SaveAs, vec![path.with_extension("")]));
    let reopened = Driver::open(std::slice::from_ref(&path));
    assert_eq!(position(reopened.editor().scene(), "Hand", 0.5), driver.position("Hand"));
    assert_eq!(reopened.editor().stage.look().camera, driver.editor().stage.look().camera);
    assert_eq!(reopened.editor().selected_spec().model, "../arm.gltf");

    driver.press(Key::Num3);
    driver.file(File::Close);
    assert_eq!(driver.editor().filing.prompt(), Some(&Prompt::Unsaved(File::Close)));
    driver.click("Cancel");
    assert!(!driver.effects.iter().any(|effect| matches!(effect, Effect::Quit)));
    driver.file(File::Close);
    driver.click("Save");
    assert!(matches!(driver.effects.last(), Some(Effect::Quit)));
    assert_eq!(Scene::load(&path).unwrap().spec.cues.len(), 3);
}

#[test]
fn dropped_clips_join_the_character_and_a_second_model_stands_beside_it() {
    let mut driver = Driver::open(&[]);
    driver.file(File::Dropped(vec![sample("arm.gltf")]));
    assert_eq!(driver.editor().document.name(), "arm.gltf");
    driver.file(File::Dropped(vec![sample("content.xml"), sample("arm.bvh")]));
    driver.find("Added 4 clips to arm");
    driver.file(File::Dropped(vec![sample("arm.fbx")]));
    assert_eq!(driver.editor().scene().actor_names().collect::<Vec<_>>(), ["arm", "arm 2"]);
    assert!(driver.editor().selected_spec().position[0] > 0.5, "each is half a metre wide");
    driver.file(File::Dropped(vec![sample("README.md")]));
    assert!(
        driver.editor().notices.error().is_some_and(|error| error.contains("README.md"))
            && driver.editor().scene().actors.len() == 2
    );
}

#[test]
fn a_half_written_file_leaves_the_old_model_and_a_renamed_over_one_reloads() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (arm_in(folder.path()), std::fs::read_to_string(sample("arm.gltf")).unwrap());
    let mut driver = Driver::open(std::slice::from_ref(&path));
    driver.press(Key::Num2);
    driver.run_for(0.5);
    let camera = driver.editor().stage.look().camera;

    std::fs::write(&path, &text[..900]).unwrap();
    driver.wait_until(|editor| editor.notices.error().is_some());
    assert_near(driver.position("Hand"), [1.0, 2.0, 0.0]);

    std::fs::write(
        folder.path().join("export.tmp"),
        text.replace("\"translation\": [0, 1, 0]", "\"translation\": [0, 3, 0]"),
    )
    .unwrap();
    std::fs::rename(folder.path().join("export.tmp"), &path).unwrap();
    driver.wait_until(|editor| editor.notices.error().is_none());
    assert_near(driver.position("Hand"), [1.0, 6.0, 0.0]);
    assert_eq!(driver.editor().stage.look().camera, camera);

    std::fs::write(&path, text.replace("Slide", "Glide")).unwrap();
    driver.wait_until(|editor| editor.selected().model.find_clip("Glide", None).is_ok());
    assert_eq!(driver.plays(0)[0].0, "Bend");
}

#[test]
fn an_edited_scene_and_a_new_clip_in_its_folder_reload() {
    let folder = tempfile::tempdir().unwrap();
    let (scene, clips) = (arm_in(folder.path()).with_extension("toml"), folder.path().join("clips"));
    let write_scene = |x: u32| {
        std::fs::write(
            &scene,
            format!("version = 1\n[[actor]]\nmodel = 'arm.gltf'\nclips = ['clips']\nposition = [{x}, 0, 0]"),
        )
        .unwrap()
    };
    std::fs::create_dir(&clips).unwrap();
    std::fs::copy(sample("arm.bvh"), clips.join("first.bvh")).unwrap();
    write_scene(0);
    let mut driver = Driver::open(std::slice::from_ref(&scene));

    std::fs::copy(sample("arm.bvh"), clips.join("second.bvh")).unwrap();
    driver.wait_until(|editor| editor.selected().model.find_clip("second", None).is_ok());
    write_scene(7);
    driver.wait_until(|editor| editor.selected_spec().position[0] == 7.0);
    assert!(!driver.editor().document.has_unsaved_edits());

    std::fs::write(&scene, "version = 1 # half way through [").unwrap();
    driver.wait_until(|editor| editor.notices.error().is_some());
    driver.file(File::Save);
    assert_eq!(std::fs::read_to_string(&scene).unwrap(), "version = 1 # half way through [");
}

#[test]
fn curves_have_a_legend_and_axes_and_scrub_and_the_gizmo_turns_the_camera() {
    let mut driver = Driver::open(&[sample("arm.gltf")]);
    driver.click("Bones");
    driver.click("Elbow");
    let at = driver.find("0.4 s").center() - vec2(0.0, 50.0);
    driver.drag(at, at);
    assert!((driver.editor().clock.time() - 0.4).abs() < 0.01);
    let legend = &driver.texts.iter().find(|(text, ..)| text.starts_with("Z ")).unwrap().0;
    assert!((legend[1..].trim().trim_end_matches('°').parse::<f32>().unwrap() - 36.0).abs() < 1.0, "{legend}");
    driver.find("50°");

    driver.click("X");
    let camera = driver.editor().stage.look().camera;
    assert_near((camera.eye - camera.target).normalize(), [1.0, 0.0, 0.0]);
}

#[test]
fn a_start_from_the_desktop_shows_a_bad_files_error_in_the_window() {
    let driver = Driver::start(Start { opens_anyway: true, ..Start::new(Origin::of(vec![sample("README.md")]), drop) });
    assert!(driver.editor().document.is_built_in() && driver.texts.iter().any(|(text, ..)| text.contains("README.md")));
}

#[test]
fn a_letter_is_not_taken_for_the_one_that_a_us_keyboard_has_in_its_place() {
    let mut driver = Driver::open(&[]);
    let (key, physical_key, modifiers) = (Key::A, Some(Key::Q), Modifiers::COMMAND);
    driver.send([Event::Key { key, physical_key, pressed: true, repeat: false, modifiers }]);
    assert!(!driver.effects.iter().any(|effect| matches!(effect, Effect::Quit)));
}

#[test]
fn what_a_reload_drops_comes_back_by_undo_and_a_failed_save_stays_in_view() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (arm_in(folder.path()), std::fs::read_to_string(sample("arm.gltf")).unwrap());
    let mut driver = Driver::open(std::slice::from_ref(&path));
    driver.press(Key::Num2);
    driver.file(File::Chosen(Purpose::SaveAs, vec![path.join("no.toml")]));
    for name in ["Glide", "Slide"] {
        std::fs::write(&path, text.replace("Slide", name)).unwrap();
        driver.wait_until(|editor| editor.selected().model.find_clip(name, None).is_ok());
    }
    assert!(driver.editor().notices.error().unwrap().contains("cannot write"));
    driver.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(driver.plays(0).last().unwrap().0, "Slide");
}

#[test]
fn a_click_while_clips_are_being_added_still_counts() {
    let mut driver = Driver::open(&[sample("arm.gltf")]);
    let added = File::Chosen(Purpose::AddClipFolder, vec![sample("../released/0.1.0/clips")]);
    driver.session.editor.apply(Command::File(added));
    driver.frame(Vec::new(), 0.5);
    driver.session.editor.apply(Command::Cue(CueChange::Play(1)));
    driver.wait_until(|editor| editor.selected().model.find_clip("Bow", None).is_ok());
    assert_eq!(driver.plays(0).last().unwrap().0, "Slide");
}

#[test]
fn a_save_names_files_relatively_and_replaces_no_file_whose_name_was_not_chosen() {
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("fight.toml");
    std::fs::write(&scene, format!("version = 1\n[[actor]]\nmodel = {:?}", sample("arm.gltf"))).unwrap();
    let mut driver = Driver::open(std::slice::from_ref(&scene));
    driver.file(File::Chosen(Purpose::AddProp, vec![arm_in(folder.path())]));
    driver.file(File::Chosen(Purpose::SaveAs, vec![folder.path().join("fight")]));
    assert!(driver.editor().notices.error().unwrap().contains("fight.toml exists"));

    driver.file(File::Save);
    let saved = Scene::load(scene).unwrap().spec;
    assert_eq!([&saved.actors[0].model, &saved.actors[1].model], [sample("arm.gltf").to_str().unwrap(), "arm.gltf"]);
}
