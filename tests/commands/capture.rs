//! Clean-up and NumPy arrays, from the command line.

use crate::support::*;

fn hurried(more: &str) -> String {
    format!("version = 1\n[[actor]]\nmodel = 'built-in'\n[[actor.clip]]\nname = 'Walk'\nvelocity = [0, 1.35]\n{more}")
}

#[test]
fn a_finding_names_the_edit_that_mends_it() {
    let folder = Folder::new();
    let check = "check walk.toml --clip Walk --max-foot-slide 1";
    folder.write("walk.toml", hurried(""));
    folder.run(check).exits(1).says("give the clip lock_feet = true [foot-slide]");
    assert_eq!(folder.run(&format!("{check} --json")).json()["findings"][0]["mend"], "lock_feet = true");
    folder.write("walk.toml", hurried("lock_feet = true"));
    folder.run(check).exits(0);
    folder.write("walk.toml", hurried("lock_feet = true").replace("Walk", "Idle"));
    folder.run("check walk.toml").says("a foot of \"Idle\" still slides by");
}

#[test]
fn a_clean_up_that_cannot_be_done_has_its_line() {
    let folder = Folder::new();
    folder.write("walk.toml", hurried("smooth = 0"));
    folder.run("info walk.toml").exits(2).says("line 7: smooth is 0");
    folder.write(
        "arm.toml",
        "version = 1\n[[actor]]\nmodel = 'arm.gltf'\n[[actor.clip]]\nname = 'Bend'\non_floor = true",
    );
    folder.run("info arm.toml").exits(2).says("line 6: on_floor needs a body that stands on legs");
}

#[test]
fn arrays_are_written_at_a_rate_and_play_on_the_model_at_another() {
    let folder = Folder::new();
    folder.run("convert built-in --clip Wave --rate 20 -o arrays/hello.npz").exits(0);
    let slowly = folder.position("built-in arrays --clip hello --source-fps 10 --time 2", "RightHand");
    assert_near(slowly, folder.position("built-in --clip Wave --time 1", "RightHand").into());
    folder.run("info arrays/hello.npz --source-fps 0").exits(2).says("source_fps is a number of frames a second");
}
