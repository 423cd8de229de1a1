use crate::noise::Points;
use crate::planning::Budget;
use crate::recipe::Draft;
use crate::{Generator, Seed};

fn earth(settings: &[&str], budget: Budget) -> Generator {
    let mut draft = Draft::named("earth".as_ref()).unwrap();
    for setting in ["species={}", "cities.enabled=false"].iter().chain(settings) {
        draft.set(setting).unwrap();
    }
    Generator::with_budget(&draft.finish().unwrap(), &Seed::from(5), budget).unwrap()
}

#[test]
fn a_column_is_the_same_alone_in_any_batch_and_with_any_cache() {
    let (usual, starved) =
        (earth(&[], Budget::default()), earth(&[], Budget::for_threads(1).with_bytes(0)));
    // The windows of the finest grid meet at 216, and those of the coarsest at 6,144.
    for corner in [[180, 200], [6100, -6190], [29_999_000, -30_000_000]] {
        for step in [1, 4, 7, 40] {
            let points = Points::grid(corner, [24; 2], step);
            let all = usual.land().survey(points.clone());
            for i in (0..points.len()).rev().step_by(29) {
                let one = starved.land().survey(Points::from_iter([points.column(i)]));
                assert_eq!(
                    (one.ground[0], one.landforms.flow[0]),
                    (all.ground[i], all.landforms.flow[i]),
                    "{corner:?} {step}"
                );
            }
        }
    }
}

#[test]
fn the_land_bends_no_more_where_windows_meet_than_elsewhere() {
    let world = earth(&["rivers.enabled=false", "lakes.enabled=false"], Budget::default());
    let bending = |xs: &[i32]| {
        let zs: Vec<i32> = (-700..700).step_by(4).collect();
        let beside: Vec<i32> = xs.iter().flat_map(|x| [x - 4, *x, x + 4]).collect();
        let heights = world.land().sculpted_heights(&Points::crossing(&beside, &zs));
        heights.as_chunks().0.iter().map(|[a, b, c]| (a + c - 2.0 * b).abs()).sum::<f32>()
    };
    let borders = [-768, -648, -432, -216, 216, 432, 648, 768];
    let ratio = bending(&borders) / bending(&borders.map(|x| x + 60));
    assert!((0.7..1.3).contains(&ratio), "{ratio}");
}

#[test]
fn water_gathers_in_hollow_ground_and_trunk_rivers_lie_under_their_surroundings() {
    let world = earth(&[], Budget::default());
    let (land, points) = (world.land(), Points::grid([-800; 2], [200; 2], 8));
    let survey = land.survey(points);
    let hollowness = |i: usize| {
        [i - 2, i + 2, i - 400, i + 400]
            .iter()
            .map(|&it| survey.ground[it] - survey.ground[i])
            .sum::<i32>()
    };
    let mean = |flows: std::ops::Range<f32>| {
        let chosen: Vec<_> =
            (400..39_600).filter(|&i| flows.contains(&survey.landforms.flow[i])).collect();
        chosen.iter().map(|&i| hollowness(i) as f32).sum::<f32>() / chosen.len() as f32
    };
    assert!(
        mean(0.5..1.1) > 3.0 && mean(0.0..0.15) < -2.0,
        "{} {}",
        mean(0.5..1.1),
        mean(0.0..0.15)
    );

    let mut reaches = land.height.trunks([[-3000; 2], [3000; 2]]).reaches;
    reaches.retain(|reach| reach.levels[0] > 0.0);
    let around = |[x, z]: [i32; 2]| [[x - 200, z], [x + 200, z], [x, z - 200], [x, z + 200]];
    let heights = land.estimate(&reaches.iter().flat_map(|reach| around(reach.ends[0])).collect());
    let is_sunk = reaches
        .iter()
        .zip(heights.chunks(4))
        .filter(|(it, around)| around.iter().sum::<f32>() / 4.0 > it.levels[0]);
    let (sunk, all) = (is_sunk.count(), reaches.len());
    assert!(all > 200 && sunk * 100 > all * 90, "{sunk} of {all}");
}

#[test]
fn slopes_are_the_same_on_the_lines_of_the_grids_as_between_them() {
    let (world, mut sums) = (earth(&[], Budget::default()), [0.0_f32; 8]);
    for row in world.land().sculpted_heights(&Points::grid([-1280; 2], [641, 500], 4)).chunks(641) {
        row.array_windows().enumerate().for_each(|(x, [a, b])| sums[x % 8] += (a - b).abs());
    }
    assert!(sums.iter().all(|sum| (sum / sums[0] - 1.0).abs() < 0.04), "{sums:?}");
}

/// Settlements are sited from a glance.
#[test]
fn a_glance_sees_a_lake_among_ledges_as_wide_as_it_is() {
    let mut draft = Draft::named("badlands".as_ref()).unwrap();
    ["species={}", "cities.enabled=false"].iter().for_each(|it| draft.set(it).unwrap());
    let world = Generator::new(&draft.finish().unwrap(), &Seed::from(4208)).unwrap();
    let [exact, glanced] = [0, 1].map(|glance| {
        let levels = world.land().wild(&Points::grid([140, 1340], [30; 2], 4).glanced_at(glance));
        levels.level.iter().zip(levels.ground).filter(|(level, ground)| *level > ground).count()
    });
    assert!(exact > 300 && exact.abs_diff(glanced) < exact / 20, "{exact} and {glanced}");
}
