//! End-to-end tests of `voxgen`.

mod cities;
mod command_line;
#[cfg(target_os = "linux")]
mod costs;
mod determinism;
mod disks;
mod docs;
mod editing;
mod edits;
mod elevation;
mod fixtures;
mod games;
mod interruptions;
mod land;
mod landscape;
mod layers;
mod light_world;
mod limits;
mod maps;
mod meshes;
mod messages;
mod outputs;
mod pins;
mod pipes;
mod plant_files;
mod recipes;
mod repair;
mod shards;
mod storage;
mod strangers;
mod stream;
mod underground;
mod vegetation;
mod water;
