//! A circle, a polygon or a path at a place of the recipe's choosing.

use glam::DVec2;

use crate::math::bounds::{self, Bounds};
use crate::math::simd::vectorised;
use crate::math::{select, smoothstep};
use crate::noise::{Points, STEPS_PER_BLOCK};
use crate::recipe::spec::{Layer, Source};

const MAX_POINTS: usize = 1024;

pub struct Shape {
    /// A circle has one, of no length.
    sides: Vec<[DVec2; 2]>,
    is_filled: bool,
    radius: f64,
    falloff: f64,
    height: f32,
    /// It is 0 outside this.
    pub reach: Bounds,
}

impl Shape {
    pub fn new(layer: &Layer) -> Result<Self, &'static str> {
        let spec = layer.shape.as_ref().ok_or("this source needs a `shape`, such as `{ center = [0, 0], falloff = 200, height = 50 }`")?;
        let points: Vec<DVec2> = spec
            .center
            .iter()
            .chain(&spec.points)
            .map(|at| DVec2::from(at.map(|it| it.0)))
            .collect();
        match (layer.source, spec.center.is_some(), spec.points.len()) {
            (Source::Circle, true, 0)
            | (Source::Path, false, 2..=MAX_POINTS)
            | (Source::Polygon, false, 3..=MAX_POINTS) => {}
            (Source::Circle, ..) => return Err("a circle's shape has a `center`, and no `points`"),
            _ => {
                return Err(
                    "a path's shape has 2 to 1024 `points` and a polygon's at least 3, such as [[0, 0], [90, 0], [0, 90]], and no `center`",
                );
            }
        }
        let ends = points
            .iter()
            .cycle()
            .skip(1)
            .take(points.len() - usize::from(layer.source == Source::Path));
        let around = |at: &DVec2| {
            bounds::around([at.as_ivec2().into(); 2], (spec.radius.0 + spec.falloff.0) as i32 + 2)
        };
        Ok(Self {
            sides: points.iter().zip(ends).map(|(&from, &to)| [from, to]).collect(),
            is_filled: layer.source == Source::Polygon,
            radius: spec.radius.0,
            falloff: spec.falloff.0.max(1e-6),
            height: spec.height.single(),
            reach: bounds::union(points.iter().map(around)).unwrap_or_default(),
        })
    }

    pub fn sample(&self, points: &Points) -> Vec<f32> {
        if points.bounds().is_none_or(|bounds| !bounds::overlap(bounds, self.reach)) {
            return vec![0.0; points.len()];
        }
        // Each point's squared distance from the nearest side, and how many sides lie east of it.
        let (mut squares, mut crossings) =
            (vec![f64::MAX; points.len()], vec![0_u64; points.len()]);
        let mut values = vec![0.0; points.len()];
        vectorised! {
            for &[from, to] in &self.sides {
                let (run, places) = (to - from, points.xs().iter().zip(points.zs()));
                let per_squared = 1.0 / run.length_squared().max(1e-12);
                for ((squared, crossed), (&x, &z)) in squares.iter_mut().zip(&mut crossings).zip(places) {
                    let at = DVec2::new(x.into(), z.into()) / f64::from(STEPS_PER_BLOCK);
                    let way = at - from;
                    let along = (way.dot(run) * per_squared).clamp(0.0, 1.0);
                    *squared = squared.min((way - run * along).length_squared());
                    *crossed += u64::from(((from.y > at.y) != (to.y > at.y)) & ((run.perp_dot(way) > 0.0) == (run.y > 0.0)));
                }
            }
            for (value, (&squared, &crossed)) in values.iter_mut().zip(squares.iter().zip(&crossings)) {
                // The even-odd rule.
                let outside = select(self.is_filled & (crossed % 2 == 1), 0.0, squared as f32).sqrt() - self.radius as f32;
                // Adding 0 turns -0 into the 0 that a far batch gets.
                *value = self.height * smoothstep(1.0 - outside / self.falloff as f32) + 0.0;
            }
        }
        values
    }
}
