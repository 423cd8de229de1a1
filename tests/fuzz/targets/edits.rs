#![no_main]

use voxgen_format::fuzzing::EDITS;

voxgen_fuzz::target!((EDITS.seeds)(), EDITS.read);
