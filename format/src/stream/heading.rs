//! The order in which a view's chunks are loaded: those in front of the camera first.

use crate::{Area, ChunkPos};

/// Loading gets this many times as far in front of the camera as behind it.
const LEAD: u32 = 3;

/// One of the eight points of the compass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heading(u8);

impl Heading {
    /// The nearest to a direction in degrees clockwise from north.
    pub fn from_yaw(degrees: f32) -> Self {
        Self((degrees / 45.0).round().rem_euclid(8.0) as u8)
    }

    /// The one with this [`index`](Self::index), if it is below 8.
    pub fn from_index(index: u8) -> Option<Self> {
        (index < 8).then_some(Self(index))
    }

    /// Eighths of a turn clockwise from north.
    pub fn index(self) -> u8 {
        self.0
    }

    /// Whether an offset lies within 76 degrees of it, as seen from `margin` steps farther back.
    /// That holds a wide picture, whichever yaw was rounded to this heading.
    fn faces(self, [x, z]: [i64; 2], margin: u32) -> bool {
        const STEPS: [[i64; 2]; 8] =
            [[0, -1], [1, -1], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1]];
        let [east, south] = STEPS[usize::from(self.0)];
        let (x, z) = (x + east * i64::from(margin), z + south * i64::from(margin));
        4 * (x * east + z * south) >= (x * south - z * east).abs()
    }
}

impl Area {
    /// The area's chunks from the centre [outward](Self::outward), three times as fast towards
    /// `heading` as elsewhere. With a `margin` of 2, the neighbours of those come early too.
    pub fn ahead_first(
        self,
        heading: Option<Heading>,
        margin: u32,
    ) -> impl Iterator<Item = ChunkPos> {
        let ChunkPos { x, z } = self.center;
        let is_ahead = move |pos: &ChunkPos| {
            let offset = [i64::from(pos.x) - i64::from(x), i64::from(pos.z) - i64::from(z)];
            heading.is_some_and(|heading| heading.faces(offset, margin))
        };
        let ring = move |pos: &ChunkPos| pos.x.abs_diff(x).max(pos.z.abs_diff(z));
        // With no heading, the search for a first chunk ahead would cross the whole area.
        let searched = Self { radius: heading.map_or(0, |_| self.radius), ..self };
        let mut ahead = searched.outward().filter(is_ahead).peekable();
        let mut behind = self.outward().filter(move |pos| !is_ahead(pos)).peekable();
        std::iter::from_fn(move || {
            let turn = behind.peek().map_or(u32::MAX, |pos| ring(pos).saturating_sub(1) * LEAD);
            ahead.next_if(|pos| ring(pos) <= turn).or_else(|| behind.next())
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    const AREA: Area = Area { center: ChunkPos { x: 5, z: -9 }, radius: 20 };

    #[test]
    fn every_chunk_comes_once_and_those_in_the_picture_come_before_those_behind() {
        assert!(AREA.ahead_first(None, 2).eq(AREA.outward()));
        for (yaw, [x, z]) in [(-3.0, [0, -1]), (100.0, [1, 0]), (220.0, [-1, 1])] {
            let order = AREA.ahead_first(Some(Heading::from_yaw(yaw)), 0);
            let turns: BTreeMap<_, _> = order.zip(1..).collect();
            assert_eq!(turns.values().max(), Some(&AREA.chunk_count()));
            assert_eq!(turns.len() as u64, AREA.chunk_count());
            let turn = |steps: i32| turns[&ChunkPos::new(5 + x * steps, -9 + z * steps)];
            assert!([0, -1, 2, -2, 20, -10].map(turn).is_sorted(), "{yaw}");
        }
    }

    #[test]
    fn a_margin_of_two_takes_in_the_neighbours_of_all_that_is_ahead() {
        for heading in (0..8).filter_map(Heading::from_index) {
            let offsets = |side: i64| (0..side * side).map(move |i| [i % side, i / side]);
            for [x, z] in offsets(41).map(|at| at.map(|at| at - 20)) {
                let is_near = |[dx, dz]: [i64; 2]| heading.faces([x + dx - 1, z + dz - 1], 2);
                assert!(!heading.faces([x, z], 0) || offsets(3).all(is_near), "{x}, {z}");
            }
        }
    }
}
