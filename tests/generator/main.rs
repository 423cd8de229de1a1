//! End-to-end tests of `voxgen`.
