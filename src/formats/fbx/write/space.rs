//! The unit and the axes that a file declares.

use glam::{Mat3, Mat4, Quat, Vec3};

use crate::model::Figure;

pub struct Space {
    /// The figure's node that this stands for, and that is not written.
    pub node: Option<usize>,
    pub centimetres_a_unit: f64,
    /// For right, up and front: the file's axis, and its sign.
    pub axes: [(i32, i32); 3],
    /// From the figure's model space to the file's.
    pub to_file: Mat4,
}

impl Space {
    /// That of the figure's own file. `upright` takes axes to axes.
    pub fn of(figure: &Figure, upright: Quat) -> Self {
        let skeleton = &figure.skeleton;
        let holds_all = |&node: &usize| skeleton.subtree(node).len() == skeleton.len();
        let is_unused = |&node: &usize| figure.bindings().iter().all(|binding| binding.node != node);
        let node = figure.conversions().next().filter(holds_all).filter(is_unused);
        let conversion = node.map_or(Mat4::IDENTITY, |node| skeleton.nodes()[node].rest.matrix());
        let to_world = Mat3::from_quat(upright) * Mat3::from_mat4(conversion);
        let axes = Vec3::AXES.map(|axis| {
            let in_the_file = to_world.transpose() * axis;
            let index = in_the_file.abs().max_position();
            (index as i32, in_the_file[index].signum() as i32)
        });
        // Six digits, so that a unit such as 2.54 comes back as it was written.
        let centimetres = f64::from(to_world.x_axis.length()) * 100.0;
        let centimetres_a_unit = format!("{centimetres:.5e}").parse().unwrap_or(centimetres);
        Self { node, centimetres_a_unit, axes, to_file: conversion.inverse() }
    }
}
