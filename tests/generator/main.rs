//! End-to-end tests of `voxgen`.

mod cities;
mod command_line;
mod determinism;
mod docs;
mod elevation;
mod games;
mod land;
mod landscape;
mod layers;
mod maps;
mod meshes;
mod plant_files;
mod recipes;
mod storage;
mod stream;
mod underground;
mod vegetation;
mod water;
