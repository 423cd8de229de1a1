//! What people have built. Each kind implements [`Construction`], and has a line in [`all`].

#[cfg(test)]
mod tests;
pub mod towns;

use crate::recipe::Fault;
use crate::recipe::setup::Setup;
use crate::terrain::construction::{Construction, Constructions};

/// Those that the recipe has. Where two want a column, the later one gets it.
pub fn all(setup: Setup<'_>) -> Result<Constructions, Fault> {
    let kinds = [boxed(towns::Towns::new(setup)?)];
    Ok(Constructions(kinds.into_iter().flatten().collect()))
}

fn boxed(construction: Option<impl Construction>) -> Option<Box<dyn Construction>> {
    construction.map(|construction| Box::new(construction) as _)
}
