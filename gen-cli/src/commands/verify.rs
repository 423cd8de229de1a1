use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use indicatif::HumanCount;
use rayon::prelude::*;
use voxgen_format::World;

use super::output;
use crate::generator::identity;
use crate::stored::{self, DAMAGE_CURE};

/// Check every file of a world, and name each damaged chunk
#[derive(Args)]
pub struct Verify {
    /// The world folder
    #[arg(value_name = "DIR")]
    world: PathBuf,
}

impl Verify {
    pub fn run(self) -> Result<()> {
        let world = World::open(&self.world)?;
        let (manifest, regions) = (world.manifest(), world.regions()?);
        let progress = output::progress(regions.len() as u64, "regions");
        let (mut faults, mut sound) = (0, 0);
        let mut report = |fault: String| {
            faults += 1;
            progress.suspend(|| output::note(fault));
        };

        if identity(manifest) != manifest.id {
            report(format!(
                "{}: its seed or recipe has been changed",
                self.world.join("world.json").display()
            ));
        }
        let inputs = manifest.inputs.keys().filter_map(|name| world.input(name).err());
        world.models().err().into_iter().chain(inputs).for_each(|error| report(error.to_string()));
        for pos in progress.wrap_iter(regions.iter()) {
            match world.region(*pos) {
                Ok(Some(region)) => {
                    let positions: Vec<_> = region.positions().collect();
                    let check = |&pos: &_| stored::read(&world, &region, pos).err();
                    let damaged: Vec<String> = positions.par_iter().filter_map(check).collect();
                    sound += (positions.len() - damaged.len()) as u64;
                    damaged.into_iter().for_each(&mut report);
                    let tiles =
                        pos.tiles().filter_map(|tile| Some((tile, world.tile(tile).err()?)));
                    tiles.for_each(|(tile, error)| report(format!("{error} ({tile})")));
                }
                Ok(None) => {}
                Err(error) => {
                    let chunks: Vec<_> = pos.chunks().collect();
                    report(format!(
                        "{error} (all from {} to {})",
                        chunks[0],
                        chunks[chunks.len() - 1]
                    ));
                }
            }
        }
        progress.finish_and_clear();
        let (folder, sound) = (self.world.display(), HumanCount(sound));
        if faults > 0 {
            bail!("{folder} is damaged (faults: {faults}, sound chunks: {sound}); {DAMAGE_CURE}");
        }
        output::print(format_args!(
            "{folder} is sound: {sound} chunks in {} regions.",
            regions.len()
        ))
    }
}
