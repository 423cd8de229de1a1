#![no_main]

use voxgen_format::fuzzing::REGIONS;

voxgen_fuzz::target!((REGIONS.seeds)(), REGIONS.read);
