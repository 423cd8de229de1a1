//! Leaves out what can't be seen: frustum, back-face and occlusion culling.

pub mod footprint;
pub mod frustum;
pub mod occlusion;
pub mod seen;
