//! The heights that one plan looks at: its cell and half a cell all round, on a lattice of nodes
//! with six neighbours each.

use std::sync::Arc;

use voxgen_format::ColumnPos;

use crate::math::cell::{CellGrid, CellPos, NodePos};
use crate::noise::Points;
use crate::planning::memo::Memo;
use crate::planning::{Budget, Reach};
use crate::seed::Key;
use crate::terrain::coarse;

/// Blocks from a node to the next in its row, and from row to row.
pub const PITCH: [i32; 2] = [40, 35];
/// The land that each node stands for, in columns.
pub const NODE_AREA: f32 = (PITCH[0] * PITCH[1]) as f32;
/// Each node is moved by up to this many blocks, so that no direction is favoured, and then onto the
/// coarse lattice.
const JITTER: u32 = 5;

/// Nodes along the side of a cell, and of its window.
const CELL: usize = 96;
pub const CELLS: CellGrid = CellGrid([CELL as i32 * PITCH[0], CELL as i32 * PITCH[1]]);
const HALF_CELL: [i32; 2] = [CELLS.0[0] / 2, CELLS.0[1] / 2];
/// A plan reads and changes its window, so four plans reach each column.
pub const REACH: Reach = Reach { reads: HALF_CELL, writes: HALF_CELL, is_pointwise: false };
const SIDE: usize = 2 * CELL;
pub const NODES: usize = SIDE * SIDE;
/// A node's number in the long lists, which would otherwise set the program's peak of memory.
pub type NodeIndex = u16;
const _: () = assert!(NODES < NodeIndex::MAX as usize);
/// Rings of nodes along the window's edge where water is taken to leave. They are wider than any
/// valley reaches, so no plan touches a column outside its window.
const RIM: usize = 8;
/// Nodes along the side of the squares that are sampled together and compared as wholes.
const PATCH: usize = 16;
const PATCHES: usize = SIDE / PATCH;
/// A hollow that is the lowest ground within this many patches is an end for rivers, like the sea.
const SINK_RANGE: usize = 2;

/// A kilobyte each: enough for the windows of neighbours that are planned one soon after another.
const CACHED_PATCHES: usize = 8 * PATCHES * PATCHES;

/// The heights of patches, by their first nodes. Each patch lies in four windows.
pub struct PatchHeights(Memo<NodePos, Arc<[f32]>>);

impl PatchHeights {
    pub fn new(budget: Budget) -> Self {
        Self(Memo::new(budget.entries(CACHED_PATCHES, 1)))
    }
}

pub struct DrainageWindow {
    /// The first node's place on the world's lattice.
    corner: NodePos,
    key: Key,
    pub heights: Vec<f32>,
    /// The heights as numbers that sort the same way and are never equal, in any window.
    pub ranks: Vec<u64>,
}

impl DrainageWindow {
    pub fn sample(
        CellPos(cell): CellPos,
        key: Key,
        PatchHeights(patches): &PatchHeights,
        heights: impl Fn(&Points) -> Vec<f32>,
    ) -> Self {
        let corner = NodePos(cell.map(|at| at * CELL as i32 - CELL as i32 / 2));
        let mut window = Self { corner, key, heights: vec![0.0; NODES], ranks: vec![0; NODES] };
        for patch in 0..PATCHES * PATCHES {
            let sample = || {
                let points = patch_nodes(patch).map(|node| window.position(node)).collect();
                heights(&points).into()
            };
            let sampled = patches.get(window.lattice(first_node(patch)), sample);
            for (node, &height) in patch_nodes(patch).zip(&*sampled) {
                let (NodePos([i, j]), bits) = (window.lattice(node), height.to_bits());
                let ordered = if bits >> 31 == 1 { !bits } else { bits | 1 << 31 };
                // Multiplying by an odd number shuffles the ties without making new ones.
                let tie =
                    ((j as u32) << 16 | i as u32 & 0xFFFF).wrapping_mul(crate::seed::SPREAD[0]);
                (window.heights[node], window.ranks[node]) =
                    (height, u64::from(ordered) << 32 | u64::from(tie));
            }
        }
        window
    }

    /// A node's place on the world's lattice, which is the same in every window.
    pub fn lattice(&self, node: usize) -> NodePos {
        let NodePos([west, north]) = self.corner;
        NodePos([west + (node % SIDE) as i32, north + (node / SIDE) as i32])
    }

    /// A node's column. Its estimated height is the true one, so a node under water really is.
    pub fn position(&self, node: usize) -> ColumnPos {
        let NodePos([i, j]) = self.lattice(node);
        let bits = self.key.at(i, j);
        let jitter =
            |bits: u32| (((bits & 0xFFFF) * (2 * JITTER + 1)) >> 16) as i32 - JITTER as i32;
        let x = i * PITCH[0] + (j & 1) * PITCH[0] / 2 + jitter(bits);
        coarse::nearest_node([x, j * PITCH[1] + jitter(bits >> 16)])
    }

    /// The nodes within some blocks of a column, with their squared distances.
    pub fn nodes_near(&self, [x, z]: ColumnPos, reach: i32) -> impl Iterator<Item = (usize, i32)> {
        let span = |axis: usize, at: i32| {
            let [first, last] = [at - reach - PITCH[axis], at + reach + PITCH[axis]]
                .map(|it| it.div_euclid(PITCH[axis]) - self.corner.0[axis]);
            first.max(0) as usize..(last + 1).clamp(0, SIDE as i32) as usize
        };
        let (columns, rows) = (span(0, x), span(1, z));
        let nodes =
            rows.flat_map(move |row| columns.clone().map(move |column| row * SIDE + column));
        let measured = nodes.map(move |node| {
            let [east, south] = self.position(node);
            (node, (east - x).pow(2) + (south - z).pow(2))
        });
        measured.filter(move |it| it.1 <= reach * reach)
    }

    /// The lowest node of every patch that is lower than all patches near it. Near the window's
    /// edge this finds some too many, which only ends basins that this cell doesn't own.
    pub fn sinks(&self) -> Vec<usize> {
        let lowest = |patch| patch_nodes(patch).min_by_key(|&node| self.ranks[node]).unwrap_or(0);
        let lowest: Vec<usize> = (0..PATCHES * PATCHES).map(lowest).collect();
        let near = |at: usize| at.saturating_sub(SINK_RANGE)..(at + SINK_RANGE + 1).min(PATCHES);
        let is_sink = |&patch: &usize| {
            let mut others = near(patch / PATCHES)
                .flat_map(|z| near(patch % PATCHES).map(move |x| z * PATCHES + x));
            others.all(|other| self.ranks[lowest[other]] >= self.ranks[lowest[patch]])
        };
        (0..lowest.len()).filter(is_sink).map(|patch| lowest[patch]).collect()
    }
}

fn first_node(patch: usize) -> usize {
    (patch / PATCHES * SIDE + patch % PATCHES) * PATCH
}

fn patch_nodes(patch: usize) -> impl Iterator<Item = usize> {
    (0..PATCH * PATCH).map(move |i| first_node(patch) + i / PATCH * SIDE + i % PATCH)
}

fn lies_within(node: usize, margin: usize) -> bool {
    [node % SIDE, node / SIDE].iter().all(|at| (margin..SIDE - margin).contains(at))
}

pub fn is_rim(node: usize) -> bool {
    !lies_within(node, RIM)
}

pub fn is_in_cell(node: usize) -> bool {
    lies_within(node, CELL / 2)
}

/// The same node in the window of the cell that lies so many cells east and south, if it has it.
pub fn in_next_window(node: usize, cells: [i32; 2]) -> Option<usize> {
    let moved = |at: usize, cells: i32| {
        at.checked_add_signed(-(cells as isize) * CELL as isize).filter(|&at| at < SIDE)
    };
    Some(moved(node / SIDE, cells[1])? * SIDE + moved(node % SIDE, cells[0])?)
}

/// The neighbours of a node that is not on the very edge. Odd rows are shifted east.
pub fn neighbours(node: usize) -> [usize; 6] {
    let shifted = node + node / SIDE % 2;
    [node - 1, node + 1, shifted - SIDE - 1, shifted - SIDE, shifted + SIDE - 1, shifted + SIDE]
}
