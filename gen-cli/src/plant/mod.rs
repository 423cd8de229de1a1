//! Single plants: reading their files, and writing them as pictures and meshes.

pub mod glb;
pub mod grammar;
pub mod render;
pub mod shape;
pub mod sheet;
pub mod vox;
