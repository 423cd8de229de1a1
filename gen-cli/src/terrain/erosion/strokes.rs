//! Erodes a heap that a brush has raised, by itself, whatever land it stands on.

use super::pyramid::{Ground, Pyramid};
use super::solver::Level;
use crate::noise::{Noise, Points};
use crate::planning::Budget;
use crate::seed::Key;

/// Each grid's cell, its steps, and its erodibility.
const LEVELS: [(i32, u32, f32); 3] = [(16, 10, 0.22), (8, 8, 0.2), (4, 5, 0.14)];
const WARP_WAVELENGTH: f64 = 30.0;

/// How much erosion changes the heights that `heap` gives, which are 0 around it.
pub fn wear(points: &Points, key: Key, heap: &dyn Fn(&Points) -> Vec<f32>) -> Vec<f32> {
    let levels = LEVELS.map(|(cell, steps, erodibility)| {
        let level = Level {
            cell,
            steps,
            fillings: 2,
            erodibility,
            wash: 0.0,
            talus: 1.5,
            roughness: 0.3,
            creep: 0.02,
            deposition: 0.08,
        };
        (level, 64)
    });
    let pushes =
        ["x", "z"].map(|axis| Noise::fbm(key.child(axis), WARP_WAVELENGTH, 1).sample(points));
    let ground =
        |nodes: &Points, _| Ground { heights: heap(nodes), fixed: vec![f32::NAN; nodes.len()] };
    Pyramid::new(levels, key, Budget::for_threads(1)).changes(points, &pushes, &ground)
}
