//! Where in a cascade there is something that the picture shows. Nothing else needs a shadow.

use glam::{Mat3, Mat4, Vec3, Vec3Swizzles};

/// Cells along the side of the map.
const CELLS: usize = 64;

/// Boxes are a lowest and a highest corner, relative to the camera.
#[derive(Debug)]
pub struct Receivers {
    clip_from_relative: Mat4,
    /// For each cell, the depth of the receiver that is farthest from the light.
    deepest: Vec<f32>,
}

impl Receivers {
    pub fn new(clip_from_relative: Mat4, boxes: impl Iterator<Item = [Vec3; 2]>) -> Self {
        let mut deepest = vec![f32::INFINITY; CELLS * CELLS];
        for [low, high] in boxes.map(|bounds| projected(clip_from_relative, bounds)) {
            for row in rows([low, high]) {
                deepest[row].iter_mut().for_each(|depth| *depth = depth.min(low.z));
            }
        }
        Self { clip_from_relative, deepest }
    }

    /// Whether a box may throw its shadow on any of them.
    pub fn may_be_shaded_by(&self, bounds: [Vec3; 2]) -> bool {
        let [low, high] = projected(self.clip_from_relative, bounds);
        rows([low, high]).any(|row| self.deepest[row].iter().any(|&depth| depth <= high.z))
    }

    /// Whether whatever shades those others, in the same map, shades these too.
    pub fn include(&self, others: &Self) -> bool {
        self.deepest.iter().zip(&others.deepest).all(|(own, other)| own <= other)
    }
}

fn projected(clip_from_relative: Mat4, [low, high]: [Vec3; 2]) -> [Vec3; 2] {
    let middle = clip_from_relative.transform_point3((low + high) / 2.0);
    let reach = Mat3::from_mat4(clip_from_relative).abs() * (high - low) / 2.0;
    [middle - reach, middle + reach]
}

/// The indices of the cells under a projected box.
fn rows([low, high]: [Vec3; 2]) -> impl Iterator<Item = std::ops::Range<usize>> {
    let cells = |clip: Vec3| (clip.xy() + 1.0) * CELLS as f32 / 2.0;
    let [start, end] =
        [cells(low), cells(high) + 1.0].map(|at| at.to_array().map(|at| CELLS.min(at as usize)));
    (start[1]..end[1]).map(move |y| y * CELLS + start[0]..y * CELLS + end[0])
}
