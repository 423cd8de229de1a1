use std::fs;
use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::testing::{LEAVES, STONE, chunk, manifest, models, seeded};
use crate::{BlockId, FormatError};

const REGION: RegionPos = RegionPos { x: -1, z: 0 };

fn world() -> (tempfile::TempDir, World) {
    let folder = tempfile::tempdir().unwrap();
    let world = World::create(folder.path(), &manifest(), &models(), &BTreeMap::new()).unwrap();
    (folder, world)
}

fn edits(x: i32) -> ChunkEdits {
    let mut edits = ChunkEdits::new(ChunkPos::new(x, 3));
    edits.blocks.insert(Cell { x: 2, y: 40, z: 7 }, LEAVES);
    edits.blocks.insert(Cell { x: 9, y: 1, z: 0 }, BlockId::AIR);
    edits.uprooted.insert(Cell { x: 12, y: 14, z: 3 });
    edits
}

fn saver(world: &World) -> Saver {
    Saver::start(Arc::new(Edits::of(world)))
}

/// Saves the edits of three chunks of one region, and returns its file.
fn save_three(world: &World) -> PathBuf {
    let saver = saver(world);
    (-3..0).for_each(|x| saver.save_chunk(edits(x)));
    saver.finish().unwrap();
    Edits::of(world).path(REGION)
}

#[test]
fn edits_change_blocks_and_take_plants_away() {
    let mut edited = chunk(0, 3);
    assert_eq!((edited.block(9, 1, 0), edited.column(12, 3).tree), (STONE, true));
    edits(0).apply(&mut edited);
    assert_eq!([edited.block(2, 40, 7), edited.block(9, 1, 0)], [LEAVES, BlockId::AIR]);
    assert!(edited.plants.is_empty() && !edited.column(12, 3).tree);
}

#[test]
fn saved_edits_and_the_player_read_back_and_undone_ones_leave_no_file() {
    let (_folder, world) = world();
    let path = save_three(&world);
    let player = Player { eye: [-0.1, 70.62, 3e7], yaw: 359.5, pitch: -12.0, walking: true };
    saver(&world).save_player(player);
    let stored = Edits::of(&world);
    assert_eq!(stored.chunk(edits(-2).pos()).unwrap(), edits(-2));
    assert!(stored.chunk(edits(-4).pos()).unwrap().is_empty());
    assert_eq!(stored.player().unwrap(), Some(player));

    let saver = saver(&world);
    (-3..0).for_each(|x| saver.save_chunk(ChunkEdits::new(edits(x).pos())));
    saver.finish().unwrap();
    assert!(!path.exists());
}

#[test]
fn a_second_writer_is_turned_away_until_the_first_has_gone() {
    let (_folder, world) = world();
    let first = saver(&world);
    let second = saver(&world);
    second.save_chunk(edits(-1));
    assert_eq!([first.state(), second.state()], [Saving::Working, Saving::InUse]);
    assert!(second.finish().unwrap_err().contains("in use"));
    drop(first);
    assert_eq!(saver(&world).state(), Saving::Working);
    assert!(Edits::of(&world).chunk(edits(-1).pos()).unwrap().is_empty());
}

#[test]
fn edits_that_wait_for_a_folder_to_be_mended_are_saved_afterwards() {
    let (_folder, world) = world();
    let obstacle = world.folder().join("edits/.lock");
    fs::create_dir_all(&obstacle).unwrap();
    let saver = saver(&world);
    saver.save_chunk(edits(-1));
    assert!(matches!(saver.state(), Saving::Failing(_)) && !saver.has_saved_all());
    fs::remove_dir(&obstacle).unwrap();
    saver.finish().unwrap();
    assert_eq!(Edits::of(&world).chunk(edits(-1).pos()).unwrap(), edits(-1));
}

#[test]
#[cfg(unix)]
fn nothing_is_saved_through_a_link() {
    for name in [".lock", PLAYER, &file::name(REGION)] {
        let ((_folder, world), outside) = (world(), tempfile::tempdir().unwrap());
        let (mine, link) = (outside.path().join("mine"), world.folder().join(FOLDER).join(name));
        fs::write(&mine, "mine").unwrap();
        fs::create_dir_all(world.folder().join(FOLDER)).unwrap();
        std::os::unix::fs::symlink(&mine, link).unwrap();
        let mut saver = saver(&world);
        saver.save_chunk(edits(-1));
        saver.save_player(Player { eye: [0.0; 3], yaw: 0.0, pitch: 0.0, walking: true });
        saver.stop();
        assert!(matches!(saver.state(), Saving::Failing(cause) if cause.contains("is a link")));
        assert_eq!(fs::read(mine).unwrap(), b"mine", "{name}");
    }
}

#[test]
fn a_flipped_bit_costs_one_chunk_at_most_and_is_always_noticed() {
    let (_folder, world) = world();
    let sound = fs::read(save_three(&world)).unwrap();
    for place in 0..sound.len() {
        let mut file = sound.clone();
        file[place] ^= 1 << (place % 8);
        let read = RegionEdits::decode(&file, REGION, world.manifest());
        assert!(read.damage.is_some() && read.chunks.len() >= 2, "byte {place}");
        assert!(read.chunks.values().all(|saved| *saved == edits(saved.pos().x)), "byte {place}");
    }
}

#[test]
fn a_damaged_file_is_kept_when_its_region_is_saved_again() {
    let (_folder, world) = world();
    let path = save_three(&world);
    let mut cut = fs::read(&path).unwrap();
    cut.truncate(cut.len() - 9);
    fs::write(&path, &cut).unwrap();
    assert_eq!(Edits::of(&world).check().unwrap().len(), 1);
    assert!(Edits::of(&world).chunk(edits(-3).pos()).is_err());

    saver(&world).save_chunk(edits(-9));
    assert_eq!(fs::read(path.with_added_extension("damaged-1")).unwrap(), cut);
    let stored = Edits::of(&world);
    assert!(stored.check().unwrap().is_empty());
    let kept = [-9, -3, -2, -1].map(|x| stored.chunk(edits(x).pos()).unwrap() == edits(x));
    assert_eq!(kept, [true, true, true, false]);
}

#[test]
fn the_file_of_a_later_release_is_never_replaced() {
    let (_folder, world) = world();
    let path = save_three(&world);
    let mut newer = b"VXED\x02\0\0\0".to_vec();
    crate::codec::bytes::seal(&mut newer);
    fs::write(&path, &newer).unwrap();
    let saver = saver(&world);
    saver.save_chunk(edits(-9));
    assert!(saver.finish().unwrap_err().contains(&FormatError::Version(2).to_string()));
    assert_eq!(fs::read(&path).unwrap(), newer);
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn any_edits_survive_their_record(
        blocks in prop::collection::btree_map((0..16_u8, 0..1024_u16, 0..16_u8), any::<u16>(), 0..50),
    ) {
        let mut edits = edits(-70);
        edits.blocks.extend(blocks.into_iter().map(|((x, y, z), id)| (Cell { x, y, z }, BlockId(id))));
        prop_assert_eq!(ChunkEdits::from_record(&edits.to_record()), Ok(edits));
    }
}
