//! What a game does with the library: load once, cue on input, and read poses every frame.
//!
//! `cargo run --example game --no-default-features`

use std::sync::Arc;

use rigview::{
    Character, Cue, Error, Layer, Looping, Machine, Mesh, Model, Pose, SkinMatrix, Space, State, Transform, Transition,
};

const FRAME: f64 = 1.0 / 60.0;

fn main() -> Result<(), Error> {
    let model = Arc::new(Model::built_in()?);
    for mesh in model.meshes() {
        println!("upload {} vertices and {} indices", mesh.positions().len(), mesh.indices().len());
    }
    hero(&model)?;
    army(&model)
}

/// A scene file that the window saved gives the same: `Scene::load("hero.toml")?.character("hero")`.
fn character(model: &Arc<Model>) -> Result<Character, Error> {
    let mut hero = Character::new(model.clone());
    hero.add_layer(&Layer::new("arms").mask("Spine1"))?;
    hero.add_space(&Space::new("move").parameter("speed").sample("Idle").sample("Walk").sample("Run"))?;
    hero.cue(&Cue::play("move"))?;
    let arms = Machine::new()
        .layer("arms")
        .trigger("punch")
        .state(State::new("Rest").stop())
        .state(State::new("Punch").looping(Looping::Once))
        .transition(Transition::new("Rest", "Punch").when("punch").fade(0.1))
        .transition(Transition::new("Punch", "Rest").exit(0.8).fade(0.3).inertial());
    hero.add_machine(&arms)?;
    hero.set_events("Punch", &[("hit", 0.35)])?;
    Ok(hero)
}

fn hero(model: &Arc<Model>) -> Result<(), Error> {
    let (head, left_hand, right_hand) = (model.node("Head")?, model.node("LeftHand")?, model.node("RightHand")?);
    let mut hero = character(model)?;
    hero.set_override(head, Transform { scale: [1.2; 3], ..Transform::IDENTITY })?;
    // The game moves the character, by as much as its clips say.
    hero.set_in_place(true);

    let (mut distance, mut locals) = (0.0, Vec::new());
    for frame in 0..180 {
        let now = f64::from(frame) * FRAME;
        let (is_running, punches) = (now >= 1.0, frame == 90);

        // The game says what the player does, and the space and the machine choose the clips.
        hero.cue(&Cue::set("speed", if is_running { 3.0 } else { 1.2 }).at(now).fade(0.3))?;
        if punches {
            hero.cue(&Cue::fire("punch").at(now))?;
        }
        for event in hero.events(now - FRAME, now)? {
            println!("{:.2} s: {}, in the state {:?}", event.time, event.name, hero.state(event.layer, event.time)?);
        }
        distance += hero.travel(now - FRAME, now)[2];
        hero.forget_before(now);

        // Targets are in the character's own space: a signpost 8 m along the road, and a rail while it walks.
        hero.look_at(head, [1.0, 1.6, 8.0 - distance], 0.7)?;
        hero.reach(left_hand, [0.35, 1.1, 0.25], if is_running { 0.0 } else { 1.0 })?;

        let pose = hero.pose_with_locals(now, &mut locals);
        if let Some([.., x, y, z, _]) = pose.world_matrix_of(right_hand).filter(|_| frame % 30 == 0) {
            let turn = 2.0 * locals[head.index()].rotation[3].abs().min(1.0).acos().to_degrees();
            let meshes = model.meshes().filter(|mesh| pose.shows(mesh));
            let top = meshes.map(|mesh| highest_vertex(&mesh, pose)).fold(0.0, f32::max);
            println!(
                "{now:.1} s: {distance:.2} m along, {top:.2} m tall, head turned {turn:2.0}°, sword at {x:5.2} {y:5.2} {z:5.2}"
            );
        }
    }
    Ok(())
}

/// What a vertex shader does, for the height alone.
fn highest_vertex(mesh: &Mesh, pose: &Pose) -> f32 {
    let palette = &pose.skin_palette()[mesh.palette_range()];
    let height = |(vertex, &position): (usize, &[f32; 3])| {
        let mut position = position;
        for ([offsets, _], weight) in mesh.morph_targets().zip(pose.morph_weights_of(mesh.node()).unwrap_or_default()) {
            let offset = offsets.get(vertex).unwrap_or(&[0.0; 3]);
            position = [0, 1, 2].map(|axis| position[axis] + offset[axis] * weight);
        }
        let joints = mesh.joints().get(vertex).unwrap_or(&[0; 4]);
        let weights = mesh.weights().get(vertex).unwrap_or(&[1.0, 0.0, 0.0, 0.0]);
        let moved = |&joint: &u16| {
            let [x, y, z, offset] = palette[usize::from(joint)][1];
            x * position[0] + y * position[1] + z * position[2] + offset
        };
        joints.iter().map(moved).zip(weights).map(|(height, weight)| height * weight).sum::<f32>()
    };
    mesh.positions().iter().enumerate().map(height).fold(0.0, f32::max)
}

/// A thousand characters into one buffer, on all cores.
fn army(model: &Arc<Model>) -> Result<(), Error> {
    let mut army = vec![Character::new(model.clone()); 1000];
    for (rank, soldier) in (0..).zip(&mut army) {
        soldier.cue(&Cue::play(if rank % 3 == 0 { "Run" } else { "Walk" }).start(f64::from(rank) * 0.37))?;
    }
    let mut palettes = vec![SkinMatrix::default(); army.len() * model.joint_names().count()];
    rigview::pose_all(&army, 0.5, &mut palettes)?;
    println!("upload {} matrices for {} soldiers", palettes.len(), army.len());
    Ok(())
}
