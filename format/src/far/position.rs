//! Places in the quadtree of far tiles.

use std::fmt;

use crate::codec::bytes::Reader;
use crate::error::require;
use crate::{ColumnPos, FormatError, MAX_COORDINATE, RegionPos};

/// A tile's place. One of level 0 is 128 blocks wide, and each level doubles that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TilePos {
    /// From 0 to [`MAX_LEVEL`](Self::MAX_LEVEL).
    pub level: u8,
    /// Tiles of this level south of the origin.
    pub z: i32,
    /// Tiles of this level east of the origin.
    pub x: i32,
}

impl TilePos {
    /// The coarsest level. Its tiles are 8,192 blocks wide.
    pub const MAX_LEVEL: u8 = 6;
    /// The level whose tiles are as wide as a region.
    pub(crate) const REGION_LEVEL: u8 = 2;

    /// The tile of a level that holds a column `[x, z]`.
    pub const fn containing(level: u8, [x, z]: ColumnPos) -> Self {
        Self { level, x: x >> (7 + level), z: z >> (7 + level) }
    }

    /// Blocks from one sample to the next.
    pub const fn step(self) -> i32 {
        4 << self.level
    }

    /// Blocks along its side.
    pub const fn span(self) -> i32 {
        128 << self.level
    }

    /// Block coordinates `[x, z]` of the north-west sample.
    pub const fn corner(self) -> ColumnPos {
        [self.x * self.span(), self.z * self.span()]
    }

    /// Its four quarters, in rows from the north; none at level 0.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let child = move |i: i32| Self {
            level: self.level - 1,
            x: 2 * self.x + i % 2,
            z: 2 * self.z + i / 2,
        };
        (0..if self.level > 0 { 4 } else { 0 }).map(child)
    }

    /// Whether its level exists and it touches the world.
    pub fn is_in_world(self) -> bool {
        let is_within = |at: i32| {
            let span = i64::from(self.span());
            (-i64::from(MAX_COORDINATE) - span..=MAX_COORDINATE.into())
                .contains(&(i64::from(at) * span))
        };
        self.level <= Self::MAX_LEVEL && is_within(self.x) && is_within(self.z)
    }

    /// Blocks from a column to the tile along x or z, whichever is more; 0 inside it.
    #[doc(hidden)]
    pub fn distance(self, column: ColumnPos) -> i32 {
        let outside = |axis: usize| {
            (self.corner()[axis] - column[axis])
                .max(column[axis] - self.corner()[axis] - self.span())
        };
        outside(0).max(outside(1)).max(0)
    }

    /// Every tile within `reach` blocks of a column, down to the level that its distance needs: a
    /// tile that is nearer than 1.5 times its span has its children too. Coarse tiles come first.
    pub fn around(column: ColumnPos, reach: i32) -> Vec<Self> {
        let column = column.map(|at| at.clamp(-4 * MAX_COORDINATE, 4 * MAX_COORDINATE));
        let reach = reach.clamp(0, 4 * MAX_COORDINATE);
        let is_near = |tile: &Self| tile.is_in_world() && tile.distance(column) < reach;
        let [first, last] = [-reach, reach]
            .map(|step| Self::containing(Self::MAX_LEVEL, column.map(|at| at + step)));
        let roots = (first.z..=last.z)
            .flat_map(|z| (first.x..=last.x).map(move |x| Self { x, z, ..first }));
        let (mut tiles, mut done): (Vec<Self>, _) = (roots.filter(is_near).collect(), 0);
        while let Some(&tile) = tiles.get(done) {
            if 2 * tile.distance(column) < 3 * tile.span() {
                tiles.extend(tile.children().filter(is_near));
            }
            done += 1;
        }
        tiles
    }

    pub(crate) fn region(self) -> RegionPos {
        let Self { x, z, .. } = Self::containing(Self::REGION_LEVEL, self.corner());
        RegionPos { x, z }
    }

    pub(crate) fn to_bytes(self) -> [u8; 9] {
        let ([a, b, c, d], [e, f, g, h]) = (self.x.to_le_bytes(), self.z.to_le_bytes());
        [self.level, a, b, c, d, e, f, g, h]
    }

    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self, FormatError> {
        let pos = Self { level: reader.u8()?, x: reader.i32()?, z: reader.i32()? };
        require!(pos.is_in_world(), "{pos} lies outside the world");
        Ok(pos)
    }
}

impl fmt::Display for TilePos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "far tile {},{} of level {}", self.x, self.z, self.level)
    }
}

impl RegionPos {
    /// The 21 tiles that the region stores, in the order of its index: the one that is as wide as
    /// the region, its children, and the children of each of those.
    pub fn tiles(self) -> impl Iterator<Item = TilePos> {
        let whole = TilePos { level: TilePos::REGION_LEVEL, x: self.x, z: self.z };
        std::iter::once(whole)
            .chain(whole.children())
            .chain(whole.children().flat_map(TilePos::children))
    }
}
