//! The light of the hour, and users' own skies.

pub mod daylight;
pub mod skybox;
