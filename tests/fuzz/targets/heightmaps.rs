#![no_main]

use voxgen::elevation_fuzzing::{read, seeds};

voxgen_fuzz::target!(seeds(), read);
