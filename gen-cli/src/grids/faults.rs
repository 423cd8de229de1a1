//! Random faults: each straight line lifts the land on one side and lowers it on the other.

use super::Grid;
use crate::seed::Key;

pub fn faults(key: Key, size: [usize; 2], count: u32) -> Grid {
    let [width, height] = size.map(|side| side as f64);
    let lines: Vec<_> = (0..count as i32)
        .map(|index| {
            let mut rng = key.rng([index, 0, 0]);
            let [x, z, turns] = [(); 3].map(|()| f64::from(rng.share()));
            let (sin, cos) = libm::sincos(turns * std::f64::consts::TAU);
            // Where it crosses the first row, how far that moves with each row, and the east's lift.
            (x * width - z * height * sin / cos, sin / cos, cos.signum() as f32)
        })
        .collect();
    // A fault is one step in each row, so a row is the running sum of its steps. That costs
    // rows x faults, not cells x faults.
    Grid::from_rows(size, |z, row| {
        let mut level = 0.0;
        for &(start, drift, lift) in &lines {
            level -= lift;
            if let Some(cell) = row.get_mut((start + drift * z as f64 + 1.0) as usize) {
                *cell += 2.0 * lift;
            }
        }
        for cell in row {
            level += *cell;
            *cell = level;
        }
    })
}
