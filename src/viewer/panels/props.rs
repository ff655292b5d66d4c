//! Arrows and rings that place the selected actor.

use std::f32::consts::TAU;

use egui::{Align2, FontId, Pos2, Rect, Response, Shape, Stroke, Ui, Vec2};
use glam::{Mat4, Quat, Vec3};

use super::projection::projected;
use super::{Desk, theme, widgets};
use crate::scene::file::{self, Scale};
use crate::viewer::editor::timeline::Transport;
use crate::viewer::editor::{Command, Editor, props};

/// In points.
const ARROW: f32 = 74.0;
const RING: f32 = 42.0;
const REACH: f32 = 8.0;
const RING_SEGMENTS: u32 = 48;

#[derive(Clone, Copy, PartialEq)]
struct Handle {
    axis: usize,
    turns: bool,
}

/// A spot on a handle.
#[derive(Clone, Copy)]
struct Spot {
    handle: Handle,
    at: Pos2,
    /// How far it moves on screen for a unit of the carrier's space, or for a radian.
    way: Vec2,
    is_behind: bool,
}

/// What was grabbed, and the actor's placement then.
struct Grip {
    spot: Spot,
    pressed: Pos2,
    position: Vec3,
    rotation: Quat,
}

#[derive(Default)]
pub struct Handles {
    grip: Option<Grip>,
}

impl Handles {
    /// Returns whether they have the pointer's drag.
    pub fn show(&mut self, ui: &Ui, desk: &mut Desk, response: &Response, view: Rect) -> bool {
        let (editor, actor) = (desk.editor, desk.editor.selected_spec());
        let placed = file::transform(actor.position, actor.rotation, Scale::Even(1.0));
        let carrier = props::carrier(editor.scene(), editor.stage.frame(), editor.selection.actor());
        let handles = outlines(editor, view, carrier, placed.translation, placed.rotation).unwrap_or_default();
        let nearest = |pointer: Pos2| {
            let spots = handles.iter().flatten().filter(|spot| !spot.is_behind && spot.at.distance(pointer) < REACH);
            spots.min_by(|a, b| a.at.distance(pointer).total_cmp(&b.at.distance(pointer))).copied()
        };
        if response.drag_started_by(egui::PointerButton::Primary)
            && let Some(pressed) = ui.input(|input| input.pointer.press_origin())
            && let Some(spot) = nearest(pressed)
        {
            self.grip = Some(Grip { spot, pressed, position: placed.translation, rotation: placed.rotation });
            desk.send(Command::Transport(Transport::Scrub(editor.clock.time())));
        }
        self.grip.take_if(|_| !response.dragged());
        if let Some((grip, pointer)) = self.grip.as_ref().zip(response.interact_pointer_pos()) {
            grip.drag_to(pointer, desk);
        }
        let lit = self.grip.as_ref().map(|grip| grip.spot).or_else(|| nearest(response.hover_pos()?));
        for spots in &handles {
            paint(ui, spots, lit.map(|spot| spot.handle));
        }
        self.grip.is_some()
    }
}

impl Grip {
    fn drag_to(&self, pointer: Pos2, desk: &mut Desk) {
        let Spot { handle, way, .. } = self.spot;
        let (amount, axis) = ((pointer - self.pressed).dot(way) / way.length_sq(), Vec3::AXES[handle.axis]);
        if !amount.is_finite() {
            return;
        }
        desk.edit_actor(|_, actor| match handle.turns {
            true => actor.rotation = props::degrees(self.rotation * Quat::from_axis_angle(axis, amount)),
            false => actor.position = (self.position + self.rotation * axis * amount).to_array().map(props::tidy),
        });
    }
}

/// The spots of each ring, then of each arrow. They keep their size on screen.
fn outlines(editor: &Editor, view: Rect, carrier: Mat4, position: Vec3, rotation: Quat) -> Option<Vec<Vec<Spot>>> {
    let (camera, origin) = (editor.stage.look().camera, carrier.transform_point3(position));
    let step = camera.rotation() * Vec3::X * camera.distance() * 0.01;
    let center = projected(origin, view, editor)?;
    let points_a_unit = projected(origin + step, view, editor)?.distance(center) / step.length();
    let own = |way: Vec3| carrier.transform_vector3(rotation * way);
    let on_screen = |way: Vec3| {
        let seen = camera.rotation().inverse() * way * points_a_unit;
        (Vec2::new(seen.x, -seen.y), seen.z)
    };
    let toward = |way: Vec3| on_screen(own(way).normalize_or_zero() / points_a_unit);
    let ring = |axis: usize| {
        let spot = |segment: u32| {
            let turn = Quat::from_axis_angle(Vec3::AXES[axis], TAU * segment as f32 / RING_SEGMENTS as f32);
            let [(out, depth), (along, _)] = [1, 2].map(|next| toward(turn * Vec3::AXES[(axis + next) % 3]));
            // Where the ring is seen end on, a short way would turn it wildly.
            let way = along.normalized() * RING;
            Spot { handle: Handle { axis, turns: true }, at: center + out * RING, way, is_behind: depth < -0.3 }
        };
        (0..=RING_SEGMENTS).map(spot).collect()
    };
    let arrow = |axis: usize| {
        let (out, way) = (toward(Vec3::AXES[axis]).0, on_screen(own(Vec3::AXES[axis])).0);
        let handle = Handle { axis, turns: false };
        let spot = |sixteenths: u32| Spot {
            handle,
            at: center + out * ARROW * sixteenths as f32 / 16.0,
            way,
            is_behind: false,
        };
        // One that points at the camera cannot be dragged.
        (3..=16).filter(|_| out.length() > 0.2).map(spot).collect()
    };
    Some((0..3).map(ring).chain((0..3).map(arrow)).collect())
}

fn paint(ui: &Ui, spots: &[Spot], lit: Option<Handle>) {
    let Some(last) = spots.last() else { return };
    let is_lit = lit == Some(last.handle);
    let color = if is_lit { theme::TEXT } else { theme::AXES[last.handle.axis] };
    for run in spots.split(|spot| spot.is_behind) {
        let width = if is_lit { 3.0 } else { 2.0 };
        ui.painter().add(Shape::line(run.iter().map(|spot| spot.at).collect(), Stroke::new(width, color)));
    }
    if !last.handle.turns {
        let way = last.way.normalized();
        widgets::arrow(ui, last.at, way * 6.0, color);
        let name = ["x", "y", "z"][last.handle.axis];
        ui.painter().text(last.at + way * 14.0, Align2::CENTER_CENTER, name, FontId::proportional(12.0), color);
    }
}
