//! Where the states and the arrows of a graph lie.

use std::collections::HashMap;

use egui::{Pos2, Rect, Vec2, pos2, vec2};

use super::pages::{self, Door, Page};
use crate::animation::machine::Machine;
use crate::scene::file;

pub const STATE: Vec2 = vec2(100.0, 28.0);
const GRID: Vec2 = vec2(150.0, 56.0);
/// Between arrows that join the same two states.
const APART: f32 = 8.0;

pub struct Arrow {
    pub transition: usize,
    /// `None` is any state.
    pub from: Option<usize>,
    pub ends: [Pos2; 2],
}

#[derive(Default)]
pub struct Layout {
    /// Each on its own page.
    pub states: Vec<Pos2>,
    /// For each state, the door that it lies behind.
    pub behind: Vec<Option<usize>>,
    pub doors: Vec<Door>,
    /// Of the box that stands for any state.
    pub any: Pos2,
    pub arrows: Vec<Arrow>,
}

pub fn rect_at(place: Pos2) -> Rect {
    Rect::from_center_size(place, STATE)
}

impl Layout {
    pub fn of(spec: &file::Machine, machine: &Machine, page: Page) -> Self {
        let doors = pages::doors(spec, page);
        let behind = spec.state_names().map(|state| pages::door_to(spec, page, &doors, state)).collect();
        let mut layout = Self { states: places(spec, machine), behind, doors, ..Self::default() };
        let boxes = layout.shown().map(|(_, place)| place).chain(layout.doors.iter().filter_map(|door| door.place));
        layout.any = boxes.reduce(Pos2::min).unwrap_or_default() - vec2(GRID.x, 0.0);
        let mut joined: HashMap<[Option<usize>; 2], f32> = HashMap::new();
        for (index, transition) in machine.transitions.iter().enumerate() {
            let tails =
                transition.from.as_ref().map_or(vec![None], |states| states.iter().copied().map(Some).collect());
            for from in tails {
                let ends = [from, Some(transition.to)];
                let doors = ends.map(|state| layout.behind[state?]);
                let boxes = [0, 1].map(|end| doors[end].map(|door| spec.states.len() + door).or(ends[end]));
                let count = joined.entry(boxes).or_default();
                let is_elsewhere = doors[1]
                    .is_some_and(|door| doors[0] == doors[1] || (from.is_none() && layout.doors[door].place.is_none()));
                // One arrow stands for all that go through the same door.
                if !is_elsewhere && (doors == [None; 2] || *count == 0.0) {
                    let ends = layout.ends(from, transition.to, *count);
                    layout.arrows.push(Arrow { transition: index, from, ends });
                }
                *count += 1.0;
            }
        }
        layout
    }

    /// The states on this page.
    pub fn shown(&self) -> impl DoubleEndedIterator<Item = (usize, Pos2)> {
        self.states.iter().copied().enumerate().filter(|(state, _)| self.behind[*state].is_none())
    }

    /// Of the box that shows a state here.
    pub fn place(&self, state: Option<usize>) -> Pos2 {
        state.map_or(self.any, |state| self.behind[state].map_or(self.states[state], |door| self.door_place(door)))
    }

    pub fn door_place(&self, door: usize) -> Pos2 {
        self.doors[door].place.unwrap_or(self.any + vec2(0.0, GRID.y))
    }

    pub fn door_at(&self, point: Pos2) -> Option<usize> {
        (0..self.doors.len()).rfind(|&door| rect_at(self.door_place(door)).contains(point))
    }

    /// Each arrow keeps to its own right, so that the way back lies beside it. One to its own state lies above it.
    fn ends(&self, from: Option<usize>, to: usize, earlier: f32) -> [Pos2; 2] {
        let (tail, head) = (self.place(from), self.place(Some(to)));
        if tail.distance(head) < 1.0 {
            let above = head - vec2(0.0, STATE.y / 2.0 + APART * (earlier + 0.7));
            return [above - vec2(16.0, 0.0), above + vec2(16.0, 0.0)];
        }
        let way = (head - tail).normalized();
        let aside = -way.rot90() * APART * (earlier + 0.5);
        let to_the_edge = |way: Vec2| {
            let room = STATE / 2.0 - vec2(aside.x * way.x.signum(), aside.y * way.y.signum());
            (room.x / way.x.abs()).min(room.y / way.y.abs()).max(0.0)
        };
        [tail + aside + way * to_the_edge(way), head + aside - way * to_the_edge(-way)]
    }

    pub fn bounds(&self) -> Rect {
        let boxes = self.shown().map(|(_, place)| place).chain((0..self.doors.len()).map(|door| self.door_place(door)));
        boxes.fold(rect_at(self.any), |bounds, place| bounds.union(rect_at(place)))
    }

    /// `None` over no box, and `Some(None)` over that of any state.
    pub fn state_at(&self, point: Pos2) -> Option<Option<usize>> {
        let state = self.shown().rfind(|(_, place)| rect_at(*place).contains(point)).map(|(state, _)| Some(state));
        state.or((!self.states.is_empty() && rect_at(self.any).contains(point)).then_some(None))
    }

    pub fn arrow_at(&self, point: Pos2, reach: f32) -> Option<&Arrow> {
        let distance = |arrow: &&Arrow| {
            let ([tail, head], length) = (arrow.ends, arrow.ends[0].distance_sq(arrow.ends[1]).max(1e-3));
            point.distance(tail.lerp(head, ((point - tail).dot(head - tail) / length).clamp(0.0, 1.0)))
        };
        self.arrows.iter().filter(|arrow| distance(arrow) < reach).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

/// Those that the scene does not give go in columns, by how many transitions they are from the first state.
fn places(spec: &file::Machine, machine: &Machine) -> Vec<Pos2> {
    let (mut columns, mut reached) = (vec![None; spec.states.len()], std::collections::VecDeque::from([(0, 0)]));
    while let Some((state, column)) = reached.pop_front() {
        if columns[state].is_none() {
            columns[state] = Some(column);
            reached.extend(machine.exits[state].iter().map(|&index| (machine.transitions[index].to, column + 1)));
        }
    }
    let beyond = columns.iter().flatten().max().map_or(0, |last| last + 1);
    let given = spec.states.iter().filter_map(|state| state.position);
    let top = given.map(|[_, y]| y + GRID.y).reduce(f32::max).unwrap_or(0.0);
    let mut rows = vec![0_u16; beyond + 1];
    let place = |(state, column): (&file::State, Option<usize>)| {
        state.position.map(Pos2::from).unwrap_or_else(|| {
            let column = column.unwrap_or(beyond);
            rows[column] = rows[column].saturating_add(1);
            // Every other column is half a row lower, so that arrows which skip one do not run through it.
            pos2(column as f32 * GRID.x, top + (f32::from(rows[column] - 1) + (column % 2) as f32 / 2.0) * GRID.y)
        })
    };
    spec.states.iter().zip(columns).map(place).collect()
}
