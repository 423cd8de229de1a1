//! The recipe's blocks for towns, by number.

use voxgen_format::BlockId;

use crate::recipe::registry::Registry;
use crate::recipe::spec::Cities;
use crate::recipe::{Fault, KeyPath};

pub struct Materials {
    pub road: BlockId,
    pub marking: BlockId,
    pub pavement: BlockId,
    pub path: BlockId,
    pub foundation: BlockId,
    pub floor: BlockId,
    pub post: BlockId,
    pub lamp: BlockId,
    pub hedge: BlockId,
    pub facades: Vec<Facade>,
}

#[derive(Clone, Copy)]
pub struct Facade {
    pub wall: BlockId,
    pub trim: BlockId,
    pub roof: BlockId,
    pub window: BlockId,
    pub lit_window: BlockId,
    pub lit: f32,
    pub glazing: f32,
    pub pitched: bool,
    pub storeys: [i32; 2],
}

impl Materials {
    pub fn new(spec: &Cities, registry: &Registry) -> Result<Self, Fault> {
        let (at, mut facades) = (KeyPath::new("cities.facades"), Vec::new());
        if spec.facades.is_empty() {
            return Err(at.fault("buildings need at least one façade; add a [[cities.facades]]"));
        }
        for facade in &spec.facades {
            let block = |key: &str, name| registry.block(&at.join(&facade.name).join(key), name);
            facades.push(Facade {
                wall: block("wall", &facade.wall)?,
                trim: block("trim", &facade.trim)?,
                roof: block("roof", &facade.roof)?,
                window: block("window", &facade.window)?,
                lit_window: block("lit_window", &facade.lit_window)?,
                lit: facade.lit.single(),
                glazing: facade.glazing.single(),
                pitched: facade.pitched,
                storeys: [facade.storeys.0.0 as i32, facade.storeys.1.0 as i32],
            });
        }
        let (at, names) = (KeyPath::new("cities.blocks"), &spec.blocks);
        let block = |key: &str, name| registry.block(&at.join(key), name);
        Ok(Self {
            road: block("road", &names.road)?,
            marking: block("marking", &names.marking)?,
            pavement: block("pavement", &names.pavement)?,
            path: block("path", &names.path)?,
            foundation: block("foundation", &names.foundation)?,
            floor: block("floor", &names.floor)?,
            post: block("post", &names.post)?,
            lamp: block("lamp", &names.lamp)?,
            hedge: block("hedge", &names.hedge)?,
            facades,
        })
    }
}
