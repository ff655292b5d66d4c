//! Keeps the clips that were used last, up to a size.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Weak};

use super::clip_file::Loaded;

#[derive(Debug)]
pub struct Cache {
    most_bytes: usize,
    bytes: usize,
    /// Oldest first.
    kept: VecDeque<Kept>,
    /// Also finds a file that has been dropped from `kept` but still plays somewhere.
    alive: HashMap<usize, Weak<Loaded>>,
}

#[derive(Debug)]
struct Kept {
    loaded: Arc<Loaded>,
    bytes: usize,
}

impl Cache {
    pub fn new(most_bytes: usize) -> Self {
        Self { most_bytes, bytes: 0, kept: VecDeque::new(), alive: HashMap::new() }
    }

    pub fn get(&self, file: usize) -> Option<Arc<Loaded>> {
        self.alive.get(&file)?.upgrade()
    }

    /// Returns the copy that is already in use, if two threads have read the file at once.
    pub fn register(&mut self, file: usize, loaded: Arc<Loaded>) -> Arc<Loaded> {
        self.get(file).unwrap_or_else(|| {
            self.alive.insert(file, Arc::downgrade(&loaded));
            loaded
        })
    }

    /// Makes it the newest, which stays whatever its size.
    pub fn keep(&mut self, loaded: &Arc<Loaded>) {
        let place = self.kept.iter().rposition(|kept| Arc::ptr_eq(&kept.loaded, loaded));
        let kept = place.and_then(|place| self.kept.remove(place)).unwrap_or_else(|| {
            let sources = loaded.retargeted.iter().flat_map(|retargeted| &retargeted.source.clips);
            let bytes = loaded.clips.iter().map(|clip| &**clip).chain(sources).map(|clip| clip.memory_bytes()).sum();
            self.bytes += bytes;
            Kept { loaded: loaded.clone(), bytes }
        });
        self.kept.push_back(kept);
        while self.bytes > self.most_bytes && self.kept.len() > 1 {
            self.bytes -= self.kept.pop_front().map_or(0, |oldest| oldest.bytes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::animation::{Clip, Interpolation};
    use crate::testing::translation;

    #[test]
    fn the_least_recently_used_file_goes_unless_it_still_plays() {
        let clip = Clip::new("", 1.0, [translation(Interpolation::Linear, &[(0.0, 0.0), (1.0, 1.0)])]);
        let mut cache = Cache::new(clip.memory_bytes() * 2);
        let mut used = |file: usize| {
            let loaded = cache.register(file, Arc::new(Loaded::new(vec![Arc::new(clip.clone())], None)));
            cache.keep(&loaded);
            loaded
        };
        let playing = used(0);
        [1, 2, 1, 3].into_iter().for_each(|file| drop(used(file)));
        assert_eq!([0, 1, 2, 3].map(|file| cache.get(file).is_some()), [true, true, false, true]);
        drop(playing);
        assert!(cache.get(0).is_none());
    }
}
