use super::*;

/// The offset of docs/blending.md, for an old pose that is `start` ahead and gains `speed` a second.
fn offset(start: f32, speed: f32, fade: f32, elapsed: f32) -> f32 {
    let u = elapsed / fade;
    (2.0 * u.powi(3) - 3.0 * u * u + 1.0) * start + (u.powi(3) - 2.0 * u * u + u) * fade * speed
}

fn bend(scene: &Scene, time: f64) -> f32 {
    let forearm = position(scene, "Hand", time) - position(scene, "Elbow", time);
    (-forearm.x).atan2(forearm.y)
}

#[test]
fn an_offset_starts_at_the_old_pose_and_speed_and_dies_away() {
    for layer in
        ["", "layer = [{ name = 'base', mask = ['Shoulder'] }]", "layer = [{ name = 'base', additive = true }]"]
    {
        let slides = with_cues(layer, &["play = 'Slide'", "at = 0.25; play = 'Grow'; fade = 0.5; inertial = true"]);
        let bends = with_cues(layer, &["play = 'Bend'", "at = 0.25; stop = true; fade = 0.5; inertial = true"]);
        let quarter = bend(&with_cues("", &["play = 'Bend'"]), 0.25);
        for elapsed in [0.0, 0.1, 0.3, 0.49] {
            let time = 0.25 + f64::from(elapsed);
            assert_near(position(&slides, "Shoulder", time), [offset(0.5, 2.0, 0.5, elapsed), 0.0, 0.0]);
            assert!(
                (bend(&bends, time) - offset(quarter, 4.0 * quarter, 0.5, elapsed)).abs() < 1e-3,
                "{layer} {elapsed}"
            );
        }
        assert_eq!(slid(&slides, &[0.75]), [0.0]);
    }
}

#[test]
fn an_offset_of_more_than_half_a_turn_stays_a_rotation() {
    let scene = with_cues("", &["play = 'Bend'", "at = 0.25; stop = true; fade = 20; inertial = true"]);
    let quarter = bend(&with_cues("", &["play = 'Bend'"]), 0.25);
    let angle = offset(quarter, 4.0 * quarter, 20.0, 6.0);
    assert!(angle.abs() > 4.0);
    assert!(position(&scene, "Hand", 6.25).distance(Vec3::new(-angle.sin(), 1.0 + angle.cos(), 0.0)) < 2e-3);
}

#[test]
fn fades_of_either_kind_follow_each_other_with_no_jump_and_travel_stays_out_of_the_offset() {
    let cues = [
        "play = 'Slide'",
        "at = 0.6; play = 'Bend'; fade = 1; inertial = true",
        "at = 0.8; play = 'Ease'; fade = 1",
        "at = 1.1; play = 'Grow'; fade = 1; inertial = true",
    ];
    for actor in ["", "root_motion = 'accumulate'"] {
        let scene = with_cues(actor, &cues);
        for at in [0.6, 0.8, 1.1, 2.1] {
            assert!(position(&scene, "Hand", at - 1e-4).distance(position(&scene, "Hand", at)) < 2e-3, "{actor} {at}");
        }
    }
    assert_eq!(slid(&with_cues("root_motion = 'in-place'", &cues), &[0.7, 0.9, 1.3]), [0.0; 3]);
}

#[test]
fn an_additive_layer_may_be_relative_to_the_rest_pose_or_to_a_clip() {
    let over = |zero: &str| {
        let layers = format!("layer = [{{ name = 'base' }}, {{ name = 'over', additive = true{zero} }}]");
        slid(&with_cues(&layers, &["play = 'Slide'", "layer = 'over'; play = 'Slide'; range = [0.5, 0.5]"]), &[0.1])[0]
    };
    let zeros = [
        "",
        ", relative_to = 'rest'",
        ", relative_to = { clip = 'Slide', time = 0.25 }",
        ", relative_to = { clip = 'Bend' }",
    ];
    assert_eq!(zeros.map(over), [0.2, 1.2, 0.7, 1.2]);
}
