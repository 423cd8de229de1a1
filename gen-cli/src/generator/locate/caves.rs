//! Finds the mouths of caves: planned entrances where the recipe has them, and else the holes that
//! tunnels leave in the ground.

use glam::{IVec2, Vec2};

use super::sampled::scan;
use super::{Place, Search};
use crate::math::bounds;
use crate::noise::Points;

/// A mouth has this many blocks of air in a row.
const LEAST_HEIGHT: usize = 3;
/// Blocks along a passage in which its mouth is looked for.
const PORCH: i32 = 16;
/// The ground's slope at a hole is measured this far to each side.
const SLOPE_REACH: i32 = 8;

impl Search<'_> {
    pub(super) fn openings(&self, reach: i32, step: i32) -> Vec<Place> {
        if let Some(planned) =
            self.caves.entrances(bounds::around([self.center; 2], reach), self.land)
        {
            let place = |(column, inward)| Place { inward, ..Place::at(column) };
            return planned.into_iter().map(place).collect();
        }
        let holes = scan(self.center, reach, step, |points| {
            let terrain = self.land.terrain(points);
            let is_open = self.caves.undermined(&terrain, self.land, 1);
            let columns = terrain.survey.points.columns().zip(is_open);
            columns.filter(|it| it.1).map(|(column, _)| (column, ())).collect()
        });
        holes.into_iter().map(|(column, ())| Place::at(column)).collect()
    }

    /// The first column on the way in whose top is cut away deeply enough.
    pub(super) fn mouth(&self, candidate: Place) -> Option<Place> {
        let (start, is_hole) = (IVec2::from(candidate.column), candidate.inward == Vec2::ZERO);
        let way = (0..if is_hole { 1 } else { PORCH })
            .map(|along| (start + (candidate.inward * along as f32).as_ivec2()).into());
        let terrain = self.land.terrain(way.collect());
        let (i, (floor, height)) =
            self.caves.openings(&terrain, self.land).enumerate().find_map(|(i, open)| {
                let (top, floor) = (open.len() - 1, open.iter().rposition(|&it| !it)?);
                (top - floor >= LEAST_HEIGHT).then_some((i, (floor, top - floor)))
            })?;
        let inward = if is_hole { self.uphill(start) } else { candidate.inward };
        let column = terrain.survey.points.column(i);
        Some(Place { column, y: floor as i32, site: None, inward, height: Some(height as i32) })
    }

    fn uphill(&self, column: IVec2) -> Vec2 {
        let sides = [IVec2::X, -IVec2::X, IVec2::Y, -IVec2::Y];
        let points = Points::from_iter(sides.map(|it| (column + it * SLOPE_REACH).into()));
        let heights = self.land.wild(&points).smooth;
        Vec2::new(heights[0] - heights[1], heights[2] - heights[3]).normalize_or_zero()
    }
}
