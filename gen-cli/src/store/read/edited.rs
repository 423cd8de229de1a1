//! Lays players' edits over a chunk, and over its columns too, which maps and heightmaps read.

use std::collections::BTreeSet;

use voxgen_format::edits::{Cell, ChunkEdits};
use voxgen_format::{BlockKind, CHUNK_SIDE, Chunk, Column, Manifest};

pub fn apply(edits: &ChunkEdits, chunk: &mut Chunk, manifest: &Manifest) {
    edits.apply(chunk);
    for [x, z] in edits.blocks.keys().map(|cell| [cell.x, cell.z]).collect::<BTreeSet<_>>() {
        let is_edited = |y| edits.blocks.contains_key(&Cell { x, y, z });
        let [x, z] = [x, z].map(usize::from);
        chunk.columns[z * CHUNK_SIDE + x] = resurveyed(chunk, [x, z], is_edited, manifest);
    }
}

/// Digging lowers the ground, blocks that lie on it raise it, and any above those are a structure.
fn resurveyed(
    chunk: &Chunk,
    [x, z]: [usize; 2],
    is_edited: impl Fn(u16) -> bool,
    manifest: &Manifest,
) -> Column {
    let (old, block) = (chunk.column(x, z), |y: u16| chunk.block(x, y.into(), z));
    let kind = |y| manifest.block(block(y)).kind;
    let is_solid =
        |y| matches!(kind(y), BlockKind::Opaque | BlockKind::Cutout | BlockKind::Translucent);
    let is_placed = |y| is_edited(y) && is_solid(y);

    let is_dug = is_edited(old.height) && !is_solid(old.height);
    let height = match is_dug {
        true => (0..old.height).rfind(|&y| is_solid(y)).unwrap_or(0),
        false => (old.height + 1..).take_while(|&y| is_placed(y)).last().unwrap_or(old.height),
    };
    let is_built = |&y: &u16| is_placed(y) || y <= old.height + old.structure && is_solid(y);
    let top = (height + 1..manifest.height).rfind(is_built).unwrap_or(height);
    let ice = Some(old.height + old.water).filter(|&y| old.frozen && !is_edited(y) && y > height);
    let is_water = |&y: &u16| kind(y) == BlockKind::Fluid || Some(y) == ice;
    let has_new_top = is_edited(top) || top != old.height + old.structure;
    Column {
        height,
        water: (height + 1..).take_while(is_water).count() as u16,
        frozen: ice.is_some(),
        surface: if has_new_top { block(top) } else { old.surface },
        structure: top - height,
        ..old
    }
}
