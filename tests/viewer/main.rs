//! End-to-end tests of `voxview`. They need a graphics adapter, Xvfb and xdotool, and fail without.

#![allow(clippy::disallowed_methods, reason = "the float bans are for code that makes worlds")]

mod bench;
mod blocks;
#[cfg(target_os = "linux")]
mod building;
mod culling;
mod debug;
#[cfg(target_os = "linux")]
mod display;
mod errors;
mod far;
#[cfg(target_os = "linux")]
mod faults;
mod light;
mod models;
mod opening;
mod paths;
#[cfg(target_os = "linux")]
mod sculpting;
mod shaders;
mod shadows;
mod shot;
mod sky;
mod sources;
mod stage;
mod textures;
mod water;
#[cfg(target_os = "linux")]
mod window;
