//! The turtle's known answers, and properties of every plant.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use voxgen_lsystems::{Cube, GrowError, Growth, Voxels, parse};

const EXACT: Growth = Growth { derivations: 0, salt: 0, angle_variance: 0.0, size: 1.0, more: () };

fn grow(word: &str, growth: &Growth) -> Result<Vec<Cube>, GrowError> {
    parse(&format!("45 45 0.5\n{word}")).unwrap()[0].grow(growth)
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]) * (a[axis] - b[axis])).sum::<f64>().sqrt()
}

#[test]
fn known_answers() {
    type Answer = ([f64; 3], f64, u8);
    let unit = |center| (center, 1.0, 0);
    let start = unit([0.0, 0.5, 0.0]);
    let second = unit([0.0, 1.5, 0.0]);
    let cases: [(&str, &[Answer]); 4] = [
        (
            "UxUXU",
            &[start, ([0.0, 1.25, 0.0], 0.5, 0), ([0.0, 1.75, 0.0], 0.5, 0), unit([0.0, 2.5, 0.0])],
        ),
        ("F++FF", &[start, unit([0.0, 0.5, -1.0]), unit([-1.0, 0.5, -1.0])]),
        ("U&&U^^U", &[start, second, unit([0.0, 1.5, 1.0])]),
        ("U[1^FF]U", &[start, (second.0, 1.0, 1), ([0.0, 2.207, -0.707], 1.0, 1), second]),
    ];
    for (word, expected) in cases {
        let cubes = grow(word, &EXACT).unwrap();
        assert_eq!(cubes.len(), expected.len(), "{word}");
        for (cube, &(center, size, material)) in cubes.iter().zip(expected) {
            assert!(distance(cube.center, center) < 0.001, "{word}: {cube:?}");
            assert_eq!((cube.size, cube.material), (size, material), "{word}");
        }
    }
}

#[test]
fn the_kind_of_the_last_step_outlives_a_bracket() {
    let cubes = grow("U[F]xU", &EXACT).unwrap();
    assert!(distance(cubes[2].center, [0.0, 1.5, 0.25]) < 1e-9, "{:?}", cubes[2]);
}

#[test]
fn turns_vary_within_their_share_of_the_step() {
    let angles = (0..200).map(|salt| {
        let cubes = grow("^FF", &Growth { salt, angle_variance: 0.2, ..EXACT }).unwrap();
        libm::asin(cubes[1].center[1] - 0.5).to_degrees()
    });
    let (low, high) = angles.fold((90.0, 0.0), |(low, high), a| (a.min(low), a.max(high)));
    assert!((36.0..37.0).contains(&low) && (53.0..=54.0).contains(&high), "{low} to {high}");
}

#[test]
fn runaway_sizes_are_refused() {
    assert_eq!(grow(&format!("{}U", "x".repeat(40)), &EXACT), Err(GrowError::TooManyCubes));
    assert!(matches!(grow(&"X".repeat(2000), &EXACT), Err(GrowError::Size(_))));
    let huge = grow("XXXXXXXXXXU", &EXACT).unwrap();
    assert!(matches!(Voxels::draw(&huge, 1, 256), Err(GrowError::TooLarge { .. })));
}

#[test]
fn the_higher_material_wins_in_either_order() {
    for word in ["[2U][1U]", "[1U][2U]"] {
        let voxels = Voxels::draw(&grow(word, &EXACT).unwrap(), 1, 256).unwrap();
        assert_eq!(voxels.filled().collect::<Vec<_>>(), [([0, 0, 0], 2)]);
    }
}

#[test]
fn a_unit_cube_fills_exactly_its_cell_at_any_resolution() {
    for resolution in 1..=8 {
        let voxels = Voxels::draw(&grow("U", &EXACT).unwrap(), resolution, 256).unwrap();
        assert_eq!((voxels.min(), voxels.size()), ([0; 3], [resolution as usize; 3]));
    }
}

/// Words with balanced brackets whose sizes stay moderate.
fn words() -> impl Strategy<Value = String> {
    "[UFuf+^&01A-]{0,6}".prop_recursive(3, 24, 4, |inner| {
        let branch = (inner.clone(), "[xXS]?").prop_map(|(word, size)| format!("[{size}{word}]"));
        prop::collection::vec(prop_oneof![inner, branch], 1..4).prop_map(|words| words.concat())
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_parses_or_has_an_error_inside_it(text in "(1 2 0.5\n)?[ -~\t\n\ré→UA>:\\[\\]]{0,40}") {
        match parse(&text) {
            Ok(systems) => {
                let grown = systems[0].grow(&Growth { derivations: 2, ..Growth::default() });
                prop_assert!(grown.iter().flatten().all(|cube| cube.center.iter().all(|at| at.is_finite())));
            }
            Err(error) => {
                let line = text.lines().nth(error.line - 1).unwrap_or("");
                prop_assert!(error.column <= line.chars().count() + 1, "{error}");
            }
        }
    }

    #[test]
    fn spacing_comments_and_arrows_change_nothing(axiom in words(), word in words()) {
        let spaced = |word: &str| word.chars().flat_map(|symbol| [symbol, '\t']).collect::<String>();
        let clean = format!("30 20 0.8\nU{axiom}\nA > {word}");
        let messy = format!("#>\r\n30\t20 0.8\r\n\r\nU{} # ]\r\nA->{}", spaced(&axiom), spaced(&word));
        prop_assert_eq!(parse(&messy).unwrap(), parse(&clean).unwrap());
    }

    #[test]
    fn a_branch_leaves_the_turtle_where_it_was(before in words(), branch in words()) {
        let last = |word: String| grow(&word, &EXACT).unwrap().pop().map(|c| (c.center, c.size, c.material));
        prop_assert_eq!(last(format!("{before}[{branch}]U")), last(format!("{before}U")));
    }

    #[test]
    fn a_larger_base_size_only_scales_the_plant(word in words(), salt: u64) {
        let at = |size| grow(&format!("U{word}"), &Growth { salt, size, ..Growth::default() }).unwrap();
        let (small, large) = (at(1.0), at(4.0));
        prop_assert_eq!(small.len(), large.len());
        for (small, large) in small.iter().zip(&large) {
            prop_assert!(distance(small.center.map(|at| at * 4.0), large.center) < 1e-6);
        }
    }

    #[test]
    fn a_plants_voxels_are_joined_face_to_face(word in words(), salt: u64, resolution in 1..4_u32) {
        let cubes = grow(&format!("U{word}"), &Growth { salt, size: 0.8, ..Growth::default() }).unwrap();
        let voxels = Voxels::draw(&cubes, resolution, 256).unwrap();
        let mut unreached: BTreeSet<_> = voxels.filled().map(|(at, _)| at).collect();
        let mut front = vec![unreached.pop_first().unwrap()];
        while let Some(at) = front.pop() {
            for side in 0..6 {
                let mut next = at;
                next[side / 2] += [-1, 1][side % 2];
                front.extend(unreached.take(&next));
            }
        }
        prop_assert!(unreached.is_empty(), "{unreached:?}");
    }
}
