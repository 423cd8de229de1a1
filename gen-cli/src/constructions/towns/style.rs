//! How a settlement is built and what it is called, by its climate and its size.

use std::sync::Arc;

use super::materials::Materials;
use super::names;
use super::roadway::CrossSection;
use super::sites::Site;
use crate::noise::Points;
use crate::recipe::setup::Setup;
use crate::recipe::spec::{Cities, TownStyle};
use crate::recipe::{Fault, KeyPath};
use crate::seed::Key;
use crate::terrain::Land;

pub struct Style {
    pub materials: Materials,
    pub storeys: i32,
    pub cross_section: CrossSection,
    spec: Option<TownStyle>,
}

pub struct Styles {
    /// The first is the recipe's own, for where no other fits.
    all: Vec<Arc<Style>>,
    /// For each listed site: its name, and the style that it asks for.
    listed: Vec<(String, Option<usize>)>,
    key: Key,
}

impl Styles {
    pub fn new(spec: &Cities, key: Key, setup: Setup<'_>) -> Result<Self, Fault> {
        let given = || spec.styles.iter().flatten();
        let style = |own: Option<&TownStyle>| {
            let road = own.and_then(|it| it.road_width).unwrap_or(spec.road_width).0;
            let pavement = own.and_then(|it| it.pavement_width).unwrap_or(spec.pavement_width).0;
            Ok(Arc::new(Style {
                materials: Materials::new(spec, own, setup)?,
                storeys: own.and_then(|it| it.storeys).unwrap_or(spec.storeys).0 as i32,
                cross_section: CrossSection {
                    main: road as f32,
                    street: spec.street_width.0 as f32,
                    pavement: pavement as f32,
                },
                spec: own.cloned(),
            }))
        };
        let names: Vec<_> = given().map(|it| &it.name).collect();
        let listed = spec.sites.iter().map(|site| {
            let at = KeyPath::new("cities.sites").join(&site.name).join("style");
            Ok((
                site.name.clone(),
                site.style.as_ref().map(|name| at.find("style", name, &names)).transpose()?,
            ))
        });
        Ok(Self {
            all: [None]
                .into_iter()
                .chain(given().map(Some))
                .map(style)
                .collect::<Result<_, Fault>>()?,
            listed: listed.collect::<Result<_, Fault>>()?,
            key,
        })
    }

    /// Of those that fit, the last wins.
    pub fn of(&self, site: Site, land: &Land) -> &Arc<Style> {
        let asked = site.listed.and_then(|index| self.listed[index].1);
        let weather = std::cell::LazyCell::new(|| {
            land.wilderness(&Points::grid(site.center, [1, 1], 1).glanced_at(1)).1
        });
        let fits = |style: &&Arc<Style>| {
            style.spec.as_ref().is_some_and(|it| {
                it.width.test()(2.0 * site.radius as f32)
                    && it.temperature.test()(weather.temperature[0])
                    && it.humidity.test()(weather.humidity[0])
                    && self.key.child(&it.name).rng([site.center[0], 0, site.center[1]]).share()
                        < it.share.single()
            })
        };
        asked
            .map(|index| &self.all[index + 1])
            .or_else(|| self.all.iter().rfind(fits))
            .unwrap_or(&self.all[0])
    }

    /// `cell` is the one that chose the site. `None` if its style has no names.
    pub fn name(&self, site: Site, cell: [i32; 2], land: &Land) -> Option<String> {
        if let Some(index) = site.listed {
            return Some(self.listed[index].0.clone());
        }
        names::name(&self.of(site, land).spec.as_ref()?.names, self.key, cell)
    }
}
