//! End-to-end tests of `voxview`.
