//! A construction that the rest of the generator has never heard of shows everywhere.

use voxgen_format::far::TilePos;
use voxgen_format::{BlockId, Chunk, ChunkPos, Usage};

use crate::math::bounds::Bounds;
use crate::noise::Points;
use crate::terrain::Land;
use crate::terrain::construction::{Construction, Planting, Work, Works};
use crate::terrain::levels::Levels;
use crate::{ColumnGrid, Generator, Recipe, Seed};

const BRICK: BlockId = BlockId(1);
/// Above the sea: the top of the bank, and of the wall on it.
const LEVELS: [i32; 2] = [9, 14];

/// It runs from north to south, over the columns of one row of chunks.
struct Wall;

impl Construction for Wall {
    fn grade(&self, land: &Land, points: &Points, levels: &mut Levels, works: &mut Works) {
        for (i, _) in points.columns().enumerate().filter(|(_, at)| (0..16).contains(&at[0])) {
            levels.regrade(i, LEVELS[0] as f32, land.height_limits()[1]);
            let (usage, planting, top) =
                (Usage::Building, Planting::Bare, Some((BRICK, LEVELS[1])));
            works.claim(i, Work { usage, planting, top, wall: BRICK, ..Work::default() });
        }
    }

    fn paint(&self, land: &Land, chunk: &mut Chunk, works: &[(usize, Work)]) {
        for ((i, _), y) in
            works.iter().flat_map(|work| (LEVELS[0] + 1..=LEVELS[1]).map(move |y| (work, y)))
        {
            chunk.set_block(i % 16, (y + land.sea_level) as usize, i / 16, BRICK);
        }
    }

    fn invalidate(&self, _: &Land, changed: Bounds) -> Bounds {
        changed
    }
}

#[test]
fn a_new_construction_reaches_chunks_plants_columns_and_far_tiles() {
    let mut world = Generator::new(&Recipe::load("flat").unwrap(), &Seed::default()).unwrap();
    let chunks =
        |world: &Generator| (0..8).map(|z| world.chunk(ChunkPos::new(0, z))).collect::<Vec<_>>();
    assert!(chunks(&world).iter().any(|chunk| !chunk.plants.is_empty()));
    world = Generator::new(&Recipe::load("flat").unwrap(), &Seed::default()).unwrap();
    world.land_mut().constructions.0.push(Box::new(Wall));

    let [bank, top] = LEVELS.map(|level| level as u16 + world.manifest().sea_level);
    assert!(
        chunks(&world)
            .iter()
            .all(|chunk| chunk.plants.is_empty() && chunk.block(4, top.into(), 4) == BRICK)
    );
    let column = world.columns(ColumnGrid::new([4, 4], [1, 1], 1)).unwrap()[0];
    assert_eq!(
        (column.height, column.structure, column.usage),
        (bank, top - bank, Usage::Building)
    );
    let sample = world.far_tile(TilePos::containing(0, [0, 0])).unwrap().samples[1].unwrap();
    assert_eq!((sample.column.surface, sample.overlay), (BRICK, BRICK));
}
