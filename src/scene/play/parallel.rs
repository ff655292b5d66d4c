//! Poses many characters on all cores.

use std::cell::Cell;
use std::sync::Mutex;

use glam::Mat4;

use super::Character;
use super::pose::Placed;
use crate::animation::{Evaluator, SkinMatrix};
use crate::error::{Result, ensure};
use crate::locking::lock;

/// Characters that a thread takes at a time: some ten microseconds of work.
const BATCH: usize = 24;

/// Writes the skin palettes of all the characters at `time` into `palettes`, one after another, on all cores.
///
/// Each palette is what [`Character::pose`] gives, and has an entry for each of its model's
/// [`joint_names`](crate::Model::joint_names). The models may differ. The work is done by the calling thread and
/// rayon's current pool. For world matrices or morph weights as well, call `pose` on each from your own threads.
///
/// ```
/// use std::sync::Arc;
/// use rigview::{Character, Cue, Model, SkinMatrix};
///
/// let model = Arc::new(Model::built_in()?);
/// let mut army = vec![Character::new(model.clone()); 100];
/// for (rank, soldier) in (0..).zip(&mut army) {
///     soldier.cue(&Cue::play("Walk").start(f64::from(rank) * 0.1))?;
/// }
/// let mut palettes = vec![SkinMatrix::default(); army.len() * model.joint_names().count()];
/// rigview::pose_all(&army, 0.5, &mut palettes)?;
/// assert!(palettes.ends_with(army[99].pose(0.5).skin_palette()));
/// # Ok::<(), rigview::Error>(())
/// ```
///
/// # Errors
/// If `palettes` is not exactly as long as all of them together. It is then left as it was.
pub fn pose_all(characters: &[Character], time: f64, mut palettes: &mut [SkinMatrix]) -> Result<()> {
    let joints = |characters: &[Character]| characters.iter().map(Character::joint_count).sum::<usize>();
    let (needed, given) = (joints(characters), palettes.len());
    ensure!(needed == given, "the palettes of these characters take {needed} matrices, and the buffer has {given}");
    let batches =
        characters.chunks(BATCH).map(|batch| (batch, palettes.split_off_mut(..joints(batch)).unwrap_or_default()));
    share_out(batches, rayon::current_num_threads(), |(batch, mut palettes), evaluator, placed| {
        for character in batch {
            let (actor, palette) =
                (character.actor.at(time), palettes.split_off_mut(..character.joint_count()).unwrap_or_default());
            evaluator.prefetch(&Default::default(), palette);
            character.actor.swing(placed, evaluator, time, &|_, _| Mat4::IDENTITY);
            placed.update(evaluator, actor, time, &Mat4::IDENTITY);
            evaluator.skin(&placed.world, actor.model.figure.bindings(), palette);
        }
        placed.swung.clear();
    });
    Ok(())
}

/// Each thread takes the next batch until none is left. The caller's starts at once, while the others wake.
pub fn share_out<T>(
    batches: impl ExactSizeIterator<Item = T> + Send,
    threads: usize,
    work: impl Fn(T, &mut Evaluator, &mut Placed) + Sync,
) {
    thread_local!(static PLACED: Cell<Placed> = Cell::default());
    let (helpers, batches) = (threads.min(batches.len()).saturating_sub(1), Mutex::new(batches));
    let next = || lock(&batches).next();
    let take_batches = || {
        let mut placed = PLACED.try_with(Cell::take).unwrap_or_default();
        Evaluator::with(|evaluator| std::iter::from_fn(next).for_each(|batch| work(batch, evaluator, &mut placed)));
        _ = PLACED.try_with(|kept| kept.set(placed));
    };
    if helpers == 0 {
        return take_batches();
    }
    rayon::in_place_scope(|scope| {
        (0..helpers).for_each(|_| scope.spawn(|_| take_batches()));
        take_batches();
    });
}
