//! What every file and frame is made of: little-endian numbers, checksums, compression and tagged parts.

pub mod bytes;
pub mod parts;
