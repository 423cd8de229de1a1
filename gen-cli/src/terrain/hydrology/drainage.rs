//! Where water flows from each node: downhill, and out of each hollow over its lowest pass.
//!
//! That is the minimum spanning forest whose roots are the sea and the sinks. Taking the window's
//! rim as more roots only removes edges from it. So a basin found here is part of the one that an
//! endless window would find, and basins of different cells never overlap.
//!
//! Steepest descent gives most of the edges without sorting. Kruskal's algorithm, with union-find, then
//! joins the hollows over their passes. Fastscapelib too resolves depressions on a graph of basins.

use std::collections::BTreeMap;

use voxgen_format::ColumnPos;

use super::features::Pool;
use super::window::{self, DrainageWindow, NODES, NodeIndex};

/// A node lower than this is under the sea once heights are rounded.
pub const SEA: f32 = -1.0;

pub struct Drainage {
    pub window: DrainageWindow,
    /// The nodes beside a trunk river, which are roots too. Each has its place and level there.
    pub confluences: BTreeMap<usize, Pool>,
    order: Vec<NodeIndex>,
    next: Vec<NodeIndex>,
}

impl Drainage {
    pub fn new(window: DrainageWindow, confluences: BTreeMap<usize, Pool>) -> Self {
        let mut is_root: Vec<bool> =
            (0..NODES).map(|node| window.heights[node] < SEA || window::is_rim(node)).collect();
        window
            .sinks()
            .iter()
            .chain(confluences.keys())
            .copied()
            .for_each(|sink| is_root[sink] = true);
        let links = spanning_forest(&window.ranks, &is_root);

        let owned = (0..NODES).filter(|&node| is_root[node] && window::is_in_cell(node));
        Self { confluences, ..Self::upstream_of(owned, window, &links) }
    }

    /// Drains each connected part of some nodes to its own lowest one. None may lie on the rim.
    pub fn endorheic(window: DrainageWindow, is_inside: &[bool]) -> Self {
        let mut inside: Vec<usize> = (0..NODES).filter(|&node| is_inside[node]).collect();
        inside.sort_unstable_by_key(|&node| window.ranks[node]);
        let mut is_root: Vec<bool> = is_inside.iter().map(|it| !it).collect();
        let (mut is_reached, mut sinks) = (is_root.clone(), Vec::new());
        for lowest in inside {
            is_root[lowest] = !is_reached[lowest];
            sinks.extend(is_root[lowest].then_some(lowest));
            let mut open = vec![lowest];
            while let Some(node) = open.pop() {
                if !std::mem::replace(&mut is_reached[node], true) {
                    open.extend(window::neighbours(node));
                }
            }
        }
        // All others stand as a wall, which no water crosses while there is another way.
        let rank = |node: usize| if is_inside[node] { window.ranks[node] } else { !(node as u64) };
        let links = spanning_forest(&(0..NODES).map(rank).collect::<Vec<_>>(), &is_root);
        Self::upstream_of(sinks.into_iter(), window, &links)
    }

    fn upstream_of(
        roots: impl Iterator<Item = usize>,
        window: DrainageWindow,
        links: &[u8],
    ) -> Self {
        let mut order: Vec<NodeIndex> =
            roots.filter(|&root| links[root] != 0).map(|root| root as NodeIndex).collect();
        let (mut next, mut done): (Vec<NodeIndex>, _) = ((0..NODES as NodeIndex).collect(), 0);
        while let Some(node) = order.get(done).map(|&node| usize::from(node)) {
            for (side, neighbour) in window::neighbours(node).into_iter().enumerate() {
                if links[node] >> side & 1 == 1 && neighbour != usize::from(next[node]) {
                    next[neighbour] = node as NodeIndex;
                    order.push(neighbour as NodeIndex);
                }
            }
            done += 1;
        }
        Self { window, confluences: BTreeMap::new(), order, next }
    }

    /// The nodes of the basins that this cell owns, each after the node that it drains to.
    pub fn order(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.order.iter().map(|&node| node.into())
    }

    /// The node that one drains to; a root drains to itself.
    pub fn next(&self, node: usize) -> usize {
        self.next[node].into()
    }

    /// Where the rivers end that drain to a root.
    pub fn mouth(&self, root: usize) -> ColumnPos {
        self.confluences.get(&root).map_or_else(|| self.window.position(root), |it| it.column)
    }

    pub fn is_sea(&self, node: usize) -> bool {
        self.next(node) == node && self.window.heights[node] < SEA
    }
}

/// For each node, a bit for each neighbour that it is joined to. An edge weighs as much as its
/// higher end, and then its lower one.
fn spanning_forest(ranks: &[u64], is_root: &[bool]) -> Vec<u8> {
    const OUTSIDE: usize = NODES;
    let mut links = vec![0_u8; NODES];
    let mut link = |from: usize, to: usize| {
        for (a, b) in [(from, to), (to, from)] {
            links[a] |=
                1 << window::neighbours(a).iter().position(|&other| other == b).unwrap_or(0);
        }
    };
    // Disjoint sets of nodes, with all roots in one.
    let mut sets: Vec<NodeIndex> = (0..=NODES)
        .map(|node| if is_root.get(node) == Some(&false) { node } else { OUTSIDE } as NodeIndex)
        .collect();
    let inland = || (0..NODES).filter(|&node| !is_root[node]);

    // The way down from a node is its lightest edge, so it is in the forest without any sorting.
    for node in inland() {
        let lowest =
            window::neighbours(node).into_iter().min_by_key(|&other| ranks[other]).unwrap_or(node);
        if ranks[lowest] < ranks[node] {
            sets[node] = lowest as NodeIndex;
            link(node, lowest);
        }
    }
    let mut passes = Vec::new();
    for node in inland() {
        for other in
            window::neighbours(node).into_iter().filter(|&other| other > node || is_root[other])
        {
            if find(&mut sets, node) != find(&mut sets, other) {
                let ends = if ranks[node] > ranks[other] { [node, other] } else { [other, node] };
                passes.push(ends.map(|end| end as NodeIndex));
            }
        }
    }
    passes.sort_unstable_by(|a, b| {
        let by_end = |end: usize| ranks[usize::from(a[end])].cmp(&ranks[usize::from(b[end])]);
        by_end(0).then_with(|| by_end(1))
    });
    for [node, other] in passes.into_iter().map(|ends| ends.map(usize::from)) {
        let (ours, theirs) = (find(&mut sets, node), find(&mut sets, other));
        if ours != theirs {
            sets[ours.min(theirs)] = ours.max(theirs) as NodeIndex;
            link(node, other);
        }
    }
    links
}

fn find(sets: &mut [NodeIndex], mut node: usize) -> usize {
    while usize::from(sets[node]) != node {
        sets[node] = sets[usize::from(sets[node])];
        node = sets[node].into();
    }
    node
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Seed;
    use crate::noise::{Noise, Points};

    #[test]
    fn neighbouring_cells_never_claim_the_same_node() {
        // With a sea, and with only sinks.
        for lift in [20.0, 300.0] {
            let (key, mut claimed) = (Seed::default().key(), BTreeSet::new());
            let (noise, patches) =
                (Noise::fbm(key, 3000.0, 6), window::PatchHeights::new(Default::default()));
            for cell in (0..9).map(|i| crate::math::cell::CellPos([i % 3 - 1, i / 3 - 1])) {
                let heights = |points: &Points| {
                    noise.sample(points).iter().map(|value| value * 80.0 + lift).collect()
                };
                let drainage = Drainage::new(
                    DrainageWindow::sample(cell, key, &patches, heights),
                    BTreeMap::new(),
                );
                for node in drainage.order() {
                    assert!(claimed.insert(drainage.window.lattice(node)), "cell {cell:?}");
                }
            }
            assert!(claimed.len() > NODES, "{} nodes drain anywhere", claimed.len());
        }
    }
}
