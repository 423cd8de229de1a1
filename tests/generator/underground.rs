//! Caves, overhangs and veins in the default world.

use voxgen_format::BlockKind;
use voxgen_tests::Sandbox;

use crate::land::{Land, locate};

/// The default world around a peak, with only one system of caves.
fn only(system: &str) -> Land {
    let others = ["tunnels", "caverns", "shafts", "overhangs"].map(|name| {
        if name == system { String::new() } else { format!("--set caves.{name}.size=0") }
    });
    let [x, _, z] = locate("peak");
    Land::generate(&format!("--center {x},{z} --radius 12 {}", others.join(" ")))
}

fn is_air(land: &Land, at: [i32; 3]) -> bool {
    land.block(at).is_some_and(|block| block.kind == BlockKind::Air)
}

#[test]
fn shafts_open_at_the_surface_and_go_deep() {
    let land = only("shafts");
    let deep = land.columns().filter(|&([x, z], column)| {
        (0..25).all(|depth| is_air(&land, [x, i32::from(column.height) - depth, z]))
    });
    assert!((10..3000).contains(&deep.count()));
}

#[test]
fn mountains_have_overhangs() {
    let land = only("overhangs");
    // Air under rock, from which one can go straight out into the open.
    let sheltered = land.columns().filter(|&([x, z], column)| {
        let top = i32::from(column.height);
        let leads_out = |y: i32, [dx, dz]: [i32; 2]| {
            let way = (0..12).map(|step| [x + step * dx, y, z + step * dz]);
            way.take_while(|&at| is_air(&land, at))
                .any(|[x, y, z]| y > land.column(x, z).unwrap().height.into())
        };
        !is_air(&land, [x, top, z])
            && (top - 20..top)
                .any(|y| [[1, 0], [-1, 0], [0, 1], [0, -1]].iter().any(|&way| leads_out(y, way)))
    });
    assert!(sheltered.count() > 300);
}

#[test]
fn veins_keep_to_their_depths_and_deep_caves_glow() {
    let land = Land::generate("--radius 10");
    for vein in land.manifest.recipe["veins"].as_array().unwrap() {
        let places = land.places(|block| vein["block"] == block.name);
        let [bottom, top] = [0, 1].map(|end| vein["y"][end].as_i64().unwrap() as i32);
        let is_buried = |&&[x, y, z]: &&[i32; 3]| y + 8 < land.column(x, z).unwrap().height.into();
        assert!(places.len() > 100, "{vein}");
        assert!(
            places.iter().filter(is_buried).all(|at| (bottom..=top).contains(&at[1])),
            "{vein}"
        );
    }
    let glowing = land.places(|block| block.emission.rgb() != [0; 3]);
    let is_exposed =
        |&[x, y, z]: &[i32; 3]| [y - 1, y + 1].iter().any(|&y| is_air(&land, [x, y, z]));
    assert!(glowing.len() > 100 && glowing.iter().all(is_exposed));
}

#[test]
fn exposed_veins_show_in_bare_rock_at_the_top_of_a_section_too() {
    for height in [46, 47, 48] {
        let recipe = format!(
            "extends = 'flat'\ndrop = ['layers', 'veins', 'cover', 'surface', 'species']\n\
             layers = [{{ name = 'level', source = 'constant', value = {} }}]\n\
             surface = [{{ name = 'bare', surface = [] }}]\n\
             veins = [{{ name = 'glow', block = 'glowstone', y = [1, 300], spacing = 4, radius = 3, exposed = true }}]",
            height - 32
        );
        let sandbox = Sandbox::default();
        sandbox.write("bare.toml", recipe);
        let land = Land::generate_in(&sandbox, "--recipe bare.toml --radius 0");
        let places = land.places(|block| block.name == "glowstone");
        assert!(places.len() > 20 && places.iter().all(|at| at[1] == height), "{height}");
    }
}
