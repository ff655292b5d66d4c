use super::*;

#[test]
fn driving_sends_the_machine_as_a_script_would_and_a_saved_scene_is_reloaded() {
    let folder = tempfile::tempdir().unwrap();
    let scene = crate::testing::godot_project(folder.path());
    let mut driver = Driver::open(std::slice::from_ref(&scene));
    let state = |editor: &Editor| editor.selected().state_name(0, editor.clock.time()).unwrap().to_owned();
    assert!(driver.editor().graph.is_shown);
    driver.press(Key::Enter);
    driver.run_for(0.1);
    driver.press(Key::Space);
    driver.run_for(0.1);
    assert_eq!(state(driver.editor()), "Jump");
    driver.run_for(2.0);
    assert_eq!(state(driver.editor()), "Idle");
    driver.session.editor.drive(crate::viewer::editor::driving::Drive::Steer(crate::viewer::editor::driving::Stick {
        way: glam::Vec2::Y,
        ..Default::default()
    }));
    driver.session.editor.keep_driving();
    let actor = driver.editor().selected();
    assert_eq!(actor.state_name(0, driver.editor().clock.time() + 1.0), Some("Move"));

    assert!(driver.editor().document.watched().iter().any(|file| file.ends_with("arm.gltf.import")));
    std::fs::write(&scene, std::fs::read_to_string(&scene).unwrap().replace("Step", "Pace")).unwrap();
    driver.session.editor.jobs.push(crate::viewer::editor::files::reload::job());
    driver.wait_until(|editor| editor.selected_spec().machines[0].state_names().any(|name| name == "Pace"));
}
