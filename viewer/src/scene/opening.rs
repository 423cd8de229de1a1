//! The opening view. It follows from the chunks alone, so every source of a world gives the same.

use std::collections::BTreeSet;

use glam::{IVec2, Vec2, dvec3, ivec2};
use voxgen_format::Area;

use super::Chunks;
use super::survey::{PLOT_SIDE, Survey};
use crate::camera::Camera;
use crate::streaming::OpenWorld;

const MAX_SURVEY_RADIUS: u32 = 16;
/// Plots between the places that are tried.
const STANDPOINT_SPACING: usize = 4;
/// The eye is one of `HEADROOMS` blocks above all that stands within `CLEARING` plots.
const CLEARING: i32 = 3;
const HEADROOMS: [f32; 3] = [14.0, 30.0, 52.0];
/// A sight line leads out over the land if its skyline is no steeper than this.
const OPEN_SKYLINE: f32 = 0.03;
/// Sight lines around a place, and how many of them side by side make a picture.
const DIRECTIONS: usize = 24;
const LINES_IN_VIEW: usize = 7;
/// Plots along a sight line.
const SIGHT: i32 = 72;

/// The slope up to the highest peak that fits in the picture with some sky above it.
const STEEPEST_SKYLINE: f32 = 0.35;

/// What one sight line shows. Each count is of plots that nothing nearer hides.
#[derive(Default)]
struct Sight {
    land: f32,
    water: f32,
    plants: f32,
    /// Blocks from the lowest ground seen to the highest.
    relief: f32,
    /// The slope from the eye to the skyline.
    skyline: f32,
    /// Whether something is so close or so tall that it fills the picture.
    walled: bool,
    /// Blocks from the eye down to the land in the foreground.
    drop: f32,
    biomes: BTreeSet<u8>,
}

/// A camera above dry land and clear of trees, which looks where there is most to see. It waits for
/// the chunks around the world's centre.
pub fn choose(world: &OpenWorld, progress: &mut dyn FnMut(f32)) -> Camera {
    let area = Area { radius: world.home.radius.min(MAX_SURVEY_RADIUS), ..world.home };
    let chunks = Chunks::new(world.manifest.clone(), world.source.clone());
    let survey = Survey::new(area, &chunks, &world.models, progress);
    let (middle, side) = (IVec2::splat(survey.side / 2), survey.side);
    let dry_places = |reach: i32, spacing: usize| {
        let offsets = move || (-reach..=reach).step_by(spacing);
        let places = offsets().flat_map(move |z| offsets().map(move |x| middle + ivec2(x, z)));
        places.filter(|&at| survey.plot(at).is_some_and(|plot| !plot.wet))
    };
    // Near the middle if possible, where the edge of a stored world is farthest.
    let searches = [(side / 4, STANDPOINT_SPACING), (side / 2, STANDPOINT_SPACING), (side / 2, 1)];
    let best = searches.into_iter().find_map(|(reach, spacing)| {
        let views = dry_places(reach, spacing)
            .flat_map(|at| HEADROOMS.map(|it| best_view_from(&survey, at, it)));
        views.max_by(|a, b| a.0.total_cmp(&b.0))
    });
    best.unwrap_or_else(|| best_view_from(&survey, middle, HEADROOMS[0])).1
}

fn best_view_from(survey: &Survey, at: IVec2, headroom: f32) -> (f32, Camera) {
    let nearby = (-CLEARING..=CLEARING)
        .flat_map(|z| (-CLEARING..=CLEARING).filter_map(move |x| survey.plot(at + ivec2(x, z))));
    let eye = nearby.map(|plot| plot.top).fold(0.0, f32::max) + headroom;
    let yaw_of = |line: usize| (line % DIRECTIONS) as f32 * 360.0 / DIRECTIONS as f32;
    let lines = 0..DIRECTIONS + LINES_IN_VIEW - 1;
    let sights: Vec<_> = lines.map(|line| look(survey, at, eye, yaw_of(line))).collect();

    let block = (survey.corner + at * PLOT_SIDE + PLOT_SIDE / 2).as_dvec2();
    let views = sights.windows(LINES_IN_VIEW).enumerate().map(|(first, sights)| {
        // Low enough to show the land, unless that would cut off a mountain's top.
        let skyline = sights.iter().map(|sight| sight.skyline).fold(-1.0, f32::max);
        let pitch = (skyline.atan().to_degrees() - 18.0).clamp(-11.0, 5.0).round();
        let position = dvec3(block.x, eye.ceil().into(), block.y);
        let yaw = yaw_of(first + LINES_IN_VIEW / 2);
        // Light from the side shows the shape of the land, and the sun ahead, in the east and south, hides it.
        let (east, north) = yaw.to_radians().sin_cos();
        let lighting = 3.0 * north.max(0.0) - 2.0 * east.max(0.0);
        (interest(sights) + lighting, Camera { position, yaw, pitch })
    });
    views.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are directions")
}

fn look(survey: &Survey, from: IVec2, eye: f32, yaw: f32) -> Sight {
    let direction = Vec2::from_angle((yaw - 90.0).to_radians());
    let mut sight = Sight { skyline: f32::MIN, ..Sight::default() };
    let (mut lowest, mut highest) = (f32::MAX, f32::MIN);
    for step in 1..=SIGHT {
        let at = from + (direction * step as f32).round().as_ivec2();
        let Some(plot) = survey.plot(at) else { break };
        let slope = (plot.top - eye) / (step * PLOT_SIDE) as f32;
        sight.walled |= slope > STEEPEST_SKYLINE;
        sight.walled |= plot.top > eye - HEADROOMS[0] && step < SIGHT / 5;
        if step == SIGHT / 5 {
            sight.drop = eye - plot.top;
        }
        if slope < sight.skyline {
            continue;
        }
        sight.skyline = slope;
        sight.biomes.insert(plot.biome);
        if plot.wet {
            sight.water += 1.0;
        } else {
            sight.land += 1.0;
            sight.plants += f32::from(plot.top > plot.ground + 3.0);
            (lowest, highest) = (lowest.min(plot.ground), highest.max(plot.ground));
            sight.relief = highest - lowest;
        }
    }
    sight
}

/// Square roots make some of everything worth more than much of one thing.
fn interest(sights: &[Sight]) -> f32 {
    let mean = |of: fn(&Sight) -> f32| sights.iter().map(of).sum::<f32>() / sights.len() as f32;
    let biomes: BTreeSet<_> = sights.iter().flat_map(|sight| &sight.biomes).collect();
    mean(|sight| sight.land).sqrt()
        + mean(|sight| sight.water).min(30.0).sqrt() * 1.2
        // Woods among open land are worth more than a sea of treetops.
        + mean(|sight| sight.plants).min(mean(|sight| sight.land - sight.plants)).sqrt() * 2.0
        + mean(|sight| sight.relief).sqrt() * 0.8
        + (biomes.len() as f32).sqrt() * 1.5
        + mean(|sight| (sight.skyline < OPEN_SKYLINE).into()).min(0.75) * 14.0
        - mean(|sight| (sight.skyline - OPEN_SKYLINE).max(0.0)) * 20.0
        - sights.iter().map(|sight| sight.skyline - OPEN_SKYLINE).fold(0.0, f32::max) * 20.0
        // From high up everything is small.
        - mean(|sight| sight.drop - HEADROOMS[1]).max(0.0) * 0.07
        - mean(|sight| sight.walled.into()) * 16.0
}
