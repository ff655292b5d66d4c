//! What a game does with the library: load once, cue on input, read the skin palette every frame.
//!
//! `cargo run --example game --no-default-features`

use rigview::{Character, Cue, Error, Layer, Looping, Model};

fn main() -> Result<(), Error> {
    let mut hero = Character::new(Model::built_in()?);
    hero.add_layer(&Layer::new("arms").mask("Spine1"))?;

    for frame in 0..180 {
        let now = f64::from(frame) / 60.0;
        let (is_running, punches) = (now >= 1.0, frame == 90);

        // Asking for the clip that already loops does nothing, so this needs no state of its own.
        hero.cue(&Cue::play(if is_running { "Run" } else { "Walk" }).at(now).fade(0.3))?;
        if punches {
            hero.cue(&Cue::play("Punch").layer("arms").at(now).fade(0.1).looping(Looping::Once))?;
            hero.cue(&Cue::stop().layer("arms").at(now).fade(0.3).wait())?;
        }

        let pose = hero.pose(now);
        if let Some([.., x, y, z, _]) = pose.world_matrix("RightHand").filter(|_| frame % 15 == 0) {
            println!(
                "{now:.2} s: {} matrices to upload; the right hand is at {x:5.2} {y:5.2} {z:5.2}",
                pose.skin_palette().len()
            );
        }
    }
    Ok(())
}
