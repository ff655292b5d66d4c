//! Places and headings on the ground.

use glam::{DVec2, DVec3, Mat4, Vec3};

/// Which of the model's axes is up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ground {
    #[default]
    YUp,
    ZUp,
}

impl Ground {
    pub const BOTH: [Self; 2] = [Self::YUp, Self::ZUp];

    pub fn up(self) -> Vec3 {
        if self == Self::YUp { Vec3::Y } else { Vec3::Z }
    }

    /// In two axes such that a positive turn about the up axis takes the first to the second.
    pub fn flatten(self, point: Vec3) -> DVec2 {
        let point = point.as_dvec3();
        if self == Self::YUp { DVec2::new(point.z, point.x) } else { point.truncate() }
    }

    pub fn lift(self, point: DVec2) -> Vec3 {
        let point = point.as_vec2();
        if self == Self::YUp { Vec3::new(point.y, 0.0, point.x) } else { point.extend(0.0) }
    }
}

/// A move over the ground: a turn in radians, and then a shift.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stride {
    pub shift: DVec2,
    pub turn: f64,
    /// The height that is gained, in a climb.
    pub rise: f64,
}

pub fn turned(point: DVec2, turn: f64) -> DVec2 {
    if turn == 0.0 { point } else { DVec2::from_angle(turn).rotate(point) }
}

/// From the length of an arc, along its first direction, to its chord.
fn chord(turn: f64) -> DVec2 {
    if turn == 0.0 { DVec2::X } else { DVec2::from_angle(turn / 2.0) * ((turn / 2.0).sin() / (turn / 2.0)) }
}

impl Stride {
    /// Its three numbers on the ground, for mixing.
    pub fn numbers(self) -> DVec3 {
        self.shift.extend(self.turn)
    }

    pub fn of(numbers: DVec3) -> Self {
        Self { shift: numbers.truncate(), turn: numbers.z, rise: 0.0 }
    }

    /// `next` is in the axes that this one ends in.
    pub fn then(self, next: Self) -> Self {
        Self {
            shift: self.shift + turned(next.shift, self.turn),
            turn: self.turn + next.turn,
            rise: self.rise + next.rise,
        }
    }

    pub fn inverse(self) -> Self {
        Self { shift: -turned(self.shift, -self.turn), turn: -self.turn, rise: -self.rise }
    }

    /// The steady arc that ends here: its length along its first direction, and its turn. Arcs can be scaled and added.
    pub fn arc(self) -> DVec3 {
        let chord = chord(self.turn);
        (DVec2::new(chord.x, -chord.y).rotate(self.shift) / chord.length_squared().max(1e-6)).extend(self.turn)
    }

    pub fn along(arc: DVec3) -> Self {
        Self { shift: chord(arc.z).rotate(arc.truncate()), turn: arc.z, rise: 0.0 }
    }

    pub fn offset(self, ground: Ground) -> Vec3 {
        ground.lift(self.shift) + ground.up() * self.rise as f32
    }

    pub fn matrix(self, ground: Ground) -> Mat4 {
        let turn = (self.turn % std::f64::consts::TAU) as f32;
        let mut matrix = if turn == 0.0 { Mat4::IDENTITY } else { Mat4::from_axis_angle(ground.up(), turn) };
        matrix.w_axis = self.offset(ground).extend(1.0);
        matrix
    }
}
