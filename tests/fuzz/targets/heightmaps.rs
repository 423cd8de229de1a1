#![no_main]

use voxgen::fuzzing::{read, seeds};

voxgen_fuzz::target!(seeds(), read);
