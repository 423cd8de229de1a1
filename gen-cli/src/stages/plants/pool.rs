//! Grows each species' variants, once for the whole world.

use rayon::prelude::*;
use voxgen_format::{BlockId, Model, Models};
use voxgen_lsystems::{Growth, Voxels};

use crate::plant::{grammar, vox};
use crate::recipe::spec::Species;
use crate::recipe::{Fault, KeyPath};
use crate::stages::Setup;

/// Every species' variants, in the order of the species' names.
pub fn grow_all(setup: Setup<'_>) -> Result<Vec<Vec<Model>>, Fault> {
    let (mut pool, mut voxels) = (Vec::new(), 0);
    for name in setup.recipe.spec.species.keys() {
        let variants = grow_species(setup, name)?;
        voxels +=
            variants.iter().map(|model| model.size().iter().product::<usize>()).sum::<usize>();
        if voxels > Models::MAX_VOXELS {
            let cause = format!(
                "the plants' boxes pass {} voxels together; use fewer variants or a lower resolution",
                Models::MAX_VOXELS
            );
            return Err(KeyPath::new("species").join(name).fault(cause));
        }
        pool.push(variants);
    }
    Ok(pool)
}

/// One species' variants, from the youngest to the oldest.
fn grow_species(
    Setup { recipe, registry, key }: Setup<'_>,
    name: &str,
) -> Result<Vec<Model>, Fault> {
    let (at, species) = (KeyPath::new("species").join(name), &recipe.spec.species[name]);
    let blocks = registry.block_list(&at.join("materials"), &species.materials)?;
    let resolution = if species.modelled { species.resolution.0 as u8 } else { 1 };
    let input = &recipe.inputs[&species.file];
    let count = species.variants.0 as usize;

    if input.is_vox() {
        let palette: Vec<_> = blocks.iter().map(|&block| (block, registry.colour(block))).collect();
        let models =
            vox::read(input, resolution, &palette).map_err(|cause| at.join("file").fault(cause))?;
        return Ok(models.into_iter().cycle().take(count).collect());
    }
    let systems = grammar::read(input).map_err(|cause| at.join("file").fault(cause))?;
    let system = grammar::select(input, &systems, species.system.0 as usize)
        .map_err(|cause| at.join("system").fault(cause))?;
    let key = key.child("species").child(name).nth(species.salt.0.into());
    let grow = |variant: usize| {
        let growth = growth(species, variant, key.nth(variant as u64).bits());
        let voxels = (system.grow(&growth))
            .and_then(|cubes| Voxels::draw(&cubes, resolution.into(), Model::MAX_SIDE as u32))
            .map_err(|cause| at.fault(format!("{}: {cause}", input.label)))?;
        if voxels.size() == [0; 3] {
            let cause = format!(
                "{} lays no cube after {} derivations; use more",
                input.label, growth.derivations
            );
            return Err(at.join("derivations").fault(cause));
        }
        to_model(&voxels, resolution, &blocks).map_err(|material| {
            let cause =
                format!("{} uses material {material}; list {} blocks", input.label, material + 1);
            at.join("materials").fault(cause)
        })
    };
    // Collected before the first fault is taken, so that it is the same one on every run.
    (0..count).into_par_iter().map(grow).collect::<Vec<_>>().into_iter().collect()
}

/// Derivations and size rise together, so young plants are simple and small.
fn growth(species: &Species, variant: usize, salt: u64) -> Growth {
    let age = if species.variants.0 > 1 {
        variant as f64 / f64::from(species.variants.0 - 1)
    } else {
        1.0
    };
    let between = |least: f64, most: f64| least + (most - least) * age;
    Growth {
        derivations: between(species.derivations.0.0.into(), species.derivations.1.0.into()).round()
            as u32,
        size: between(species.size.0.0, species.size.1.0),
        angle_variance: species.angle_variance.0,
        salt,
        more: (),
    }
}

/// Fails with a material that has no block.
fn to_model(voxels: &Voxels, resolution: u8, blocks: &[BlockId]) -> Result<Model, u8> {
    let mut model =
        Model::new(resolution, voxels.min(), voxels.size()).expect("it was drawn within the limit");
    for (voxel, material) in voxels.filled() {
        model.set(voxel, *blocks.get(usize::from(material)).ok_or(material)?);
    }
    Ok(model)
}
