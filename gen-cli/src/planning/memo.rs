//! Keeps the latest results that are slow to make or read. Threads that want the same one wait for
//! each other.

use std::convert::Infallible;
use std::hash::Hash;

use quick_cache::UnitWeighter;
use quick_cache::sync::{Cache, DefaultLifecycle};
use rustc_hash::FxBuildHasher;

pub struct Memo<K, V>(Cache<K, V, UnitWeighter, FxBuildHasher>);

impl<K: Eq + Hash + Clone, V: Clone> Memo<K, V> {
    pub fn new(capacity: usize) -> Self {
        let lifecycle = DefaultLifecycle::default();
        Self(Cache::with(capacity, capacity as u64, UnitWeighter, FxBuildHasher, lifecycle))
    }

    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let Ok(value) = self.try_get(key, || Ok::<_, Infallible>(make()));
        value
    }

    /// A failure is not kept.
    pub fn try_get<E>(&self, key: K, make: impl FnOnce() -> Result<V, E>) -> Result<V, E> {
        self.0.get_or_insert_with(&key, make)
    }

    pub fn remove(&self, key: &K) {
        self.0.remove(key);
    }

    pub fn retain(&self, is_kept: impl Fn(&K, &V) -> bool) {
        self.0.retain(is_kept);
    }
}
