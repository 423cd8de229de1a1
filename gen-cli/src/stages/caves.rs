//! Tunnels and caverns, from 3D noise that is sampled on a coarse lattice and interpolated.

use voxgen_format::{BlockId, CHUNK_AREA, CHUNK_SIDE, Chunk};

use super::Setup;
use super::land::Terrain;
use crate::noise::{Noise, Perlin3, STEPS_PER_BLOCK};
use crate::recipe::spec::CaveKind;
use crate::simd::{clamp, lerp, max, min, round, select, vectorised};

/// Blocks between the lattice's points.
const STEP: usize = 4;
/// Lattice points along a chunk's side, with both ends.
const SIDE: usize = CHUNK_SIDE / STEP + 1;
const LEVEL: usize = SIDE * SIDE;
/// A cave narrows to nothing over this many blocks towards its ceiling and its floor.
const TAPER: f32 = 6.0;
/// Blocks of rock that are kept under and beside water.
const SEAL: i32 = 2;
/// On ground that is too level, a system's floor rises by this many blocks for each unit of slope.
/// Any more, and rough ground would leave thin fins standing.
const RISE_PER_SLOPE: f32 = 22.0;
const MOUTH_WAVELENGTH: f64 = 120.0;
/// Mouths open fully within this much of their noise's rank.
const MOUTH_EDGE: f32 = 0.08;

pub struct Caves {
    systems: Vec<System>,
    sea_level: i32,
}

/// A cave is where two fields are both near 0: along a line for two noises, and in a blob for one
/// noise near its maximum.
struct System {
    kind: CaveKind,
    noises: [Perlin3; 2],
    per_size: f32,
    bottom: i32,
    top: i32,
    roof: f32,
    depth: f32,
    min_slope: f32,
    mouths: Option<(Noise, f32)>,
}

/// For each column, the heights between which a system may cut.
struct Room {
    floors: Vec<f32>,
    ceilings: Vec<f32>,
}

type Plane = [f32; CHUNK_AREA];

impl Caves {
    pub fn new(setup: Setup<'_>) -> Self {
        let systems = setup.recipe.spec.caves.iter().filter(|cave| cave.size.0 > 0.0).map(|cave| {
            let key = setup.key.child("caves").child(&cave.name);
            let across = cave.wavelength.0;
            let wavelength = [across, (across * cave.stretch.0).max(STEP as f64), across];
            let mouths = Noise::fbm(key.child("mouths"), MOUTH_WAVELENGTH, 1);
            System {
                kind: cave.kind,
                noises: [0, 1].map(|index| Perlin3::new(key.nth(index), wavelength)),
                per_size: 1.0 / cave.size.single().max(1e-6),
                bottom: cave.y.0.0 as i32,
                top: cave.y.1.0 as i32,
                roof: cave.roof.0 as f32,
                depth: cave.depth.0 as f32,
                min_slope: cave.min_slope.single(),
                mouths: (cave.mouths.0 > 0.0).then_some((mouths, cave.mouths.single())),
            }
        });
        Self { systems: systems.collect(), sea_level: setup.recipe.spec.world.sea_level.0 as i32 }
    }

    pub fn carve(&self, chunk: &mut Chunk, terrain: &Terrain) {
        for system in &self.systems {
            system
                .room(terrain, self.sea_level)
                .into_iter()
                .for_each(|room| system.carve(chunk, &room));
        }
    }

    /// How many of each column's top `depth` blocks are cut away, exactly as `carve` would decide.
    pub fn hollow_blocks(&self, terrain: &Terrain, depth: i32) -> Vec<u16> {
        let rooms: Vec<_> = self
            .systems
            .iter()
            .filter_map(|system| Some((system, system.room(terrain, self.sea_level)?)))
            .collect();
        let columns = terrain.survey.points.columns().zip(&terrain.survey.ground).enumerate();
        let counts = columns.map(|(i, (column, ground))| {
            let top = ground + self.sea_level;
            let bottom = (top - depth + 1).max(0);
            let mut open = vec![false; (top - bottom + 1) as usize];
            for (system, room) in &rooms {
                system.mark_open(column, bottom, [room.floors[i], room.ceilings[i]], &mut open);
            }
            open.into_iter().map(u16::from).sum()
        });
        counts.collect()
    }
}

/// How much of its full size a cave has at this height.
#[inline(always)]
fn taper(y: f32, floor: f32, ceiling: f32) -> f32 {
    min(min(ceiling - y, y - floor), TAPER) * (1.0 / TAPER)
}

impl System {
    /// `None` if the system has no room in any of the columns.
    fn room(&self, terrain: &Terrain, sea_level: i32) -> Option<Room> {
        let (ground, sea) = (&terrain.survey.ground, sea_level as f32);
        let (lowest, highest) = ((self.bottom - 1) as f32, (self.top + 1) as f32);
        let mut floors = vec![0.0; ground.len()];
        let has_room = vectorised! {
            let mut has_room = false;
            for ((floor, &ground), &slope) in floors.iter_mut().zip(ground).zip(&terrain.slope) {
                let too_level = max(self.min_slope - slope, 0.0) * RISE_PER_SLOPE;
                *floor = max(ground as f32 + sea - self.depth, lowest) + too_level;
                has_room |= *floor < min(ground as f32 + sea, highest);
            }
            has_room
        };
        if !has_room {
            return None;
        }
        let (mut ceilings, share) = match &self.mouths {
            Some((noise, share)) => (noise.ranks(&terrain.survey.points), *share),
            None => (vec![0.0; ground.len()], 0.0),
        };
        vectorised! {
            for ((ceiling, &ground), &bed) in ceilings.iter_mut().zip(ground).zip(&terrain.lowest_bed) {
                let mouth = clamp((share - *ceiling) / MOUTH_EDGE, 0.0, 1.0);
                let dry = ground as f32 + lerp(1.0 - self.roof, TAPER, mouth);
                *ceiling = min(min(dry, bed as f32 + (1 - SEAL) as f32) + sea, highest);
            }
        }
        Some(Room { floors, ceilings })
    }

    /// Both fields on a lattice of `side` x `side` x `levels` points, level by level.
    fn lattice(&self, corner: [i32; 3], side: usize, levels: usize) -> [Vec<f32>; 2] {
        let along = |axis: usize, i: usize| (corner[axis] + (i * STEP) as i32) * STEPS_PER_BLOCK;
        let xs: Vec<_> = (0..side * side).map(|i| along(0, i % side)).collect();
        let zs: Vec<_> = (0..side * side).map(|i| along(2, i / side)).collect();
        let ys: Vec<_> = (0..levels).map(|level| along(1, level)).collect();
        let mut fields = [(); 2].map(|()| vec![0.0; xs.len() * levels]);
        let (count, center) = match self.kind {
            CaveKind::Tunnels => (2, 0.0),
            CaveKind::Caverns => (1, 1.0),
        };
        let per_size = self.per_size;
        vectorised! {
            for (noise, field) in self.noises.iter().zip(&mut fields).take(count) {
                noise.fill([&xs, &zs], &ys, field);
                for value in field {
                    *value = (*value - center) * per_size;
                }
            }
        }
        fields
    }

    fn carve(&self, chunk: &mut Chunk, room: &Room) {
        let [floors, ceilings] = [&room.floors, &room.ceilings]
            .map(|plane| <&Plane>::try_from(&plane[..]).expect("the terrain is a chunk's"));
        let (lowest, highest) = vectorised! {
            floors.iter().zip(ceilings).fold((i32::MAX, 0), |(low, high), (&floor, &ceiling)| (low.min(round(floor)), high.max(round(ceiling))))
        };
        let (start, end) =
            (lowest as usize / STEP * STEP, chunk.layers().len().min(highest as usize + 1));
        if end <= start {
            return;
        }
        let [x, z] = chunk.pos.corner();
        let fields = self.lattice([x, start as i32, z], SIDE, (end - start).div_ceil(STEP) + 1);
        let layers = &mut chunk.layers_mut(end)[start..end];
        vectorised! {
            // Both fields at the even and at the odd level of the slab in hand.
            let mut planes = [[[0.0; CHUNK_AREA]; 2]; 2];
            let mut spread_levels = [usize::MAX; 2];
            for (level, slab) in layers.chunks_mut(STEP).enumerate() {
                let corners = level * LEVEL..(level + 2) * LEVEL;
                if !(may_be_near_zero(&fields[0][corners.clone()]) && may_be_near_zero(&fields[1][corners])) {
                    continue;
                }
                for level in level..level + 2 {
                    if std::mem::replace(&mut spread_levels[level % 2], level) != level {
                        for (plane, field) in planes[level % 2].iter_mut().zip(&fields) {
                            spread(&field[level * LEVEL..][..LEVEL], plane);
                        }
                    }
                }
                let (below, above) = (&planes[level % 2], &planes[(level + 1) % 2]);
                for (rise, layer) in slab.iter_mut().enumerate() {
                    let (y, t) = ((start + level * STEP + rise) as f32, rise as f32 / STEP as f32);
                    for i in 0..CHUNK_AREA {
                        let (a, b) = (lerp(below[0][i], above[0][i], t), lerp(below[1][i], above[1][i], t));
                        let open = a * a + b * b < taper(y, floors[i], ceilings[i]);
                        layer[i].0 = select(open, BlockId::AIR.0, layer[i].0);
                    }
                }
            }
        }
    }

    /// Marks the blocks that are cut from one column, where `open` starts at the height `bottom`.
    fn mark_open(
        &self,
        [x, z]: [i32; 2],
        bottom: i32,
        [floor, ceiling]: [f32; 2],
        open: &mut [bool],
    ) {
        let ys = bottom.max(floor as i32)..(bottom + open.len() as i32).min(ceiling as i32 + 1);
        if ys.is_empty() {
            return;
        }
        let corner = [x, ys.start, z].map(|at| at - at.rem_euclid(STEP as i32));
        let (tx, tz) = ((x - corner[0]) as f32 / STEP as f32, (z - corner[2]) as f32 / STEP as f32);
        let fields = self.lattice(corner, 2, ((ys.end - corner[1]) as usize).div_ceil(STEP) + 1);
        for y in ys {
            let rise = (y - corner[1]) as usize;
            let [a, b] = fields.each_ref().map(|field| {
                // In the same order as in `carve`: x, z, then y.
                let level = |at: &[f32]| lerp(lerp(at[0], at[1], tx), lerp(at[2], at[3], tx), tz);
                let below = &field[rise / STEP * 4..];
                lerp(level(below), level(&below[4..]), (rise % STEP) as f32 / STEP as f32)
            });
            open[(y - bottom) as usize] |= a * a + b * b < taper(y as f32, floor, ceiling);
        }
    }
}

/// Interpolation stays between the corners, so a slab whose corners all lie on one side is rock.
#[inline(always)]
fn may_be_near_zero(corners: &[f32]) -> bool {
    // A little past 1, for rounding.
    const NEAR: f32 = 1.001;
    let (mut any_low, mut any_high) = (false, false);
    for &value in corners {
        any_low |= value < NEAR;
        any_high |= value > -NEAR;
    }
    any_low & any_high
}

/// Interpolates one level of the lattice to every column.
#[inline(always)]
fn spread(level: &[f32], plane: &mut Plane) {
    let mut rows = [[0.0; CHUNK_SIDE]; SIDE];
    for (row, points) in rows.iter_mut().zip(level.as_chunks::<SIDE>().0) {
        for (x, value) in row.iter_mut().enumerate() {
            *value = lerp(points[x / STEP], points[x / STEP + 1], (x % STEP) as f32 / STEP as f32);
        }
    }
    for (z, row) in plane.as_chunks_mut::<CHUNK_SIDE>().0.iter_mut().enumerate() {
        let (north, south, t) =
            (rows[z / STEP], rows[z / STEP + 1], (z % STEP) as f32 / STEP as f32);
        for (x, value) in row.iter_mut().enumerate() {
            *value = lerp(north[x], south[x], t);
        }
    }
}
