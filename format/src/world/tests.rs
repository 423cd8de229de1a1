use std::collections::BTreeMap;
use std::fs::{self, File};

use super::*;
use crate::ChunkPos;
use crate::testing::{chunk, manifest, models};

const ORIGIN: RegionPos = RegionPos { x: 0, z: 0 };

fn create(folder: &Path) -> Result<World, WorldError> {
    World::create(folder, &manifest(), &models(), &BTreeMap::new())
}

fn world_with(batches: &[&[(i32, i32)]]) -> (tempfile::TempDir, World) {
    let folder = tempfile::tempdir().unwrap();
    let world = create(folder.path()).unwrap();
    for batch in batches {
        world.store(batch.iter().map(|&(x, z)| chunk(x, z).pack()).collect()).unwrap();
    }
    (folder, world)
}

/// Why the origin's region doesn't open once `damage` has been done to it.
fn refusal(damage: impl FnOnce(&mut Vec<u8>)) -> FormatError {
    let (_folder, world) = world_with(&[&[(1, 2)]]);
    let mut bytes = fs::read(world.region_path(ORIGIN)).unwrap();
    damage(&mut bytes);
    fs::write(world.region_path(ORIGIN), bytes).unwrap();
    match world.region(ORIGIN) {
        Err(WorldError::Format { cause, .. }) => cause,
        other => panic!("expected a format error, got {other:?}"),
    }
}

#[test]
fn the_order_of_storing_leaves_no_trace() {
    let (_a, at_once) = world_with(&[&[(1, 2), (3, 0), (-1, 0)]]);
    let (_b, in_steps) = world_with(&[&[(-1, 0), (3, 0)], &[(1, 2)]]);
    assert_eq!(at_once.regions().unwrap(), [RegionPos { x: -1, z: 0 }, ORIGIN]);
    let bytes = |world: &World| fs::read(world.region_path(ORIGIN)).unwrap();
    assert_eq!(bytes(&at_once), bytes(&in_steps));
    let region = in_steps.region(ORIGIN).unwrap().unwrap();
    assert_eq!(region.chunk(ChunkPos::new(3, 0)).unwrap(), Some(chunk(3, 0).pack()));
    assert_eq!(region.chunk(ChunkPos::new(0, 3)).unwrap(), None);
}

#[test]
fn each_kind_of_damage_to_a_header_has_its_error() {
    assert_eq!(refusal(|bytes| bytes.clear()), FormatError::Length("the region"));
    assert_eq!(refusal(|bytes| bytes.truncate(500)), FormatError::Length("the region"));
    assert_eq!(refusal(|bytes| bytes[0] = b'P'), FormatError::Magic("region"));
    assert_eq!(refusal(|bytes| bytes[4] = 9), FormatError::Version(9));
    assert_eq!(refusal(|bytes| bytes[99] ^= 1), FormatError::Checksum("the region's header"));
    assert!(matches!(refusal(|bytes| bytes[11] = 0xFF), FormatError::TooLarge { .. }));
}

#[test]
fn a_region_from_elsewhere_is_refused() {
    let foreign =
        refusal(|bytes| *bytes = region::encode(ORIGIN, 5, [vec![&[]; 1024], Vec::new()]));
    assert!(foreign.to_string().contains("another world"), "{foreign}");
    let east = RegionPos { x: 1, z: 0 };
    let misnamed = refusal(|bytes| {
        *bytes = region::encode(east, manifest().id, [vec![&[]; 1024], Vec::new()])
    });
    assert!(misnamed.to_string().contains("region 1,0"), "{misnamed}");
}

#[test]
fn a_cut_file_keeps_the_chunks_before_the_cut() {
    let (_folder, world) = world_with(&[&[(0, 0), (1, 0)]]);
    let file = File::options().write(true).open(world.region_path(ORIGIN)).unwrap();
    file.set_len(file.metadata().unwrap().len() - 1).unwrap();
    let region = world.region(ORIGIN).unwrap().unwrap();
    assert!(region.chunk(ChunkPos::new(0, 0)).unwrap().is_some());
    assert!(region.chunk(ChunkPos::new(1, 0)).is_err());
}

#[test]
fn other_peoples_folders_and_other_worlds_are_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("thesis.txt"), "mine").unwrap();
    assert!(matches!(create(folder.path()), Err(WorldError::Occupied(_))));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);

    let (folder, _) = world_with(&[]);
    let other = Manifest { id: 1, ..manifest() };
    assert!(World::create(folder.path(), &other, &models(), &BTreeMap::new()).is_err());
    assert_eq!(World::open(folder.path()).unwrap().manifest(), &manifest());
}
