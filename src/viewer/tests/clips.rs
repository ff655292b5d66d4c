//! Editing clips in the list, and exporting them.

use super::*;
use crate::viewer::editor::Form;
use crate::viewer::editor::export::Export;

impl Driver {
    pub(super) fn choose(&mut self, clip: &str, item: &str) {
        let pos = self
            .texts
            .iter()
            .find(|(text, rect, _)| text == clip && rect.left() < 100.0 && rect.top() < 450.0)
            .unwrap()
            .1
            .center();
        let button = |pressed| Event::PointerButton {
            pos,
            button: PointerButton::Secondary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.send([Event::PointerMoved(pos), button(true), button(false)]);
        self.click(item);
    }

    fn enter(&mut self, text: &str) {
        self.send([Event::Text(text.into())]);
        self.press(Key::Enter);
    }

    fn clips(&self) -> Vec<String> {
        self.editor().selected().model.listing().entries.iter().map(|entry| entry.name.clone()).collect()
    }

    fn export_to(&mut self, path: &Path) {
        self.session.panels.ask(Form::ExportTo(path.into()), &self.session.editor);
        self.send([]);
        self.press(Key::Enter);
        self.wait_until(|editor| editor.exporting.progress().is_none());
    }
}

#[test]
fn a_renamed_clip_keeps_its_place_its_cues_and_its_samples() {
    let mut driver = Driver::open(&[]);
    driver.press(Key::F2);
    driver.enter("Run");
    driver.find("The name “Run” is taken");
    driver.enter("Stroll");
    assert_eq!(driver.clips()[..3], ["Idle", "Stroll", "Run"]);
    assert_eq!(
        (driver.plays(0)[0].0, &*driver.editor().selected_spec().spaces[0].samples[1].clip),
        ("Stroll", "Stroll")
    );
    driver.find("from Walk");
    driver.choose("Stroll", "Take back the edits");
    assert!(driver.editor().selected_spec().clip_entries.is_empty() && driver.plays(0)[0].0 == "Walk");
    driver.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(driver.clips()[1], "Stroll");
}

#[test]
fn trimming_splitting_and_copying_go_by_the_timeline_and_leave_the_file_alone() {
    let mut driver = Driver::open(&[sample("arm.gltf")]);
    driver.click_clip("Slide");
    driver.choose("Slide", "Trim to the handles");
    assert!(driver.editor().notices.error().unwrap().contains("drag the handles"));
    driver.session.editor.apply(Command::Cue(CueChange::SetRange(Some([0.2, 0.8]))));
    driver.choose("Slide", "Trim to the handles");
    driver.run_for(0.4);
    assert_near(driver.position("Shoulder"), [1.2, 0.0, 0.0]);
    driver.choose("Slide", "Split at the playhead");
    driver.choose("Slide 2", "Duplicate");
    assert_eq!(driver.clips()[1..5], ["Slide", "Slide 1", "Slide 2", "Slide 2 copy"]);
    assert_eq!(driver.editor().selected_spec().clip_entries[3].range, Some([0.6, 0.8]));
    driver.click_clip("Slide 1");
    driver.choose("Slide 1", "Delete");
    assert_eq!(driver.plays(0).last().unwrap().0, "Slide");
    driver.choose("Bend", "Mirror");
    assert!(driver.editor().notices.error().unwrap().contains("no left and right"));
}

#[test]
fn a_selection_is_edited_at_once_and_exported_as_the_shown_command_would() {
    let (mut driver, folder) = (Driver::open(&["built-in".into()]), tempfile::tempdir().unwrap());
    driver.send([Event::ModifiersChanged(Modifiers::COMMAND)]);
    ["Wave", "Punch"].into_iter().for_each(|clip| driver.click_clip(clip));
    driver.send([Event::ModifiersChanged(Modifiers::NONE)]);
    driver.click("Edit");
    driver.click("Mirror");
    driver.press(Key::F2);
    driver.click("nothing, to remove it");
    driver.enter("Other ");
    assert_eq!(driver.editor().selection.clips(), ["Other Wave", "Other Punch"]);
    driver.choose("Lean", "Leave out of the export");

    driver.press_with(Modifiers::COMMAND, Key::E);
    driver.find("All 6 clips");
    driver.find("rigview convert built-in.toml --clips 'Other Wave' --clips 'Other Punch' -o export/built-in.glb");
    driver.export_to(&folder.path().join("two.glb"));
    let mut exported = crate::Character::new(crate::Model::load(folder.path().join("two.glb")).unwrap());
    assert!(exported.model().clip_names().eq(["Other Wave", "Other Punch"]));
    exported.cue(&crate::Cue::play("Other Wave")).unwrap();
    assert!(exported.pose(1.0).world_matrix("LeftHand").unwrap()[13] > 1.2);

    driver.press_with(Modifiers::COMMAND, Key::E);
    driver.click("Unreal");
    driver.find(&format!(
        "rigview convert built-in.toml --clips 'Other Wave' --clips 'Other Punch' --for unreal -o {}",
        folder.path().join("built-in.fbx").display()
    ));
    driver.click("BVH");
    driver.export_to(&folder.path().join("*.bvh"));
    assert!(folder.path().join("Other Punch.bvh").exists());
}

#[test]
fn a_cancelled_export_leaves_the_older_file() {
    let (mut driver, folder) = (Driver::open(&[sample("arm.gltf")]), tempfile::tempdir().unwrap());
    let path = folder.path().join("long.gif");
    std::fs::write(&path, "older").unwrap();
    let arguments = ["render", "--duration", "3000", "--size", "64", "-o", path.to_str().unwrap()];
    driver.session.editor.apply(Command::Export(Export::Start(arguments.map(String::from).into())));
    driver.wait_until(|editor| editor.exporting.progress().unwrap().1 > 0.0);
    driver.click("Cancel");
    driver.wait_until(|editor| editor.exporting.progress().is_none());
    assert!(driver.editor().notices.error().is_none() && folder.path().read_dir().unwrap().count() == 1);
    assert_eq!(std::fs::read(path).unwrap(), b"older");
}

#[test]
fn trimming_only_the_start_leaves_each_clip_its_own_end() {
    use crate::viewer::editor::clips::ClipEdit;
    let mut driver = Driver::open(&["built-in".into()]);
    driver.click_clip("Run");
    let [run, idle] =
        ["Run", "Idle"].map(|clip| f64::from(driver.editor().selected().model.clip_duration(clip).unwrap()));
    driver.session.editor.apply(Command::Cue(CueChange::SetRange(Some([0.1, run]))));
    driver.session.editor.apply(Command::Clips(vec!["Idle".into(), "Run".into()], ClipEdit::Trim));
    let [from, to] = driver.editor().selected_spec().clip_entries[0].range.unwrap();
    assert!(idle > run + 0.5 && from == 0.1 && (to - idle).abs() < 1e-5, "{from} to {to}");
}
