//! Where water runs in one window: single-direction (D8) flow routing, and depression filling.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::math::cell::NodePos;
use crate::math::select;
use crate::math::simd::vectorised;
use crate::seed::Key;

/// Nodes along the side of a window, and in all of it.
pub const SIDE: usize = 128;
pub const NODES: usize = SIDE * SIDE;
/// The nodes that have all eight neighbours lie in this range, along with some of the rim.
pub const INNER: std::ops::Range<usize> = SIDE + 1..NODES - SIDE - 1;

const ROW: isize = SIDE as isize;
/// The odd ones are diagonal.
const STEPS: [isize; 8] = [1, ROW + 1, ROW, ROW - 1, -1, -ROW - 1, -ROW, 1 - ROW];
const DIAGONAL: f32 = std::f32::consts::SQRT_2;
/// Each direction's slope counts by this plus a fixed random share, which keeps valleys off the axes.
const LEAST_WEIGHT: f32 = 0.8;
/// Diagonal steps count by this much more. Valleys then run along the axes no more often than across them.
const DIAGONAL_WEIGHT: f32 = 1.12;

pub type Field<T> = Box<[T; NODES]>;

pub fn field<T: Copy>(value: T) -> Field<T> {
    vec![value; NODES].try_into().ok().expect("it has that length")
}

pub struct Routing {
    /// Four random bits for each direction.
    weights: Field<u32>,
    /// The node that each drains to; an outlet or a pit drains to itself.
    pub receivers: Field<u16>,
    /// The distance to it, in cells.
    pub runs: Field<f32>,
    /// Each node after all that drain to it.
    pub order: Field<u16>,
    /// The nodes that drain through each, itself included, and the sum of their drops per cell.
    pub catchments: Field<[f32; 2]>,
    donors: Field<u8>,
}

impl Routing {
    pub fn new(key: Key, corner: NodePos) -> Self {
        let weights = random_bits(key, corner);
        Self {
            weights,
            receivers: field(0),
            runs: field(1.0),
            order: field(0),
            catchments: field([0.0; 2]),
            donors: field(0),
        }
    }

    pub fn route(&mut self, heights: &Field<f32>, is_outlet: &Field<bool>) {
        self.find_receivers(heights, is_outlet);
        // The remainders change nothing, and spare checks of the bounds.
        self.donors.fill(0);
        for (node, &receiver) in self.receivers.iter().enumerate() {
            self.donors[usize::from(receiver) % NODES] += u8::from(usize::from(receiver) != node);
        }
        // Kahn's topological sort, without a branch that chance would make unpredictable.
        let mut count = 0;
        for (node, &donors) in self.donors.iter().enumerate() {
            self.order[count % NODES] = node as u16;
            count += usize::from(donors == 0);
        }
        for index in 0..NODES {
            let node = usize::from(self.order[index]) % NODES;
            let receiver = usize::from(self.receivers[node]) % NODES;
            if receiver != node {
                let ([area, load], [more_area, more_load]) =
                    (self.catchments[receiver], self.catchments[node]);
                self.catchments[receiver] = [area + more_area, load + more_load];
                self.donors[receiver] -= 1;
                self.order[count % NODES] = receiver as u16;
                count += usize::from(self.donors[receiver] == 0);
            }
        }
    }

    fn find_receivers(&mut self, heights: &Field<f32>, is_outlet: &Field<bool>) {
        let Self { weights, receivers, runs, catchments, .. } = self;
        for node in (0..INNER.start).chain(INNER.end..NODES) {
            (receivers[node], catchments[node]) = (node as u16, [1.0, 0.0]);
        }
        vectorised! {
            let beside = |step: isize| &heights[INNER.start.wrapping_add_signed(step)..][..INNER.len()];
            let neighbours = STEPS.map(beside);
            let (own, weights, is_outlet) = (beside(0), &weights[INNER], &is_outlet[INNER]);
            let (receivers, runs, catchments) = (&mut receivers[INNER], &mut runs[INNER], &mut catchments[INNER]);
            for i in 0..INNER.len() {
                let (mut best, mut step, mut drop, mut run) = (select(is_outlet[i], f32::MAX, 0.0), 0, 0.0, 1.0);
                for direction in 0..STEPS.len() {
                    let (length, weight) = if direction % 2 == 1 { (DIAGONAL, DIAGONAL_WEIGHT) } else { (1.0, 1.0) };
                    let slope = (own[i] - neighbours[direction][i]) * (1.0 / length);
                    let pull = slope * weight * (LEAST_WEIGHT + (weights[i] >> (4 * direction) & 15) as i32 as f32 * (1.0 / 15.0));
                    let wins = pull > best;
                    (best, step) = (select(wins, pull, best), select(wins, STEPS[direction] as i32, step));
                    (drop, run) = (select(wins, slope, drop), select(wins, length, run));
                }
                (receivers[i], runs[i], catchments[i]) = (((INNER.start + i) as i32).wrapping_add(step) as u16, run, [1.0, drop]);
            }
        }
    }

    /// Raises every pit until it drains, with about `tilt` from node to node. No height is negative.
    ///
    /// This is priority-flood (Barnes, Lehman and Mulla 2014, as in github.com/r-barnes/richdem).
    /// A node that is higher than the one it was reached from keeps its height whatever the order, so
    /// slopes are climbed with a plain stack and few nodes enter the queue.
    pub fn fill_depressions(&self, heights: &mut Field<f32>, is_outlet: &Field<bool>, tilt: f32) {
        let entry =
            |height: f32, node: usize| Reverse(u64::from(height.to_bits()) << 16 | node as u64);
        let neighbours = |node: usize| STEPS.map(|step| node.wrapping_add_signed(step) % NODES);
        let (mut is_reached, mut queue) = (is_outlet.clone(), BinaryHeap::new());
        let [mut slope, mut brinks] = [(); 2].map(|()| Stack { nodes: field(0), count: 0 });
        (0..NODES).for_each(|node| slope.push_if(is_outlet[node], node));
        loop {
            while let Some(node) = slope.pop() {
                let mut holds_back = false;
                for other in neighbours(node) {
                    let is_higher = heights[other] > heights[node];
                    holds_back |= !is_reached[other] & !is_higher;
                    slope.push_if(!is_reached[other] & is_higher, other);
                    is_reached[other] |= is_higher;
                }
                brinks.push_if(holds_back, node);
            }
            // What lay below most of them has since been reached from another side.
            while let Some(node) = brinks.pop() {
                if neighbours(node).iter().fold(false, |any, &other| any | !is_reached[other]) {
                    queue.push(entry(heights[node], node));
                }
            }
            let Some(Reverse(lowest)) = queue.pop() else { return };
            let node = lowest as usize % NODES;
            for other in neighbours(node) {
                if std::mem::replace(&mut is_reached[other], true) {
                    continue;
                }
                if heights[other] > heights[node] {
                    slope.push_if(true, other);
                } else {
                    heights[other] =
                        heights[node] + tilt * (0.2 + (self.weights[other] >> 24) as f32 / 255.0);
                    queue.push(entry(heights[other], other));
                }
            }
        }
    }
}

/// Nodes, each at most once. It takes no branch, which chance would make unpredictable.
struct Stack {
    nodes: Field<u16>,
    count: usize,
}

impl Stack {
    fn push_if(&mut self, is_wanted: bool, node: usize) {
        // It is never full here, so the remainder only spares a check of the bounds.
        self.nodes[self.count % NODES] = node as u16;
        self.count += usize::from(is_wanted);
    }

    fn pop(&mut self) -> Option<usize> {
        self.count = self.count.checked_sub(1)?;
        Some(usize::from(self.nodes[self.count % NODES]) % NODES)
    }
}

/// The same in every window that has the node.
pub fn random_bits(key: Key, NodePos([west, north]): NodePos) -> Field<u32> {
    let mut bits = field(0);
    vectorised! {
        for (z, row) in (north..).zip(bits.as_chunks_mut::<SIDE>().0) {
            for (x, bits) in row.iter_mut().enumerate() {
                *bits = key.at(west.wrapping_add(x as i32), z);
            }
        }
    }
    bits
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seed::share;

    #[test]
    fn filled_noise_drains_every_node_to_the_rim_and_is_raised_no_more_than_it_must_be() {
        let (key, mut is_rim, mut noise) = (crate::Seed::default().key(), field(false), field(0.0));
        for (node, bits) in random_bits(key.nth(1), NodePos([0; 2])).iter().enumerate() {
            is_rim[node] = [node % SIDE, node / SIDE].iter().any(|at| [0, SIDE - 1].contains(at));
            noise[node] = 10.0 * share(*bits);
        }
        let (mut routing, mut filled) = (Routing::new(key, NodePos([0; 2])), noise.clone());
        routing.fill_depressions(&mut filled, &is_rim, 1e-4);
        routing.route(&filled, &is_rim);
        let drained: f32 =
            (0..NODES).filter(|&node| is_rim[node]).map(|node| routing.catchments[node][0]).sum();
        assert_eq!(drained, NODES as f32);
        for node in (0..NODES).filter(|&node| filled[node] > noise[node]) {
            assert!(
                STEPS
                    .iter()
                    .all(|&step| filled[node.wrapping_add_signed(step)] > filled[node] - 0.02)
            );
        }
    }
}
