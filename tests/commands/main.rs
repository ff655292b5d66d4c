//! Runs the built binary as users do. One test binary, since each costs a link.

mod capture;
mod check_and_diff;
mod collada;
mod convert;
mod edits;
mod fbx;
mod fidelity;
mod gltf;
mod godot;
mod guard;
mod handover;
mod imports;
mod layers;
mod library;
mod light;
mod locomotion;
mod machines;
mod manual;
mod packs;
mod pose;
mod recordings;
mod refusals;
mod released;
mod render;
mod rigs;
mod round_trip;
mod suites;
mod support;
mod unity;
mod vrm;
#[cfg(target_os = "linux")]
mod window;
