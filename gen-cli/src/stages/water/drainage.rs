//! Where water flows from each node: downhill, and out of each hollow over its lowest pass.
//!
//! That is the minimum spanning forest whose roots are the sea and the sinks. Taking the window's
//! rim as more roots only removes edges from it. So a basin found here is part of the one that an
//! endless window would find, and basins of different cells never overlap.

use super::window::{self, NODES, Window};

/// A node lower than this is under the sea once heights are rounded.
const SEA: f32 = -1.0;

pub struct Drainage {
    pub window: Window,
    /// The nodes of the basins that this cell owns, each after the node that it drains to.
    pub order: Vec<usize>,
    /// The node that each drains to; a root drains to itself.
    pub next: Vec<usize>,
}

impl Drainage {
    pub fn new(window: Window) -> Self {
        let mut is_root: Vec<bool> =
            (0..NODES).map(|node| window.heights[node] < SEA || window::is_rim(node)).collect();
        window.sinks().into_iter().for_each(|sink| is_root[sink] = true);
        let links = spanning_forest(&window.ranks, &is_root);

        let owned = (0..NODES).filter(|&node| is_root[node] && window::is_in_cell(node));
        let mut order: Vec<usize> = owned.filter(|&root| links[root] != 0).collect();
        let (mut next, mut done): (Vec<usize>, _) = ((0..NODES).collect(), 0);
        while let Some(&node) = order.get(done) {
            for (side, neighbour) in window::neighbours(node).into_iter().enumerate() {
                if links[node] >> side & 1 == 1 && neighbour != next[node] {
                    next[neighbour] = node;
                    order.push(neighbour);
                }
            }
            done += 1;
        }
        Self { window, order, next }
    }

    pub fn is_sea(&self, node: usize) -> bool {
        self.next[node] == node && self.window.heights[node] < SEA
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
    let mut sets: Vec<usize> = (0..=NODES)
        .map(|node| if is_root.get(node) == Some(&false) { node } else { OUTSIDE })
        .collect();
    let inland = || (0..NODES).filter(|&node| !is_root[node]);

    // The way down from a node is its lightest edge, so it is in the forest without any sorting.
    for node in inland() {
        let lowest =
            window::neighbours(node).into_iter().min_by_key(|&other| ranks[other]).unwrap_or(node);
        if ranks[lowest] < ranks[node] {
            sets[node] = lowest;
            link(node, lowest);
        }
    }
    let mut passes = Vec::new();
    for node in inland() {
        for other in
            window::neighbours(node).into_iter().filter(|&other| other > node || is_root[other])
        {
            if find(&mut sets, node) != find(&mut sets, other) {
                passes.push((
                    ranks[node].max(ranks[other]),
                    ranks[node].min(ranks[other]),
                    node,
                    other,
                ));
            }
        }
    }
    passes.sort_unstable();
    for (_, _, node, other) in passes {
        let (ours, theirs) = (find(&mut sets, node), find(&mut sets, other));
        if ours != theirs {
            sets[ours.min(theirs)] = ours.max(theirs);
            link(node, other);
        }
    }
    links
}

fn find(sets: &mut [usize], mut node: usize) -> usize {
    while sets[node] != node {
        sets[node] = sets[sets[node]];
        node = sets[node];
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
            let (noise, patches) = (Noise::fbm(key, 3000.0, 6), window::Patches::default());
            for cell in (0..9).map(|i| [i % 3 - 1, i / 3 - 1]) {
                let heights = |points: &Points| {
                    noise.sample(points).iter().map(|value| value * 80.0 + lift).collect()
                };
                let drainage = Drainage::new(Window::sample(cell, key, &patches, heights));
                for &node in &drainage.order {
                    assert!(claimed.insert(drainage.window.lattice(node)), "cell {cell:?}");
                }
            }
            assert!(claimed.len() > NODES, "{} nodes drain anywhere", claimed.len());
        }
    }
}
