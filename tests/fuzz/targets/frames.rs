#![no_main]

use voxgen_format::fuzzing::FRAMES;

voxgen_fuzz::target!((FRAMES.seeds)(), FRAMES.read);
