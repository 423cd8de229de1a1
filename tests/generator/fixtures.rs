//! What users stored with a release must open, and grow without a seam, in every later one. Once
//! released, neither a fixture nor its digests change.

use std::fs::File;

use voxgen_format::edits::{Cell, ChunkEdits, Edits, Player};
use voxgen_format::stream::{Frame, FrameReader};
use voxgen_format::{Area, BlockId, ChunkPos, Usage, World};
use voxgen_tests::client::Held;
use voxgen_tests::{Sandbox, Snapshot, project_file};

/// A folder with a recipe, the world that it made, and a recording of that.
struct Fixture {
    folder: &'static str,
    stored: Area,
    /// Centres and radii: near its old land, and in other climates out to the sea and the mountains.
    growth: &'static [(&'static str, u32)],
    /// As it is stored, and when it has grown.
    digests: [&'static str; 2],
}

/// Besides the default world's keys, its recipe has a town, a heightmap, strokes and a pond.
const FIRST: Fixture = Fixture {
    folder: "tests/fixtures/v1",
    stored: Area { center: ChunkPos::new(0, 0), radius: 1 },
    growth: &[("0,0", 24), ("0,3300", 8), ("-3000,-4000", 8), ("9000,1500", 8)],
    digests: ["0b95e2e257f32643d10d5af6f3cb743c", "45b3cb9076f5ca37b2ca192570df3dd7"],
};

/// It has every key and every optional part that the first lacks.
const ERODED: Fixture = Fixture {
    folder: "tests/fixtures/earth",
    stored: Area { center: ChunkPos::new(177, -60), radius: 0 },
    growth: &[("2836,-951", 4), ("0,0", 24), ("606,-470", 4), ("0,3300", 8), ("-3000,-4000", 8)],
    digests: ["71f3bec7c78fb0ce00b6bd693c9fc8ba", "22a5c301c3fee18932a3a6cd6e3dde4c"],
};

const PLAYER: Player = Player { eye: [8.5, 150.0, 8.5], yaw: 90.0, pitch: -20.0, walking: false };

impl Fixture {
    fn copy(&self) -> Sandbox {
        let sandbox = Sandbox::default();
        Snapshot::of(&project_file(self.folder)).copy_to(&sandbox.path(""));
        sandbox
    }

    fn grow(&self, sandbox: &Sandbox, source: &str, folder: &str) -> String {
        for (center, radius) in self.growth {
            sandbox.run(&format!(
                "voxgen generate {source} --center {center} --radius {radius} -o {folder}"
            ));
        }
        digest(sandbox, folder)
    }

    fn open_and_grow(&self, sandbox: &Sandbox) -> World {
        let ([x, z], radius) = (self.stored.center.corner(), self.stored.radius);
        sandbox.run(&format!("voxgen verify world --center {x},{z} --radius {radius}"));
        assert_eq!([digest(sandbox, "world"), self.grow(sandbox, "", "world")], self.digests);
        World::open(sandbox.path("world")).unwrap()
    }
}

fn digest(sandbox: &Sandbox, folder: &str) -> String {
    sandbox.json(&format!("voxgen info {folder} --json"))["digest"].as_str().unwrap().into()
}

fn pillar() -> ChunkEdits {
    let mut edits = ChunkEdits::new(FIRST.stored.center);
    edits.blocks.extend((90..140).map(|y| (Cell { x: 3, y, z: 5 }, BlockId(1 + y % 3))));
    edits
}

#[test]
fn the_stored_world_opens_with_its_edits_and_grows_to_its_digest() {
    let sandbox = FIRST.copy();
    let edits = Edits::of(&FIRST.open_and_grow(&sandbox));
    assert_eq!(
        (edits.chunk(FIRST.stored.center).unwrap(), edits.player().unwrap()),
        (pillar(), Some(PLAYER))
    );
}

#[test]
fn the_eroded_world_opens_with_its_optional_parts_and_grows_to_its_digest() {
    let sandbox = ERODED.copy();
    let (world, pos) = (World::open(sandbox.path("world")).unwrap(), ERODED.stored.center.region());
    let (manifest, region) = (world.manifest(), world.region(pos).unwrap().unwrap());
    assert!(manifest.species.iter().any(|it| it.outline.is_some()));
    assert!(manifest.textures.iter().any(|it| it.pixels.is_some()));
    let tiles: Vec<_> =
        pos.tiles().map(|at| region.tile(at).unwrap().unwrap().unpack(manifest).unwrap()).collect();
    assert!(tiles.iter().any(|tile| !tile.rivers.is_empty()));
    for usage in [Usage::Field, Usage::Orchard, Usage::Pier] {
        let mut samples = tiles.iter().flat_map(|tile| tile.samples.iter().flatten());
        assert!(samples.any(|it| it.column.usage == usage), "{usage:?}");
    }
    // Windows replaces no file that is open.
    drop(region);
    ERODED.open_and_grow(&sandbox);
}

#[test]
fn the_recipes_still_make_the_same_land() {
    for it in [FIRST, ERODED] {
        assert_eq!(it.grow(&it.copy(), "--recipe recipe.toml", "anew"), it.digests[1]);
    }
}

#[test]
fn the_recordings_hold_the_stored_worlds() {
    for (fixture, edits) in [(FIRST, vec![pillar()]), (ERODED, vec![])] {
        let sandbox = fixture.copy();
        let mut frames = FrameReader::new(File::open(sandbox.path("tour.vxs")).unwrap()).unwrap();
        let Some(Frame::Hello(hello)) = frames.read().unwrap() else { panic!("there is no hello") };
        let mut held = Held::new(&hello);
        std::iter::from_fn(|| frames.read().unwrap()).for_each(|frame| held.take(frame));
        let world = World::open(sandbox.path("world")).unwrap();
        assert!(held.is_done && held.edits == edits && held.manifest == *world.manifest());
        for pos in fixture.stored.outward() {
            assert!(
                world.region(pos.region()).unwrap().unwrap().chunk(pos).unwrap().as_ref()
                    == held.chunks.get(&pos)
            );
        }
    }
}
