// The colour of the air, and the way from light to the colours of the picture.

// The clear sky in a direction. Fog has this colour too, so that far land melts into the sky.
fn sky_colour(direction: vec3f) -> vec3f {
    let lowness = 1.0 - saturate(direction.y);
    let haze = lowness * lowness * lowness * lowness;
    let sunward = saturate(dot(direction, frame.to_sun) * 0.5 + 0.5);
    let glow = pow(sunward, 8.0) * (0.15 + 0.85 * haze) + pow(sunward, 160.0) * 0.6;
    return mix(frame.zenith, frame.horizon, haze) + frame.glow * glow;
}

// How much of the light from a point the air replaces: a thin haze that gives depth, and a bank of
// fog that hides only the edge of what is loaded.
fn fog_amount(position: vec3f) -> f32 {
    let haze = 1.0 - exp(-0.0004 * length(position));
    let bank = smoothstep(0.8, 1.0, length(position.xz) / frame.reach);
    return mix(haze, 1.0, bank * bank);
}

// Leaves dim colours alone and rolls bright ones off towards white.
fn tone_map(light: vec3f) -> vec3f {
    let knee = 0.55;
    let excess = max(light - knee, vec3f(0.0));
    return min(light, vec3f(knee)) + (1.0 - knee) * (1.0 - exp(-excess / (1.0 - knee)));
}

// What the picture shows of the light that leaves a point. Mixing square roots follows the eye:
// mixed linearly, even a thin haze turns every shadow grey.
fn through_air(light: vec3f, position: vec3f) -> vec3f {
    let root = mix(sqrt(light), sqrt(sky_colour(normalize(position))), fog_amount(position));
    return tone_map(root * root);
}
