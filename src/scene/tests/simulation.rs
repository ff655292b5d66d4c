//! Random machines against one that is stepped, as an engine would, ten thousand times a second.

use super::*;

const STEP: f64 = 1e-4;
const END: f64 = 2.5;
const STATES: usize = 4;
const SIGNS: [&str; 4] = [">", "<", ">=", "<="];

#[derive(Clone, Debug)]
struct State {
    seconds: f64,
    loops: bool,
    /// It plays a space over the first parameter, whose lap goes from a second to half of one.
    is_a_space: bool,
    speed_by: Option<usize>,
}

#[derive(Clone, Debug)]
struct Way {
    from: Option<usize>,
    to: usize,
    conditions: Vec<(usize, usize, f64)>,
    trigger: Option<usize>,
    exit: Option<f64>,
    during: Option<[f64; 2]>,
    fade: f64,
    phase: f64,
    again: bool,
    interruptible: bool,
    is_inertial: bool,
    is_synced: bool,
}

#[derive(Clone, Debug)]
enum Input {
    Fire(usize),
    Set(usize, f64, f64),
}

#[derive(Clone, Debug)]
struct Case {
    states: Vec<State>,
    ways: Vec<Way>,
    inputs: Vec<(f64, Input)>,
}

fn case(may_sync: bool) -> impl Strategy<Value = Case> {
    use prop::bool::weighted;
    use prop::option::weighted as maybe;
    let state = (0.2..1.0, any::<bool>(), weighted(0.25), maybe(0.3, 0..2_usize))
        .prop_map(|(seconds, loops, is_a_space, speed_by)| State { seconds, loops, is_a_space, speed_by });
    let conditions = prop::collection::vec((0..2_usize, 0..SIGNS.len(), 0.5..2.0), 0..2);
    let timing = (maybe(0.4, 0.05..1.4), maybe(0.25, (0.0..1.0, 0.05..1.0)), 0.0..0.4, maybe(0.3, 0.0..0.9));
    let flags = (weighted(0.3), weighted(0.7), weighted(0.3), weighted(0.3));
    let way = (maybe(0.85, 0..STATES), 0..STATES, conditions, maybe(0.4, 0..2_usize), timing, flags).prop_map(
        move |(
            from,
            to,
            conditions,
            trigger,
            (exit, during, fade, phase),
            (again, interruptible, is_inertial, is_synced),
        )| Way {
            from,
            to,
            conditions,
            trigger,
            exit,
            during: during.map(|(from, length): (f64, f64)| [from, from + length]),
            fade,
            phase: phase.unwrap_or(0.0),
            again,
            interruptible,
            is_inertial,
            is_synced: is_synced && may_sync,
        },
    );
    let input = prop_oneof![
        (0..2_usize).prop_map(Input::Fire),
        (0..2_usize, 0.5..2.0, maybe(0.7, 0.0..1.0)).prop_map(|(index, to, fade)| Input::Set(
            index,
            to,
            fade.unwrap_or(0.0)
        ))
    ];
    let parts = (
        prop::collection::vec(state, STATES),
        prop::collection::vec(way, 4..10),
        prop::collection::vec((0.0..END, input), 0..10),
    );
    parts.prop_map(|(states, ways, mut inputs)| {
        inputs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Case { states, ways, inputs }
    })
}

impl Case {
    fn scene(&self) -> Scene {
        let mut text = "parameters = { p0 = 1, p1 = 1 }\nlayer = [{ name = 'base' }, { name = 'over', weight = 0.5 }]\nspace = [{ name = 'space', parameters = ['p0'], \
            samples = [{ clip = 'Slide', at = [0.5] }, { clip = 'Bend', at = [2], speed = 2 }] }]\n[[actor.machine]]\ntriggers = ['t0', 't1']\n".to_owned();
        for (index, state) in self.states.iter().enumerate() {
            let clip = format!("'{}'\nrange = [0, {}]", ["Slide", "Bend", "Ease", "Grow"][index], state.seconds);
            let source = if state.is_a_space { "'space'" } else { &clip };
            text += &format!("[[actor.machine.state]]\nname = '{index}'\nloop = {}\nplay = {source}\n", state.loops);
            text.extend(state.speed_by.map(|index| format!("speed_by = 'p{index}'\n")));
        }
        for way in &self.ways {
            let compared =
                way.conditions.iter().map(|(index, sign, number)| format!("p{index} {} {number}", SIGNS[*sign]));
            let when: Vec<String> = compared.chain(way.trigger.map(|index| format!("t{index}"))).collect();
            let Way { to, fade, phase, again, interruptible, is_inertial, is_synced, .. } = way;
            text += &format!(
                "[[actor.machine.transition]]\nfrom = '{}'\nto = '{to}'\nwhen = {when:?}\nfade = {fade}\nphase = {phase}\nagain = {again}\n\
                 interruptible = {interruptible}\ninertial = {is_inertial}\nsync = {is_synced}\n",
                way.from.map_or("*".into(), |from| from.to_string())
            );
            text.extend(way.exit.map(|exit| format!("exit = {exit}\n")));
            text.extend(way.during.map(|during| format!("during = {during:?}\n")));
        }
        let mut scene = arm_scene(&text);
        self.cues().into_iter().for_each(|cue| scene.append(cue).unwrap());
        scene.rebuilt(scene.spec.clone()).unwrap()
    }

    fn cues(&self) -> Vec<Cue> {
        let cue = |(at, input): &(f64, Input)| match input {
            Input::Fire(index) => vec![
                Cue::fire(format!("t{index}")).at(*at),
                Cue::play("Bend").layer("over").looping(Looping::Once).at(*at).fade(0.3).inertial(),
            ],
            Input::Set(index, to, fade) => vec![Cue::set(format!("p{index}"), *to).at(*at).fade(*fade)],
        };
        self.inputs.iter().flat_map(cue).collect()
    }

    fn parameter(&self, index: usize, time: f64) -> f64 {
        let ramp = |(at, from, to, fade): (f64, f64, f64, f64), time: f64| {
            if time >= at + fade { to } else { from + (to - from) * (time - at) / fade }
        };
        let mut latest = (0.0, 1.0, 1.0, 0.0);
        for (at, input) in &self.inputs {
            match *input {
                Input::Set(known, to, fade) if known == index && *at <= time => {
                    latest = (*at, ramp(latest, *at), to, fade)
                }
                _ => {}
            }
        }
        ramp(latest, time)
    }
}

/// An engine's machine, which looks at its transitions once a step.
struct Stepped<'a> {
    case: &'a Case,
    state: usize,
    since: f64,
    way_in: Option<&'a Way>,
    triggers: [bool; 2],
    heard: usize,
    entered_now: Vec<usize>,
}

impl<'a> Stepped<'a> {
    fn hear(&mut self, time: f64) {
        for (_, input) in self.case.inputs[self.heard..].iter().take_while(|(at, _)| *at <= time) {
            self.heard += 1;
            if let Input::Fire(index) = input {
                self.triggers[*index] = true;
            }
        }
    }

    fn holds(&self, way: &Way, time: f64, [before, laps]: [f64; 2]) -> bool {
        let compares = |&(index, sign, number): &(usize, usize, f64)| {
            (self.case.parameter(index, time + 1e-9) > number) == (sign % 2 == 0)
        };
        let passes = |exit: f64| {
            let latest = if exit > 1.0 { exit } else { exit + (laps - exit).floor().max(0.0) };
            before < latest && latest <= laps
        };
        let is_held_back = self.way_in.is_some_and(|entry| !entry.interruptible && time < self.since + entry.fade);
        way.from.map_or(way.again || way.to != self.state, |from| from == self.state && !is_held_back)
            && way.trigger.is_none_or(|index| self.triggers[index])
            && way.exit.is_none_or(passes)
            && way.during.is_none_or(|[from, to]| (from..=to).contains(&laps))
            && way.conditions.iter().all(compares)
    }

    fn next(&mut self) -> Option<(f64, &'a Way)> {
        let (state, mut laps) = (&self.case.states[self.state], [self.way_in.map_or(0.0, |way| way.phase); 2]);
        let mut ways: Vec<&'a Way> = self.case.ways.iter().collect();
        ways.sort_by_key(|way| way.from.is_some());
        self.hear(self.since);
        let waits: Vec<bool> =
            ways.iter().map(|way| self.entered_now.contains(&way.to) && self.holds(way, self.since, laps)).collect();
        let since = self.since;
        for time in (0..).map(|step| since + f64::from(step) * STEP).take_while(|time| *time < END + 0.1) {
            self.hear(time);
            let is_due = |(way, waits): &(&&Way, &bool)| {
                (!**waits || time >= self.since + 1.0 / 60.0) && self.holds(way, time, laps)
            };
            if let Some((way, _)) = ways.iter().zip(&waits).find(is_due) {
                return Some((time, way));
            }
            let parameter = |index: usize| self.case.parameter(index, time + STEP / 2.0);
            let lap = if state.is_a_space { 1.0 - (parameter(0) - 0.5) / 3.0 } else { state.seconds };
            laps = [laps[1], laps[1] + STEP * state.speed_by.map_or(1.0, parameter) / lap];
        }
        None
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// The steps start anew at each exact moment, or their lateness would add up.
    #[test]
    fn a_machine_takes_the_transitions_of_one_that_is_stepped(case in case(false)) {
        let scene = case.scene();
        let entries: Vec<_> = scene.actors[0].entries([0.0, END]).skip(1).collect();
        let mut stepped = Stepped { case: &case, state: 0, since: 0.0, way_in: None, triggers: [false; 2], heard: 0, entered_now: vec![0] };
        for entry in entries {
            let (time, way) = stepped.next().unwrap();
            prop_assert!(way.to.to_string() == entry.name && (time - entry.time).abs() < 4.0 * STEP, "{entry:?}, and stepped {way:?} at {time}");
            way.trigger.into_iter().for_each(|index| stepped.triggers[index] = false);
            stepped.entered_now.retain(|_| entry.time == stepped.since);
            stepped.entered_now.push(way.to);
            stepped = Stepped { state: way.to, since: entry.time, way_in: Some(way), ..stepped };
        }
        let left_over = stepped.next().filter(|(time, _)| *time < END - 4.0 * STEP);
        prop_assert!(left_over.is_none(), "{left_over:?}");
    }

    #[test]
    fn the_order_of_evaluation_makes_no_difference(
        case in case(true),
        glances in prop::collection::vec(0.0..2.0 * END, 24),
        forgets in any::<bool>(),
    ) {
        let scene = case.scene();
        let mut character = scene.character("arm").unwrap();
        let mut latest = 0.0;
        for (cue, glance) in case.cues().iter().zip(glances.iter().cycle()) {
            character.pose(*glance);
            character.cue(cue).unwrap();
            if forgets {
                latest = cue.at.unwrap();
                character.forget_before(latest);
            }
        }
        let shared = character.clone();
        for time in glances.iter().map(|glance| latest + glance) {
            let (expected, mut palette) = (scene.frame_at(time), vec![Default::default(); 3]);
            prop_assert_eq!(shared.state("base", time).unwrap(), scene.actors[0].state_name(0, time));
            pose_all(std::slice::from_ref(&shared), time, &mut palette).unwrap();
            for found in [character.pose(time).skin_palette(), &palette] {
                let numbers = found.as_flattened().as_flattened().iter().zip(expected.poses[0].palette.as_flattened().as_flattened());
                let worst = numbers.map(|(found, expected)| (found - expected).abs()).fold(0.0, f32::max);
                prop_assert!(worst < 1e-3, "{worst} at {time}");
            }
        }
    }
}
