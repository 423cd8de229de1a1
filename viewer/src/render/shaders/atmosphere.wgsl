// What the air does to light on its way to the camera.

// How much of the sky's light there is between the camera and a point that has `skylight`. There is
// no bright haze in a cave, but there is in front of a far cave's mouth.
fn light_on_the_way(skylight: f32, distance: f32) -> f32 {
    const CAVE_AIR_ENDS = 70.0;
    const OPEN_AIR_STARTS = 200.0;
    return max(skylight, smoothstep(CAVE_AIR_ENDS, OPEN_AIR_STARTS, distance));
}

// The share of the view's reach at which the fog starts.
const FOG_START = 0.74;

// From 0 to 1 through the bank of fog that hides the edge of what is loaded.
fn fog_bank(position: vec3f) -> f32 {
    return squared(smoothstep(FOG_START, 1.0, length(position.xz) / frame.reach)) * f32(is_on(FOG));
}

// How much of the sky lies beyond the fog. Where a look from below the sea's level ends below it,
// there can be only rock, so a long cave ends in the dark.
fn sky_beyond(direction: vec3f) -> f32 {
    const DARK_DEPTH = 12.0;
    let depth = frame.sea_height - max(direction.y, 0.0) * frame.reach;
    return 1.0 - smoothstep(0.0, DARK_DEPTH, depth) * f32(!is_submerged());
}

// What the picture shows of the light that leaves a surface, with premultiplied alpha. Deep in the
// fog a surface turns transparent, so that it leaves no outline in the clouds and stars behind it.
fn seen(light: vec3f, surface: Surface) -> vec4f {
    const NEAR_AIR = 280.0;
    const FAR_AIR_SHARE = 0.3;
    const SCATTERING_PER_BLOCK = vec3f(0.00036, 0.00046, 0.00066);

    let distance = length(surface.position);
    let direction = surface.position / distance;
    let on_the_way = light_on_the_way(skylight(surface), distance);
    // A thin haze gives depth. It thickens more slowly far away, or it would hide the horizon.
    let air = min(distance, NEAR_AIR + FAR_AIR_SHARE * distance);
    let haze = (1.0 - exp(-SCATTERING_PER_BLOCK * air)) * on_the_way * f32(is_on(FOG));
    let bank = fog_bank(surface.position);
    // Mixing square roots follows the eye: mixed linearly, even a thin haze turns every shadow grey.
    let root = mix(sqrt(light), sqrt(sky_colour(direction) * sky_beyond(direction)),
        mix(haze, vec3f(1.0), bank));
    let colour = developed(through_fluid(root * root, direction, distance, on_the_way), surface.clip.xy);
    return vec4f(colour, 1.0) * (1.0 - bank * bank * bank);
}
