//! Machines and events in the commands and the library.

use rigview::{Character, Cue, Looping, Machine, Model, Scene, State, Transition};
use serde_json::json;

use crate::support::*;

const JUMPER: &str = r#"version = 1
[[actor]]
model = "hero.glb"
parameters = { grounded = true, vertical_speed = 0.0 }
clip = [{ name = "Walk", events = [{ name = "step", time = 0.5 }] }, { name = "Quick", from = "Walk", range = [0.25, 1.0], speed = -2.0 }]
[[actor.machine]]
state = [{ name = "Walk" }, { name = "Jump", loop = false }, { name = "Fall", play = "Idle" }]
transition = [
    { from = "Walk", to = "Jump", when = ["not grounded"], fade = 0.2 },
    { from = "Jump", to = "Fall", exit = 0.5, fade = 0.2 },
    { from = "Fall", to = "Walk", when = ["grounded"], fade = 0.2 },
]
[[cue]]
at = 0.75
set = { grounded = false }
"#;

fn jumper() -> Folder {
    let folder = Folder::new();
    folder.write("a.toml", JUMPER);
    folder
}

#[test]
fn trace_and_pose_tell_the_states_and_the_events() {
    let folder = jumper();
    let entry = |time: f64, kind: &str, name: &str| json!({"time": time, "actor": "hero", "layer": "base", "kind": kind, "name": name});
    let expected = [
        entry(0.0, "state", "Walk"),
        entry(0.5, "event", "step"),
        entry(0.75, "state", "Jump"),
        entry(1.6, "state", "Fall"),
    ];
    assert_eq!(folder.run("trace a.toml --duration 9 --json").exits(0).json(), json!({"entries": expected}));
    folder.run("trace a.toml --set grounded=false").exits(0).says("0.850 s  base: state Fall");
    assert_eq!(folder.run("pose a.toml --time 1").json()["actors"][0]["states"], json!({"base": "Jump"}));
    assert_eq!(folder.run("pose --time 9").json()["actors"][0]["states"], json!({"legs": "Walk"}));
}

#[test]
fn events_go_through_edits_into_a_glb_and_other_formats_warn() {
    let folder = jumper();
    folder.run("convert a.toml --clips Quick -o a.glb").exits(0);
    let animation = &crate::rigs::Glb::parse(&folder.read("a.glb")).json["animations"][0];
    assert_eq!(animation["extras"], json!({"events": [{"name": "step", "time": 0.25}]}));
    folder.run("convert a.glb --speed 0.5 -o b.glb").exits(0);
    folder.run("trace b.glb").says("0.500 s  base: event step");
    folder.run("convert a.glb -o a.fbx").exits(0).says("left out the clips' events");
}

#[test]
fn a_test_says_in_which_state_the_character_is_and_was() {
    let folder = jumper();
    let shots = "{ name = 'whole', files = ['a.toml'], frames = 1, size = '32x32' }, { name = 'one', files = ['a.toml'], time = 1.5, size = '32x32' }";
    folder.write("rigview.toml", format!("version = 1\nshot = [{shots}]"));
    folder.run("test --update").exits(0);
    folder.run("test").exits(0);
    for (old, new, cause) in [
        ("exit = 0.5", "exit = 0.25", "in Fall at 1.175 s, and was in Jump"),
        ("time = 0.5", "time = 0.6", "the event step no longer fires at 0.5 s"),
    ] {
        folder.write("a.toml", JUMPER.replace(old, new));
        for shot in ["whole", "one"] {
            folder.run(&format!("test --no-pictures --filter {shot}")).exits(1).says(cause);
        }
    }
}

#[test]
fn check_reads_the_graph_and_tries_each_transition() {
    let folder = Folder::new();
    let findings = |transitions: &str| {
        let states = "{ name = 'Slide', range = [0, 0.5] }, { name = 'Grow' }, { name = 'Bend', loop = false }";
        let machine = format!("[[actor.machine]]\ntriggers = ['go']\nstate = [{states}]\ntransition = [{transitions}]");
        folder.write("a.toml", format!("version = 1\n[[actor]]\nmodel = 'arm.gltf'\nroot_motion = 'authored'\nparameters = {{ x = 0 }}\n{machine}"));
        let all = folder.run("check a.toml --json").json()["findings"].as_array().unwrap().clone();
        all.into_iter().filter(|finding| finding["state"].is_string()).collect::<Vec<_>>()
    };
    let codes = |transitions: &str| {
        findings(transitions).iter().map(|finding| finding["code"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let sound = "{ from = '*', to = 'Bend', when = 'go', fade = 1 }, { from = 'Bend', to = 'Slide', exit = 1, fade = 1 }, \
        { from = 'Slide', to = 'Grow', when = 'x > 1', fade = 1 }, { from = 'Grow', to = 'Slide', when = 'x <= 1', fade = 1 }";
    assert_eq!(codes(sound), [""; 0]);
    assert_eq!(codes(&sound.replace("x <= 1", "x < 2")), ["instant-loop"]);
    assert_eq!(codes(&sound.replace("'x <= 1'", "['x < 1', 'x == 1']")), ["impossible-transition"]);
    for shadowed in
        ["from = 'Slide', to = 'Bend', when = ['x >= 2', 'not go']", "from = 'Bend', to = 'Grow', exit = 1.5"]
    {
        assert_eq!(codes(&format!("{sound}, {{ {shadowed} }}")), ["impossible-transition"]);
    }
    assert_eq!(codes("{ from = 'Slide', to = 'Bend', exit = 1, fade = 1 }"), ["unreachable-state", "dead-end"]);

    // Cut off at the last of its 16 phases, the forearm goes back by nearly all of its quarter turn.
    let pops = findings(&sound.replace("exit = 1, fade = 1", "when = 'x > 0'"));
    assert_eq!(
        (&pops[0]["code"], &pops[0]["from"], &pops[0]["phase"]),
        (&json!("transition-pop"), &json!("Bend"), &json!(0.9375))
    );
}

#[test]
fn a_game_takes_a_machine_from_a_scene_and_hears_each_event_once() {
    let scene = Scene::load(jumper().path("a.toml")).unwrap();
    let (mut hero, mut steps) = (scene.character("hero").unwrap(), Vec::new());
    for frame in 1..=180 {
        let [last, now] = [frame - 1, frame].map(|frame| f64::from(frame) / 60.0);
        hero.cue(&Cue::set("grounded", f64::from(now < 2.0)).at(now)).unwrap();
        steps.extend(hero.events(last, now).unwrap().iter().map(|event| (event.time * 1e3).round()));
        hero.forget_before(now);
    }
    assert_eq!((steps, hero.state("base", 3.0).unwrap()), (vec![500.0, 1567.0], Some("Fall")));
    assert!(
        hero.state("legs", 0.0).is_err()
            && hero.add_machine(&Machine::new()).is_err()
            && scene.character("?").is_none()
    );
}

#[test]
fn a_frame_with_no_transition_allocates_nothing_and_a_game_that_forgets_keeps_little() {
    let machine = Machine::new()
        .state(State::new("Walk").speed_by("pace"))
        .state(State::new("Punch").looping(Looping::Once))
        .transition(Transition::new("Walk", "Punch").exit(3.0).when("pace > 0").fade(0.5).inertial())
        .transition(Transition::new("Punch", "Walk").exit(1.0).fade(0.2));
    let mut hero = Character::new(Model::built_in().unwrap());
    hero.add_parameter("pace", 1.0).unwrap();
    hero.add_machine(&machine).unwrap();
    let mut grown = 0;
    for frame in 0..2000 {
        let now = f64::from(frame) / 60.0;
        let (cue, before) = (
            Cue::set("pace", 1.0 + now.sin() / 4.0).at(now).fade(0.1),
            hero.state("base", now - 0.02).unwrap().map(str::to_owned),
        );
        let counted = allocation_counter::measure(|| {
            hero.cue(&cue).unwrap();
            hero.events(now - 1.0 / 60.0, now).unwrap();
            hero.pose(now);
            hero.forget_before(now);
        });
        let is_near_a_transition =
            [now, now + 0.02].iter().any(|&time| hero.clone().state("base", time).unwrap() != before.as_deref());
        assert!(counted.count_total == 0 || is_near_a_transition || frame < 300, "frame {frame}");
        grown += counted.bytes_current;
    }
    assert!(grown < 20_000, "{grown} bytes");
}
