//! Checks the files of a world, and makes damaged ones again.

mod regions;
mod runs;

use std::cell::OnceCell;
use std::collections::BTreeSet;

use anyhow::{Result, anyhow};
use voxgen_format::edits::Edits;
use voxgen_format::{RegionPos, World, WorldError};

pub use runs::describe;

use crate::Generator;
use crate::generator::identity::identity;
use crate::recipe::embedded;

/// Goes through a world, and keeps count.
pub struct Check<'a> {
    world: &'a World,
    repair: Option<Repair<'a>>,
    report: &'a dyn Fn(&str),
    pub faults: u64,
    pub repaired: u64,
    pub sound_chunks: u64,
    /// The regions that a repair has written.
    rewritten: BTreeSet<RegionPos>,
}

/// A sound world needs no generator, so it is made only when there is damage.
struct Repair<'a> {
    make: &'a dyn Fn() -> Result<Generator>,
    generator: OnceCell<Result<Generator>>,
}

impl Repair<'_> {
    fn generator(&self) -> Result<&Generator> {
        self.generator.get_or_init(self.make).as_ref().map_err(|error| anyhow!("{error:#}"))
    }
}

impl<'a> Check<'a> {
    /// With a way to make the world's generator, it repairs what it finds.
    pub fn new(
        world: &'a World,
        generator: Option<&'a dyn Fn() -> Result<Generator>>,
        report: &'a dyn Fn(&str),
    ) -> Self {
        let repair = generator.map(|make| Repair { make, generator: OnceCell::new() });
        Self {
            world,
            repair,
            report,
            faults: 0,
            repaired: 0,
            sound_chunks: 0,
            rewritten: BTreeSet::new(),
        }
    }

    /// `fault` is what [`World::rescue`] has found.
    pub fn manifest(&mut self, fault: Option<WorldError>) -> Result<()> {
        let world = self.world;
        if identity(world.manifest()) != world.manifest().id {
            let path = world.folder().join("world.json");
            self.beyond_repair(format!(
                "{}: its seed or recipe was changed after the world was made, and it has no sound backup; undo the change",
                path.display()
            ));
            return Ok(());
        }
        self.found(fault.iter().map(ToString::to_string), |_| Ok(world.write_manifest()?))
    }

    pub fn assets(&mut self) -> Result<()> {
        let world = self.world;
        for name in world.manifest().inputs.keys() {
            let Err(error) = world.input(name) else { continue };
            let sum = world.manifest().inputs[name];
            let built_in = embedded::plant(name).map(str::as_bytes);
            match built_in.filter(|bytes| voxgen_format::Manifest::input_checksum(bytes) == sum) {
                Some(bytes) => self.found([error.to_string()], |_| {
                    Ok(world.restore_input(name, bytes).map(drop)?)
                })?,
                None => self.beyond_repair(format!(
                    "{error}; it is a copy of your own file, which `voxgen generate` restores when it is given the world's first --recipe or --heightmap"
                )),
            }
        }
        match world.models() {
            Ok(_) => Ok(()),
            Err(error) => self.found([error.to_string()], |repair| {
                let generator = repair.generator()?;
                let (models, inputs) = (generator.models(), generator.inputs());
                World::create(world.folder(), world.manifest(), models, inputs)?;
                Ok(())
            }),
        }
    }

    /// Edits cannot be made again, so a damaged file is kept, and what is sound in it stays in use.
    pub fn edits(&mut self) -> Result<()> {
        let (edits, report) = (Edits::of(self.world), self.report);
        self.found(edits.check()?.iter().map(ToString::to_string), |_| {
            for copy in edits.set_damage_aside()? {
                report(&format!("The damaged file was set aside as {}.", copy.display()));
            }
            Ok(())
        })
    }

    /// Reads again what was repaired. A fault that is still there no longer counts as repaired.
    pub fn confirm_repairs(&mut self) -> Result<()> {
        if self.repaired == 0 {
            return Ok(());
        }
        let (world, manifest_fault) = World::rescue(self.world.folder())?;
        let report = |fault: &str| (self.report)(&format!("after the repair: {fault}"));
        let mut again = Check::new(&world, None, &report);
        again.manifest(manifest_fault)?;
        again.assets()?;
        self.rewritten.iter().try_for_each(|&pos| again.region(pos))?;
        again.edits()?;
        self.repaired = self.repaired.min(self.faults.saturating_sub(again.faults));
        Ok(())
    }

    /// Reports faults that `mend` mends together.
    fn found(
        &mut self,
        faults: impl IntoIterator<Item = String>,
        mend: impl FnOnce(&Repair<'a>) -> Result<()>,
    ) -> Result<()> {
        let count = faults.into_iter().inspect(|fault| (self.report)(fault)).count() as u64;
        self.faults += count;
        if let Some(repair) = self.repair.as_ref().filter(|_| count > 0) {
            mend(repair)?;
            self.repaired += count;
        }
        Ok(())
    }

    fn beyond_repair(&mut self, fault: String) {
        (self.report)(&fault);
        self.faults += 1;
    }
}
