//! What an engine's blend trees ask of layers and spaces.

use glam::Quat;

use super::*;

const FREE: &str =
    "clip = [{ name = 'Slide', markers = [] }, { name = 'Bend', markers = [] }, { name = 'Grow', markers = [] }]";

#[test]
fn a_layer_s_weight_goes_by_its_parameters_and_it_pauses_at_0() {
    let layers = "parameters = { b = -1 }\nlayer = [{ name = 'base' }, { name = 'top', weight_by = ['a', 'b'], below_zero = true, pause = true }]";
    let scene = with_cues(
        layers,
        &["play = 'Slide'; layer = 'top'", "at = 3.1; set = { a = 0.5 }", "at = 3.4; set = { a = 9 }"],
    );
    assert_eq!(slid(&scene, &[3.0, 3.3, 3.5]), [0.0, 0.2, 0.8]);
}

#[test]
fn a_sample_pauses_with_no_weight_or_only_when_it_is_distant() {
    let slid_with = |pause: &str| {
        let samples = "[{ clip = 'Bend', at = [0] }, { clip = 'Grow', at = [1] }, { clip = 'Slide', at = [2], speed_by = 'pace' }]";
        let space = format!(
            "{FREE}\nparameters = {{ pace = 0.5 }}\nspace = [{{ name = 's', parameters = ['x'], samples = {samples}{pause} }}]"
        );
        slid(&with_cues(&space, &["play = 's'", "at = 0.2; set = { x = 1 }", "at = 0.5; set = { x = 2 }"]), &[0.6])[0]
    };
    assert_eq!(["", ", pause = 'distant'", ", pause = 'unweighted'"].map(slid_with), [0.6, 0.4, 0.1]);
}

#[test]
fn outside_its_triangles_a_space_takes_the_nearest_edge() {
    let samples = "[{ clip = 'Bend', at = [0, 0] }, { clip = 'Slide', at = [2, 0] }, { clip = 'Grow', at = [0, 2] }]";
    let space = format!(
        "{FREE}\nspace = [{{ name = 's', parameters = ['p.x', 'p.y'], samples = {samples}, triangles = [[0, 1, 2]] }}]"
    );
    let at = |point: &str| slid(&with_cues(&space, &["play = 's'", &format!("set = {{ p = {point} }}")]), &[0.5])[0];
    assert_eq!(["[0.5, 0.5]", "[1.5, -9]", "[3, 2]"].map(at), [0.25, 0.75, 0.75]);
}

#[test]
fn a_follower_enters_each_state_with_its_leader_however_late_it_is_asked() {
    let machines = "layer = [{ name = 'base' }, { name = 'top' }]
        [[actor.machine]]
        state = [{ name = 'A', play = 'Bend' }, { name = 'B', play = 'Grow' }]
        transition = [{ from = 'A', to = 'B', exit = 1, fade = 0.5 }, { from = 'B', to = 'A', exit = 1 }]
        [[actor.machine]]
        layer = 'top'
        follows = 'base'
        state = [{ name = 'A', stop = true }, { name = 'B', play = 'Slide' }]";
    assert_eq!(slid(&with_cues(machines, &[]), &[1001.25, 0.5, 1.25, 1.75]), [0.25, 0.0, 0.25, 1.5]);
    assert_eq!(slid(&with_cues(machines, &["at = 1.5; play = 'Bend'"]), &[1.25, 1.75]), [0.25, 0.0]);
}

#[test]
fn a_transition_may_bring_the_fade_before_it_to_its_end() {
    let machine = "[[actor.machine]]
        state = [{ name = 'A', play = 'Bend' }, { name = 'B', play = 'Slide', speed = 0, range = [0.5, 1] }, { name = 'C', play = 'Grow' }]
        transition = [{ from = 'A', to = 'B', exit = 1, fade = 2 }, { from = 'B', to = 'C', fade = 1, ends_fades = true, automatic = false }]";
    assert_eq!(slid(&with_cues(machine, &["at = 1.5; goto = 'C'"]), &[1.4, 1.75]), [0.2, 0.75]);
}

#[test]
fn a_gap_shows_the_rest_pose_and_turns_from_rest_multiply() {
    let layers = |keys: &str| format!("layer = [{{ name = 'base' }}, {{ name = 'top', weight = 0.25, {keys} }}]");
    let over = |keys: &str, below: &str| {
        with_cues(&layers(keys), &[&format!("play = '{below}'; hold = 1"), "play = 'Grow'; hold = 0; layer = 'top'"])
    };
    assert_eq!(slid(&over("fill_gaps = true", "Slide"), &[0.0]), [1.5]);
    // Three quarters of the right angle, which a straight mix of the two turns falls short of.
    let hand = Vec3::Y + Quat::from_rotation_z(67.5_f32.to_radians()) * Vec3::Y;
    assert_near(position(&over("fill_gaps = true, mix_from_rest = true", "Bend"), "Hand", 0.0), hand.into());
}
