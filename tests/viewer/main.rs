//! End-to-end tests of `voxview`. They need a graphics adapter, Xvfb and xdotool, and fail without.

#![allow(clippy::disallowed_methods, reason = "the float bans are for code that makes worlds")]

mod blocks;
mod errors;
mod models;
mod opening;
mod shadows;
mod shot;
mod sources;
mod stage;
#[cfg(target_os = "linux")]
mod window;
