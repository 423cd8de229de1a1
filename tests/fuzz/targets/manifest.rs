#![no_main]

use voxgen_format::fuzzing::MANIFEST;

voxgen_fuzz::target!((MANIFEST.seeds)(), MANIFEST.read);
