//! What changed between two versions of a controller.

use serde::Serialize;

use super::{Described, Section};
use crate::formats::files;
use crate::formats::graph::{FadeUnit, Graph, Layer, Motion, Transition};
use crate::text;

/// A part's name, and each of its settings in words.
type Part = (String, Vec<(&'static str, String)>);

#[derive(Serialize)]
pub struct GraphDiff {
    pub equal: bool,
    pub parameters: Section<Described>,
    pub layers: Section<Described>,
    pub states: Section<Described>,
    pub transitions: Section<Described>,
}

/// Where a state stands in the graph is no change.
pub fn diff_graphs(old: &Graph, new: &Graph) -> GraphDiff {
    let kinds: [fn(&Graph) -> Vec<Part>; 4] = [parameters, layers, states, transitions];
    let sections = kinds.map(|parts| compare(&parts(old), &parts(new)));
    let equal = sections.iter().all(|part| part.added.is_empty() && part.removed.is_empty() && part.changed.is_empty());
    let [parameters, layers, states, transitions] = sections;
    GraphDiff { equal, parameters, layers, states, transitions }
}

fn compare(old: &[Part], new: &[Part]) -> Section<Described> {
    let only_in = |these: &[Part], those: &[Part]| {
        these
            .iter()
            .filter(|(name, _)| those.iter().all(|(other, _)| other != name))
            .map(|(name, _)| name.clone())
            .collect()
    };
    let changes = |(name, now): &Part| {
        let (_, before) = old.iter().find(|(other, _)| other == name)?;
        let changed = before.iter().zip(now).filter(|(before, now)| before != now);
        let words: Vec<String> =
            changed.map(|((what, before), (_, now))| format!("{what} was {before}, and is {now}")).collect();
        (!words.is_empty()).then(|| Described { name: name.clone(), message: words.join("; ") })
    };
    Section { added: only_in(new, old), removed: only_in(old, new), changed: new.iter().filter_map(changes).collect() }
}

fn or_none(words: Option<impl ToString>) -> String {
    words.map(|words| words.to_string()).filter(|words| !words.is_empty()).unwrap_or_else(|| "none".into())
}

fn parameters(graph: &Graph) -> Vec<Part> {
    let numbers = graph.parameters.iter().map(|(name, value)| (name.clone(), vec![("it", value.to_string())]));
    numbers.chain(graph.triggers.iter().map(|name| (name.clone(), vec![("it", "a trigger".into())]))).collect()
}

fn layers(graph: &Graph) -> Vec<Part> {
    let part = |(index, layer): (usize, &Layer)| {
        let mask = layer.mask.as_ref().map(|mask| {
            let paths = mask.paths.iter().flatten().map(|path| files::bare_name(path).to_owned());
            paths.chain(mask.left_out.iter().map(|role| format!("not {role}"))).collect::<Vec<_>>().join(", ")
        });
        (
            layer.name.clone(),
            vec![
                ("its place", (index + 1).to_string()),
                ("the weight", layer.weight.to_string()),
                ("the weight's parameter", or_none(Some(layer.weight_by.join(" × ")))),
                ("pausing", (layer.pauses || layer.pauses_below).to_string()),
                ("additive", layer.is_additive.to_string()),
                ("the mask", or_none(mask)),
                ("the first state", or_none(layer.states.first().map(|state| &state.name))),
            ],
        )
    };
    graph.layers.iter().enumerate().map(part).collect()
}

fn in_words(motion: &Motion) -> String {
    match motion {
        Motion::Nothing(_) => "nothing".into(),
        Motion::Clip(link) if files::extension(&link.file) == "anim" => files::name(&link.file),
        Motion::Clip(link) if link.file.as_os_str().is_empty() => {
            let looping = link.looping.map(|looping| format!(" ({looping:?})").to_lowercase()).unwrap_or_default();
            let length = link.lasts.map(|seconds| format!(" in {seconds} s")).unwrap_or_default();
            format!("{}{length}{looping}", or_none(link.name.as_ref()))
        }
        Motion::Clip(link) => {
            format!("{} of {}", link.name.clone().unwrap_or_else(|| link.id.to_string()), files::name(&link.file))
        }
        Motion::Tree(tree) => {
            let children = tree
                .children
                .iter()
                .map(|child| format!("{} at {:?} ×{}", in_words(&child.motion), child.at, child.speed));
            let kind = if tree.pause.is_some() { "pausing " } else { "" };
            format!("a {kind}tree over {} ({})", tree.parameters.join(" and "), children.collect::<Vec<_>>().join(", "))
        }
    }
}

fn states(graph: &Graph) -> Vec<Part> {
    let all = graph.layers.iter().flat_map(|layer| layer.states.iter().enumerate().map(move |state| (layer, state)));
    all.map(|(layer, (index, state))| {
        let exits = layer.transitions.iter().filter(|transition| transition.from == Some(index));
        let order: Vec<&str> = exits.map(|transition| layer.states[transition.to].name.as_str()).collect();
        (
            format!("{}: {}", layer.name, state.name),
            vec![
                ("the motion", in_words(&state.motion)),
                ("the speed", state.speed.to_string()),
                ("the speed's parameter", or_none(state.speed_by.as_ref())),
                ("the order of its transitions", or_none(Some(order.join(", ")))),
            ],
        )
    })
    .collect()
}

fn transitions(graph: &Graph) -> Vec<Part> {
    let name = |layer: &Layer, transition: &Transition| {
        let from = transition.from.map_or("Any State", |state| &layer.states[state].name);
        format!("{}: {from} → {}", layer.name, layer.states[transition.to].name)
    };
    let settings = |transition: &Transition| {
        vec![
            ("the condition", or_none(Some(transition.when.join(" and ")))),
            ("the exit time", or_none(transition.exit)),
            (
                "the fade",
                format!("{} {}", transition.fade, if transition.unit == FadeUnit::Laps { "laps" } else { "s" }),
            ),
            ("at the end", transition.at_end.is_some().to_string()),
            ("automatic", (!transition.is_never_taken).to_string()),
            ("the priority", transition.cost.unwrap_or(1.0).to_string()),
            ("the offset", transition.phase.to_string()),
            ("interruptible", transition.is_interruptible.to_string()),
            (
                "interruption by the old state",
                or_none(transition.rivals.map(|turn| format!("{turn:?}").to_lowercase())),
            ),
            ("to itself", transition.again.to_string()),
        ]
    };
    let all =
        || graph.layers.iter().flat_map(|layer| layer.transitions.iter().map(move |transition| (layer, transition)));
    let names = text::distinct(all().map(|(layer, transition)| name(layer, transition)));
    names.into_iter().zip(all().map(|(_, transition)| settings(transition))).collect()
}
