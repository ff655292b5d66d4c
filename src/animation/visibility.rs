//! Which nodes show. Few clips key this, so it stays out of the vector stages.

use super::{Channel, Fades, Layer, Property, Rig};

/// Sets each node's entry. A fade switches half way, a space goes by its heaviest clip, and additive layers have no say.
pub fn shown_nodes(rig: &Rig, layers: &[Layer], time: f64, showing: &mut Vec<usize>, shown: &mut [f32]) {
    for (shown, node) in shown.iter_mut().zip(rig.skeleton.nodes()) {
        *shown = node.visible.into();
    }
    for layer in layers.iter().filter(|layer| !layer.additive) {
        layer.showing(time, showing);
        let plays = || showing.iter().map(|&play| &layer.plays()[play]);
        if !plays().any(|play| rig.clips_of(play.source).any(|clip| rig.clips[clip].keys_visibility)) {
            continue;
        }
        for (node, below) in shown.iter_mut().enumerate().filter(|(node, _)| layer.moves(*node)) {
            let (mut value, mut driven) = (*below, false);
            for play in plays() {
                let keyed = layer.lead(rig, showing, play, time).and_then(|(clip, time)| {
                    Some(rig.clips[clip].track(Channel::new(node, Property::Visibility))?.sample(time as f32).x)
                });
                let weight = match (layer.fades, keyed) {
                    (Fades::PerBone, None) if !play.is_stop() => 0.0,
                    (Fades::PerBone, Some(_)) if !driven => 1.0,
                    _ => play.weight(time),
                };
                driven |= keyed.is_some();
                value += (keyed.unwrap_or(*below) - value) * weight;
            }
            *below += (value - *below) * layer.weight_at(rig.locomotion, time);
        }
    }
    for (index, node) in rig.skeleton.nodes().iter().enumerate() {
        let under_hidden = node.inherits_visibility && node.parent.is_some_and(|parent| shown[parent] == 0.0);
        shown[index] = (shown[index] >= 0.5 && !under_hidden).into();
    }
}
