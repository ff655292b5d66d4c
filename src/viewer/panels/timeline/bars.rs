//! A layer's plays as bars: each rises over its fade, and ends where the next has fully faded in.

use egui::{Align2, Color32, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::axis::Span;
use crate::animation::{Fades, Layer, Looping, Play, Source};
use crate::viewer::editor::Editor;
use crate::viewer::panels::theme;
use crate::viewer::panels::widgets::clipped_text;

const BAR: Color32 = Color32::from_rgb(0x3d, 0x44, 0x52);
const MAX_BARS: usize = 400;
/// How far from the top of a slope a press still takes the fade, in points.
const EDGE: f32 = 5.0;

pub struct Bar {
    pub play: Play,
    lane: Rect,
    /// Where it starts, has faded in, starts to fade out and has gone.
    corners: [f32; 4],
    /// How much of the pose it gives now.
    share: f32,
    /// The name of the state that it plays for.
    state: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Body,
    Fade,
}

/// Those in view, oldest first.
pub fn of(editor: &Editor, index: usize, layer: &Layer, row: Rect, span: Span) -> Vec<Bar> {
    let (actor, now, plays) = (editor.selected(), editor.clock.time(), layer.plays());
    let (mut in_view, mut showing) = (Vec::new(), Vec::new());
    layer.showing(span.start, &mut in_view);
    in_view.extend(layer.started(span.start).len()..layer.started(span.end()).len());
    layer.showing(now, &mut showing);
    let competes = |a: Source, b: Source| layer.fades == Fades::Pose || a == b || actor.rig().share_a_channel(a, b);
    // On a per-bone layer, clips that start with different bones get half the row each.
    let sources = || plays.iter().filter(|play| !play.is_stop()).map(|play| play.source);
    let splits = |first: &Source| sources().take(64).any(|other| !competes(*first, other));
    let upper = sources().next().filter(splits);
    let machine = actor.machine_on(index);
    let state_of = |play: &Play| Some(actor.state_name(machine.filter(|_| play.cue.is_none())?, play.at)?.to_owned());
    let bar = |index: usize| {
        let play = plays[index];
        if play.is_stop() {
            let [start, gone] = [play.at, play.at + play.easing()].map(|time| span.x(row, time));
            return Bar {
                play,
                lane: row,
                corners: [start, gone, gone + 5.0 * EDGE, gone + 5.0 * EDGE],
                share: 0.0,
                state: None,
            };
        }
        let next = plays[index + 1..].iter().take(64).find(|next| next.is_stop() || competes(play.source, next.source));
        let [leaving, gone] = next.map_or([f64::MAX; 2], |next| [next.at, next.at + next.easing()]);
        let share =
            layer.shares(now, &showing, |other| competes(play.source, other)).find(|(known, _)| *known == index);
        let lane = match upper.map(|upper| competes(upper, play.source)) {
            None => row,
            Some(true) => row.with_max_y(row.center().y),
            Some(false) => row.with_min_y(row.center().y),
        };
        let corners = [play.at, play.at + play.easing(), leaving, gone].map(|time| span.x(row, time));
        Bar {
            play,
            lane,
            corners,
            share: share.map_or(0.0, |(_, share)| share * layer.weight_at(&actor.locomotion, now)),
            state: state_of(&play),
        }
    };
    in_view[in_view.len().saturating_sub(MAX_BARS)..].iter().copied().map(bar).collect()
}

/// An edge wins over a body, and a later play over an earlier. A machine's plays cannot be moved.
pub fn under(bars: &[Bar], pointer: Pos2) -> Option<(Play, Part)> {
    let in_lane = || bars.iter().rev().filter(|bar| bar.play.cue.is_some() && bar.lane.y_range().contains(pointer.y));
    let edge = in_lane().find(|bar| bar.play.at > 0.0 && (bar.corners[1] - pointer.x).abs() <= EDGE);
    let body = || in_lane().find(|bar| (bar.corners[0]..bar.corners[3]).contains(&pointer.x));
    edge.map(|bar| (bar.play, Part::Fade)).or_else(|| Some((body()?.play, Part::Body)))
}

pub fn paint(ui: &Ui, editor: &Editor, bars: &[Bar]) {
    for bar in bars.iter().filter(|bar| !bar.play.is_stop()) {
        let fill = BAR.lerp_to_gamma(theme::ACCENT_DIM, bar.share.min(1.0));
        ui.painter().add(Shape::convex_polygon(bar.outline(), fill, Stroke::new(1.0, theme::WELL)));
    }
    let selected = editor.selected_play().and_then(|(_, play)| play.cue);
    for bar in bars {
        let [start, full, leaving, _] = bar.corners;
        let has_handle = selected.is_some() && bar.play.cue == selected;
        if has_handle {
            ui.painter().add(Shape::closed_line(bar.outline(), Stroke::new(1.0, theme::ACCENT)));
            ui.painter().rect_filled(
                Rect::from_center_size(pos2(full, bar.lane.top() + 4.0), vec2(5.0, 8.0)),
                1.0,
                theme::TEXT,
            );
        }
        let clear = if has_handle { full } else { start.midpoint(full) };
        let left = if bar.play.is_stop() { full + 2.0 } else { clear.max(bar.lane.left()) + 7.0 };
        let width = leaving.min(bar.lane.right()) - left;
        let (text, color) = match bar.state.as_deref().or(editor.selected().name_of(bar.play.source)) {
            Some(name) => (bar.label(name), theme::TEXT),
            None => ("stop".to_owned(), theme::FAINT),
        };
        if width > 22.0 {
            clipped_text(
                ui,
                pos2(left, bar.lane.center().y),
                Align2::LEFT_CENTER,
                &text,
                bar.lane.height().min(11.5),
                color,
                width + EDGE,
            );
        }
    }
}

impl Bar {
    fn outline(&self) -> Vec<Pos2> {
        let ([start, full, leaving, gone], lane) = (self.corners, self.lane);
        vec![
            pos2(start, lane.bottom()),
            pos2(full.min(gone), lane.top()),
            pos2(leaving.max(full).min(gone), lane.top()),
            pos2(gone, lane.bottom()),
        ]
    }

    fn label(&self, name: &str) -> String {
        let timing = self.play.timing;
        let speed = if matches!(timing.speed, 0.0 | 1.0) { String::new() } else { format!(" {}×", timing.speed) };
        let once = if timing.looping == Looping::Once && timing.speed != 0.0 { " once" } else { "" };
        let weight = if self.share > 0.0 { format!("  {:.0}%", self.share * 100.0) } else { String::new() };
        let synced = if self.play.is_synced { " · synced" } else { "" };
        format!("{name}{weight}{speed}{once}{synced}")
    }
}
