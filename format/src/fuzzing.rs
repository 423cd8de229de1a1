//! Feeds any bytes to the readers: for the fuzz targets in `tests/fuzz`, and for seeded tests.
//!
//! Checksums and compression would stop nearly every changed input at the door, so each function
//! puts them right first. A function panics only if it has found a fault.

use crate::codec::bytes::{self, Reader};
use crate::codec::parts::{Tag, write_part};
use crate::edits::file::RegionEdits;
use crate::edits::{Cell, ChunkEdits, Player};
use crate::far::{PackedTile, Sample, Tile, TilePos};
use crate::mesh::Mesher;
use crate::stream::{
    Command, Frame, FrameReader, FrameWriter, Hello, Renewal, Report, Request, Token, View,
};
use crate::testing::{STONE, chunk, manifest, models};
use crate::world::region;
use crate::{Area, ChunkPos, Heading, Manifest, Models, PackedChunk, Region, RegionPos};

/// A reader under test.
pub struct Target {
    /// Sound inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
    /// Says whether the input was accepted.
    pub read: fn(&[u8]) -> bool,
}

/// A region file, or the content of a chunk, a tile or the models. The first byte says which.
pub const REGIONS: Target = Target { seeds: region_seeds, read: read_region_piece };
/// A stream.
pub const FRAMES: Target = Target { seeds: frame_seeds, read: read_frames };
/// A file of edits, the content of a record in it, or the player. The first byte says which.
pub const EDITS: Target = Target { seeds: edit_seeds, read: read_edits };
/// `world.json`.
pub const MANIFEST: Target = Target { seeds: || vec![manifest().to_json()], read: read_manifest };

const ORIGIN: RegionPos = RegionPos { x: 0, z: 0 };
const TILE: TilePos = TilePos { level: 2, x: 0, z: 0 };

fn tile() -> PackedTile {
    let column = chunk(0, 0).column(5, 3);
    Tile::from_fn(TILE, |[x, z]| (x != z).then_some(Sample { column, ..Sample::default() })).pack()
}

fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes::seal(&mut bytes);
    bytes
}

fn record(mut head: Vec<u8>, content: &[u8]) -> Vec<u8> {
    bytes::compress(content, &mut head);
    sealed(head)
}

fn region_seeds() -> Vec<Vec<u8>> {
    let (packed, tile) = (chunk(0, 0).pack(), tile());
    let (mut chunks, mut tiles) = (vec![&[][..]; 1024], vec![&[][..]; 21]);
    (chunks[0], tiles[0]) = (packed.as_bytes(), tile.as_bytes());
    let unsealed = |record: &[u8]| record[..record.len() - 4].to_vec();
    let tile_content = bytes::decompress(Reader::new(&unsealed(tiles[0])[9..], ""), 1 << 20);
    let pieces = [
        region::encode(ORIGIN, manifest().id, [chunks, tiles]),
        unsealed(packed.as_bytes()),
        chunk(0, 0).content(),
        tile_content.unwrap(),
        models().content(),
    ];
    (0..).zip(pieces).map(|(kind, piece)| [vec![kind], piece].concat()).collect()
}

fn read_region_piece(input: &[u8]) -> bool {
    let Some((kind, piece)) = input.split_first() else { return false };
    match kind % 5 {
        0 => read_region(piece.into()),
        1 => PackedChunk::from_bytes(sealed(piece.into())).is_ok_and(|packed| use_chunk(&packed)),
        2 => {
            PackedChunk::from_bytes(record(vec![0; 8], piece)).is_ok_and(|chunk| use_chunk(&chunk))
        }
        3 => PackedTile::from_bytes(record(TILE.to_bytes().into(), piece))
            .is_ok_and(|packed| use_tile(&packed)),
        _ => Models::from_bytes(&record(bytes::preamble(*b"VXMD"), piece), &manifest())
            .inspect(use_models)
            .is_ok(),
    }
}

/// Puts the checksum of `bytes[start..end]` after them, if there is room.
fn reseal(bytes: &mut [u8], start: usize, end: usize) {
    if end + 4 <= bytes.len() {
        let checksum = crc32fast::hash(&bytes[start..end]);
        bytes[end..end + 4].copy_from_slice(&checksum.to_le_bytes());
    }
}

fn length_at(bytes: &[u8], place: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(place..)?.first_chunk()?) as usize)
}

fn read_region(mut bytes: Vec<u8>) -> bool {
    let header = length_at(&bytes, 8).unwrap_or(0);
    reseal(&mut bytes, 0, 12 + header);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let Ok(region) = Region::open(file.path().into(), ORIGIN, manifest().id) else { return false };
    let chunks = region.positions().filter_map(|pos| region.chunk(pos).ok()?);
    let tiles = ORIGIN.tiles().filter_map(|pos| region.tile(pos).ok()?);
    chunks.filter(use_chunk).count() + tiles.filter(use_tile).count() > 0
}

/// What is accepted must be fit for every later use, and must survive being written again.
fn use_chunk(packed: &PackedChunk) -> bool {
    let manifest = manifest();
    let Ok(chunk) = packed.unpack(&manifest) else { return false };
    assert!(chunk.layers().len() <= manifest.height.into());
    for column in chunk.columns.iter() {
        let _ = (manifest.block(column.surface), &manifest.biomes[usize::from(column.biome)]);
    }
    for plant in &chunk.plants {
        assert!(plant.variant < manifest.species[usize::from(plant.species)].models);
    }
    Mesher::new(&manifest).unshaded_chunk(&[Some(&chunk); 9]);
    assert_eq!(chunk.pack().unpack(&manifest).unwrap().content(), chunk.content());
    true
}

fn use_tile(packed: &PackedTile) -> bool {
    let manifest = manifest();
    let Ok(tile) = packed.unpack(&manifest) else { return false };
    for sample in tile.samples.iter().flatten() {
        let _ = (manifest.block(sample.overlay), manifest.block(sample.column.surface));
    }
    assert_eq!(tile.pack().unpack(&manifest), Ok(tile));
    true
}

fn use_models(models: &Models) {
    for model in models.0.values() {
        assert!(model.coarsened(1).filled().count() <= model.filled().count());
    }
}

fn frame_seeds() -> Vec<Vec<u8>> {
    let area = Area { center: ChunkPos::new(-4, 9), radius: 3 };
    let player = Player { eye: [1.5, 70.0, -9.0], yaw: 90.0, pitch: -10.0, walking: true };
    let set = Command::Set { key: vec!["seed".into()], value: "7".into() };
    let frames = [
        Frame::Hello(Box::new(Hello {
            manifest: manifest(),
            models: models(),
            area,
            back_channel: None,
            player: Some(player),
        })),
        Frame::Token(Token([2; 16])),
        Frame::View(View { serial: 7, heading: Heading::from_index(5), area }),
        Frame::Want(vec![TILE]),
        Frame::Chunk(chunk(-4, 9).pack()),
        Frame::Tile(tile()),
        Frame::Done { serial: 7 },
        Frame::Player(player),
        Frame::Edits(ChunkEdits::new(area.center)),
        Frame::Request(Request { serial: 3, gesture: 2, command: set }),
        Frame::Report(Report::Panel(Box::default())),
        Frame::Stale(area),
        Frame::Renewal(Box::new(Renewal { manifest: manifest(), models: None })),
    ];
    frames.iter().map(stream_of).collect()
}

fn stream_of(frame: &Frame) -> Vec<u8> {
    let mut bytes = Vec::new();
    FrameWriter::new(&mut bytes).unwrap().write(frame).unwrap();
    bytes
}

fn read_frames(input: &[u8]) -> bool {
    let (mut bytes, mut start) = (input.to_vec(), 8);
    while let Some(length) = length_at(&bytes, start + 4) {
        // Their one part is a record, with a checksum of its own.
        if [b"CHNK", b"tile", b"edit"].iter().any(|tag| bytes[start..].starts_with(*tag))
            && length >= 12
        {
            reseal(&mut bytes, start + 16, start + 4 + length);
        }
        reseal(&mut bytes, start, start + 8 + length);
        start += 12 + length;
    }
    let Ok(mut stream) = FrameReader::new(&bytes[..]) else { return false };
    loop {
        let frame = match stream.read() {
            Ok(Some(frame)) => frame,
            end => return end.is_ok(),
        };
        match &frame {
            Frame::Hello(hello) => use_models(&hello.models),
            Frame::Chunk(chunk) => _ = use_chunk(chunk),
            Frame::Edits(edits) => use_edits(edits),
            Frame::Tile(tile) => _ = use_tile(tile),
            Frame::View(view) => assert!(view.area.chunk_count() > 0),
            Frame::Want(tiles) => tiles.iter().for_each(|tile| _ = tile.distance([0; 2])),
            _ => {}
        }
        assert_eq!(FrameReader::new(&stream_of(&frame)[..]).unwrap().read().unwrap(), Some(frame));
    }
}

fn edits_file(record: &[u8]) -> Vec<u8> {
    let mut file =
        [bytes::preamble(*b"VXED"), manifest().id.to_le_bytes().into(), vec![0; 8]].concat();
    write_part(&mut file, Tag(*b"EDIT"), |out| out.extend(record));
    file
}

fn edit_seeds() -> Vec<Vec<u8>> {
    let mut edits = ChunkEdits::new(ChunkPos::new(0, 0));
    edits.blocks.insert(Cell { x: 2, y: 40, z: 7 }, STONE);
    edits.uprooted.insert(Cell { x: 12, y: 14, z: 3 });
    let (record, player) =
        (edits.to_record(), Player { eye: [1.5; 3], yaw: 9.0, pitch: -3.0, walking: true });
    let content =
        bytes::decompress(Reader::new(&record[8..record.len() - 4], ""), 1 << 20).unwrap();
    let pieces = [edits_file(&record), sealed(edits_file(&record)), content, player.to_json()];
    (0..).zip(pieces).map(|(kind, piece)| [vec![kind], piece].concat()).collect()
}

fn read_edits(input: &[u8]) -> bool {
    let Some((kind, piece)) = input.split_first() else { return false };
    let file = match kind % 4 {
        0 => sealed(piece.into()),
        // As it is, so that the search for sound records in a damaged file is reached.
        1 => piece.into(),
        2 => sealed(edits_file(&record(vec![0; 8], piece))),
        _ => {
            return Player::from_json(piece)
                .is_ok_and(|player| Player::from_json(&player.to_json()) == Ok(player));
        }
    };
    let read = RegionEdits::decode(&file, ORIGIN, &manifest());
    read.chunks.values().for_each(use_edits);
    read.damage.is_none()
}

fn use_edits(edits: &ChunkEdits) {
    assert_eq!(ChunkEdits::from_record(&edits.to_record()).as_ref(), Ok(edits));
    if edits.check(&manifest()).is_ok() {
        let mut edited = chunk(0, 0);
        edits.apply(&mut edited);
        edited.pack().unpack(&manifest()).unwrap();
    }
}

fn read_manifest(input: &[u8]) -> bool {
    let manifest = match Manifest::from_json(input) {
        Ok(manifest) => manifest,
        Err(error) => {
            assert!(!error.to_string().contains(char::is_control), "{error:?}");
            return false;
        }
    };
    Mesher::new(&manifest);
    assert_eq!(Manifest::from_json(&manifest.to_json()), Ok(manifest));
    true
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;

    use super::*;
    use crate::testing::seeded;

    const TARGETS: [Target; 4] = [REGIONS, FRAMES, EDITS, MANIFEST];

    #[test]
    fn every_seed_is_accepted() {
        for (number, target) in TARGETS.iter().enumerate() {
            assert!((target.seeds)().iter().all(|seed| (target.read)(seed)), "target {number}");
        }
    }

    proptest! {
        #![proptest_config(seeded(1500))]

        #[test]
        fn no_changed_bytes_make_a_reader_panic(
            (target, seed) in any::<(Index, Index)>(),
            changes in prop::collection::vec(any::<(Index, bool, u8)>(), 1..4),
            cut in prop::option::weighted(0.1, any::<Index>()),
        ) {
            let target = &TARGETS[target.index(TARGETS.len())];
            let mut bytes = seed.get(&(target.seeds)()).clone();
            for (place, is_in_head, byte) in changes {
                // Most lengths and counts lie near the start.
                let place = place.index(bytes.len().min(if is_in_head { 48 } else { usize::MAX }));
                bytes[place] = byte;
            }
            bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
            (target.read)(&bytes);
        }
    }
}
