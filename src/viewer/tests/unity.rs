use super::*;
use crate::scene::file::pairing::Role;
use crate::viewer::editor::machines::MachineCommand;

fn project() -> (tempfile::TempDir, [PathBuf; 2]) {
    let folder = tempfile::tempdir().unwrap();
    let files = crate::testing::unity_project(folder.path());
    (folder, files)
}

fn states(editor: &Editor) -> Vec<&str> {
    editor.selected_spec().machines.iter().flat_map(|machine| machine.state_names()).collect()
}

#[test]
fn a_frozen_character_says_why_and_driving_thaws_it() {
    let (_folder, files) = project();
    let mut driver = Driver::open(&files);
    assert!(driver.editor().graph.is_shown);
    assert!(driver.editor().notices.error().unwrap().contains("Pace"));
    driver.press(Key::Enter);
    driver.run_for(0.5);
    driver.press(Key::Space);
    driver.run_for(0.2);
    let (actor, time) = (driver.editor().selected(), driver.editor().clock.time());
    assert_eq!(actor.locomotion.parameters[actor.find_parameter("Pace").unwrap()].value(time), 1.0);
    assert_eq!(actor.state_name(0, time), Some("Lift"));
}

#[test]
fn a_dropped_controller_is_followed_through_a_reload_and_saved_by_its_name_alone() {
    let (folder, [model, controller]) = project();
    let mut driver = Driver::open(&[model]);
    assert!(driver.editor().selected_spec().project);
    driver.file(File::Dropped(vec![controller.clone()]));
    driver.wait_until(|editor| states(editor) == ["Swing", "Lift", "Tricks/Slide"]);
    assert!(driver.editor().document.watched().iter().any(|file| file.ends_with("Arm.controller")));

    std::fs::write(&controller, std::fs::read_to_string(&controller).unwrap().replace("Swing", "Sway")).unwrap();
    driver.session.editor.jobs.push(crate::viewer::editor::files::reload::job());
    driver.wait_until(|editor| states(editor)[0] == "Sway");

    driver.session.editor.apply(Command::Machine(MachineCommand::RemoveMachine));
    assert!(driver.editor().notices.error().unwrap().contains("change it in the engine"));
    driver.session.editor.apply(Command::Machine(MachineCommand::Pair(Role::Speed, "Pace".into())));
    let saved = driver.reopened(folder.path().join("arm.toml"));
    assert_eq!(states(saved.editor())[0], "Sway");
    assert_eq!(saved.editor().selected().paired(Role::Speed).unwrap(), "Pace");
    assert!(!std::fs::read_to_string(folder.path().join("arm.toml")).unwrap().contains("Sway"));
}
