//! Notices the region files that a running `voxgen generate` adds or replaces.

use std::collections::BTreeMap;
use std::time::SystemTime;

use voxgen_format::{RegionPos, World};

/// The size and the time of each region file at the last look.
pub struct Watch(BTreeMap<RegionPos, (u64, Option<SystemTime>)>);

impl Watch {
    pub fn new(world: &World) -> Self {
        let stamp = |pos: RegionPos| {
            let facts = world.region_path(pos).metadata().ok()?;
            Some((pos, (facts.len(), facts.modified().ok())))
        };
        Self(world.regions().unwrap_or_default().into_iter().filter_map(stamp).collect())
    }

    /// The regions that are new or different since the last look.
    pub fn look(&mut self, world: &World) -> Vec<RegionPos> {
        let before = std::mem::replace(self, Self::new(world));
        let changed = self.0.iter().filter(|&(pos, stamp)| before.0.get(pos) != Some(stamp));
        changed.map(|(&pos, _)| pos).collect()
    }
}
