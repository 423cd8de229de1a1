//! A user's own textures, sky and shaders.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use voxgen_format::Manifest;

use super::Shaders;
use super::sky::skybox::Skybox;
use super::textures::Pack;

#[derive(Clone, Copy)]
pub struct AssetPaths<'a> {
    pub textures: Option<&'a Path>,
    pub skybox: Option<&'a Path>,
    pub shaders: Option<&'a Path>,
}

/// What the user brings in place of the built-in.
pub struct Assets {
    pub(super) pack: Arc<Pack>,
    pub(super) skybox: Option<Skybox>,
    pub(super) shaders: Shaders,
}

impl Assets {
    pub fn read(paths: AssetPaths<'_>, manifest: &Manifest) -> Result<Self> {
        let pack = paths.textures.map(|path| Pack::read(path, manifest));
        Ok(Self {
            pack: Arc::new(pack.transpose()?.unwrap_or_default()),
            skybox: paths.skybox.map(Skybox::read).transpose()?,
            shaders: paths.shaders.map(Shaders::read).transpose()?.unwrap_or_default(),
        })
    }

    /// The files that they were read from.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let sky = self.skybox.iter().flat_map(|skybox| &skybox.files);
        self.pack.files.iter().chain(sky).chain(self.shaders.paths())
    }
}
