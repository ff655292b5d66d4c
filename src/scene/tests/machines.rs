use super::*;
use crate::scene::measure::trace::trace;

/// The arm's clips each last a second.
fn machine(states: &str, transitions: &str, cues: &[&str]) -> Scene {
    let actor = format!(
        "parameters = {{ x = 0, on = false }}\n[[actor.machine]]\ntriggers = ['go']\nstate = [{states}]\ntransition = [{transitions}]"
    );
    with_cues(&actor, cues)
}

const ABC: &str =
    "{ name = 'A', play = 'Slide' }, { name = 'B', play = 'Bend' }, { name = 'C', play = 'Ease', loop = false }";

fn told(scene: &Scene, end: f64) -> String {
    let entries = trace(scene, end).unwrap();
    entries
        .iter()
        .map(|entry| format!("{} {}", entry.name, (entry.time * 1e4).round() / 1e4))
        .collect::<Vec<_>>()
        .join(", ")
}

#[test]
fn a_ramp_crosses_at_one_time_and_opposite_conditions_never_hold_together() {
    let ways = "{ from = 'A', to = 'B', when = ['x > 0'] }, { from = 'B', to = 'C', when = ['x >= 0.3', 'not on'] }, { from = 'C', to = 'A', when = ['x <= 0'] }";
    let scene = machine(ABC, ways, &["at = 1; set = { x = 1 }; fade = 2", "at = 4; set = { x = 0 }; fade = 0.7"]);
    assert_eq!(told(&scene, 9.0), "A 0, B 1, C 1.6, A 4.7");
}

#[test]
fn an_exit_comes_each_lap_up_to_1_and_only_once_beyond() {
    let exit = |laps: f64| {
        told(
            &machine(
                ABC,
                &format!("{{ from = 'A', to = 'B', when = 'on', exit = {laps} }}"),
                &["at = 2.5; set = { on = true }"],
            ),
            9.0,
        )
    };
    assert_eq!(
        [exit(0.25), exit(0.5), exit(1.0), exit(2.25), exit(2.75)],
        ["A 0, B 3.25", "A 0, B 2.5", "A 0, B 3", "A 0", "A 0, B 2.75"]
    );
}

#[test]
fn a_trigger_waits_for_its_window_and_is_used_once() {
    let ways = "{ from = 'A', to = 'C', when = 'go', phase = 0.25 }, { from = 'C', to = 'B', when = 'go', during = [1.5, inf] }, { from = 'B', to = 'A', when = 'go' }";
    assert_eq!(told(&machine(ABC, ways, &["at = 1; fire = 'go'", "at = 1.1; fire = 'go'"]), 9.0), "A 0, C 1, B 2.25");
}

#[test]
fn any_state_comes_first_and_cuts_into_a_fade_that_holds_the_others_back() {
    let ways = "{ from = 'A', to = 'B', when = 'on', fade = 1, interruptible = false }, { from = 'B', to = 'C' }, { from = '*', to = 'C', when = 'go' }";
    assert_eq!(told(&machine(ABC, ways, &["at = 1; set = { on = 1 }"]), 9.0), "A 0, B 1, C 2");
    assert_eq!(
        told(&machine(ABC, ways, &["at = 1; set = { on = 1 }", "at = 1.5; fire = 'go'", "at = 3; fire = 'go'"]), 9.0),
        "A 0, B 1, C 1.5"
    );
    assert_eq!(told(&machine(ABC, ways, &["at = 1; set = { on = 1 }", "at = 1; fire = 'go'"]), 9.0), "A 0, C 1");
    let again = "{ from = '*', to = 'A', when = 'go', again = true }";
    assert_eq!(slid(&machine(ABC, again, &["at = 0.5; fire = 'go'"]), &[0.75]), [0.5], "a loop restarts");
}

#[test]
fn a_goto_takes_the_fewest_transitions_and_a_play_suspends_the_machine() {
    let ways = "{ from = 'A', to = 'B', when = 'x > 9', exit = 0.5 }, { from = 'B', to = 'C', automatic = false, exit = 0.25 }, { from = 'C', to = 'B', when = 'go' }";
    assert_eq!(
        told(&machine(ABC, ways, &["at = 1; goto = 'C'", "at = 3; goto = 'C'", "at = 4; goto = 'A'"]), 9.0),
        "A 0, B 1.5, C 1.75, A 4"
    );
    let scene = machine(ABC, "{ from = 'A', to = 'B', exit = 2 }", &["at = 1; play = 'Ease'", "at = 5; goto = 'A'"]);
    assert_eq!((told(&scene, 9.0), scene.actors[0].state_name(0, 3.0)), ("A 0, A 5, B 7".into(), None));
}

#[test]
fn states_that_go_round_in_no_time_wait_a_frame_and_end_at_a_limit() {
    let scene = machine(ABC, "{ from = 'A', to = 'B' }, { from = 'B', to = 'A' }", &[]);
    assert_eq!(told(&scene, 0.04), "A 0, B 0, A 0.0167, B 0.0167, A 0.0333, B 0.0333");
    assert!(scene.require_reach(1e9).unwrap_err().to_string().contains("past the limit"));
}

#[test]
fn a_parameter_scales_the_speed_and_a_space_s_lap_is_weighted() {
    // The clip's time is t²/2 while x goes from 0 to 2.
    let scene = machine(
        "{ name = 'Slide', speed_by = 'x' }, { name = 'Bend' }",
        "{ from = 'Slide', to = 'Bend', exit = 1.125 }",
        &["set = { x = 2 }; fade = 2"],
    );
    assert_eq!((told(&scene, 9.0), slid(&scene, &[1.0])), ("Slide 0, Bend 1.5".into(), vec![1.0]));
    let space = "parameters = { x = 0.5 }\nspace = [{ name = 's', parameters = ['x'], samples = [{ clip = 'Slide', at = [0] }, { clip = 'Slide', at = [1], speed = 0.5 }] }]";
    let once = with_cues(
        &format!(
            "{space}\n[[actor.machine]]\nstate = [{{ name = 's', loop = false }}, {{ name = 'Bend' }}]\ntransition = [{{ from = 's', to = 'Bend', exit = 2 }}]"
        ),
        &[],
    );
    assert_eq!((told(&once, 9.0), slid(&once, &[0.75, 2.0])), ("s 0, Bend 3".into(), vec![1.0, 2.0]));
    assert_eq!(slid(&with_cues(space, &["play = 's'; phase = 0.25"]), &[0.0, 0.75]), [0.5, 1.5]);
}

#[test]
fn a_space_within_a_space_shares_out_its_weight_and_a_sample_may_run_backwards() {
    let spaces = "parameters = { x = 0.5, y = 0.25 }\nspace = [\
        { name = 'outer', parameters = ['y'], samples = [{ clip = 'Bend', at = [1] }, { clip = 'inner', at = [0] }] },\
        { name = 'inner', parameters = ['x'], samples = [{ clip = 'Slide', at = [0], speed = -1 }, { clip = 'Grow', at = [1] }] }]";
    // Three eighths of the slide, a quarter of a second from its end.
    assert_eq!(slid(&with_cues(spaces, &["play = 'outer'"]), &[0.25]), [0.563]);
    let error =
        try_scene(&format!("version = 1\n[[actor]]\nmodel = 'arm.gltf'\n{}", spaces.replace("'Grow'", "'outer'")))
            .unwrap_err();
    assert!(error.to_string().contains("holds itself"), "{error}");
}

#[test]
fn events_fire_in_either_direction_from_a_play_s_start_until_the_next() {
    let events = "clip = [{ name = 'Slide', events = [{ name = 'a', time = 0 }, { name = 'b', time = 0.25 }, { name = 'c', time = 1 }] }]";
    let of = |cues: &[&str]| told(&with_cues(events, cues), 2.1);
    assert_eq!(of(&["play = 'Slide'", "at = 1.25; play = 'Bend'; fade = 1"]), "a 0, b 0.25, a 1, c 1");
    assert_eq!(of(&["play = 'Slide'; loop = false; speed = -1"]), "c 0, b 0.75, a 1");
    assert_eq!(of(&["play = 'Slide'; loop = 'ping-pong'"]), "a 0, b 0.25, c 1, b 1.75, a 2");
    assert_eq!(of(&["play = 'Slide'; range = [0.2, 0.9]"]), "b 0.05, b 0.75, b 1.45");
    assert_eq!(of(&["play = 'Slide'; hold = 0.25"]), "");
    let space = format!(
        "{events}\nspace = [{{ name = 's', parameters = ['x'], samples = [{{ clip = 'Slide', at = [0] }}, {{ clip = 'Bend', at = [1] }}] }}]"
    );
    assert_eq!(told(&with_cues(&space, &["play = 's'; set = { x = 1 }; fade = 1"]), 3.0), "a 0, b 0.25");
}

#[test]
fn a_jump_flies_on_an_arc_at_the_speed_of_the_run_up() {
    let actor = "root_motion = 'accumulate'\nparameters = { grounded = true, vertical_speed = 0 }\n[[actor.machine]]\n\
        state = [{ name = 'Slide' }, { name = 'Up', play = 'Grow' }, { name = 'Down', play = 'Grow' }]\ntransition = [\
        { from = 'Slide', to = 'Up', when = 'not grounded' }, { from = 'Up', to = 'Down', when = 'vertical_speed < 0' }, { from = 'Down', to = 'Slide', when = 'grounded' }]";
    // 9.81 / 8 metres take a second, and the second press comes in the air.
    let scene = with_cues(actor, &["at = 0.5; jump = 1.22625", "at = 0.7; jump = 3"]);
    assert_eq!(told(&scene, 9.0), "Slide 0, Up 0.5, Down 1, Slide 1.5");
    assert_near(position(&scene, "Shoulder", 0.75), [1.5, 0.75 * 1.22625, 0.0]);
    assert_near(position(&scene, "Shoulder", 1.5), [3.0, 0.0, 0.0]);
}

#[test]
fn an_unknown_name_or_operator_is_reported_at_its_line() {
    let head = "version = 1\n[[actor]]\nmodel = 'arm.gltf'\nparameters = { speed = 0 }\n[[actor.machine]]\ntriggers = ['go']\nstate = [{ name = 'Bend' }]\n";
    for (rest, expected) in [
        (
            "[[actor.machine.transition]]\nfrom = ['Bend', 'Bnd']\nto = 'Bend'",
            "line 9: no state named \"Bnd\"; did you mean \"Bend\"?",
        ),
        (
            "[[actor.machine.transition]]\nfrom = '*'\nto = 'Bend'\nwhen = [\n'go',\n'sped > 1']",
            "line 13: no parameter or trigger named \"sped\"",
        ),
        (
            "[[actor.machine.transition]]\nfrom = '*'\nto = 'Bend'\nwhen = ['speed => 1']",
            "line 11: \"speed => 1\" has the unknown operator =>",
        ),
        ("[[actor.machine.transition]]\nfrom = '*'\nto = 'Bend'\nwhen = ['go > 1']", "line 11: \"go\" is a trigger"),
        ("[[actor.machine.transition]]\nfrom = '*'\nto = 'Bend'\nduring = [nan, 1]", "line 11: during is"),
        ("[[actor.machine]]\nstate = [{ name = 'Bend' }]", "line 8: the layer \"base\" has a machine already"),
        ("[[cue]]\nfire = 'og'", "line 9: no trigger named \"og\""),
        ("[[cue]]\ngoto = 'Slide'", "line 9: no state named \"Slide\""),
        (
            "[[actor.clip]]\nname = 'Bend'\nevents = [{ name = 'late', time = 2 }]",
            "line 10: the event \"late\" is at 2 s",
        ),
    ] {
        let error = try_scene(&format!("{head}{rest}")).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn a_fade_in_laps_lasts_as_long_as_the_state_that_it_leaves_takes() {
    let states = ABC.replace("'Slide'", "'Slide', speed = 0.5, speed_by = 'x'");
    let ways = "{ from = '*', to = 'B', when = 'go', fade = 0.25, fade_in_laps = true, interruptible = false }, { from = 'B', to = 'C' }";
    let at_pace =
        |pace: f64| told(&machine(&states, ways, &[&format!("set = {{ x = {pace} }}"), "at = 1; fire = 'go'"]), 9.0);
    assert_eq!([at_pace(1.0), at_pace(4.0)], ["A 0, B 1, C 1.5", "A 0, B 1, C 1.125"]);
}

#[test]
fn an_earlier_way_out_of_the_old_state_cuts_into_a_fade_that_has_rivals() {
    let story = |rivals: &str, fired: f64| {
        let ways = format!(
            "{{ from = 'A', to = 'C', when = 'go' }}, {{ from = 'A', to = 'B', when = 'on', fade = 1{rivals} }}, {{ from = 'A', to = 'C', when = 'x > 0' }}, {{ from = 'B', to = 'D', when = 'go' }}"
        );
        let cues = ["at = 1; set = { on = 1 }", "at = 1.2; set = { x = 1 }", &format!("at = {fired}; fire = 'go'")];
        told(&machine(&format!("{ABC}, {{ name = 'D', stop = true }}"), &ways, &cues), 9.0)
    };
    assert_eq!(story(", rivals = 'first'", 1.5), "A 0, B 1, C 1.5");
    assert_eq!(story(", rivals = 'first'", 2.5), "A 0, B 1, D 2.5");
    assert_eq!(story(", rivals = 'last'", 1.5), "A 0, B 1, D 1.5");
    assert_eq!(story(", rivals = 'last', interruptible = false", 1.5), "A 0, B 1, C 1.5");
}
