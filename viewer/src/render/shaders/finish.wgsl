// What is laid over the finished picture: the glow around its brightest parts, and clouds that the
// camera has risen into. The glow is gathered at a quarter of the size, blurred by halving that a few
// times, and added up again on the way back.

@group(1) @binding(3) var unfinished: texture_2d<f32>;
@group(1) @binding(4) var glow_map: texture_2d<f32>;

// Four taps around a point, each this many of the source's texels out.
fn tent(point: ScreenPoint, reach: f32) -> mat4x3f {
    let uv = point.place * vec2f(0.5, -0.5) + 0.5;
    let out = reach / vec2f(textureDimensions(unfinished));
    return mat4x3f(
        textureSampleLevel(unfinished, clamping_sampler, uv + out, 0.0).rgb,
        textureSampleLevel(unfinished, clamping_sampler, uv - out, 0.0).rgb,
        textureSampleLevel(unfinished, clamping_sampler, uv + out * vec2f(1.0, -1.0), 0.0).rgb,
        textureSampleLevel(unfinished, clamping_sampler, uv - out * vec2f(1.0, -1.0), 0.0).rgb,
    );
}

// About how much brighter than white a colour was before it was rolled off. At night less will do.
fn glare(colour: vec3f) -> vec3f {
    let least = mix(0.3, 0.8, saturate(frame.ambient.b * 3.0));
    return colour * squared(saturate((brightest(colour) - least) / (1.0 - least)));
}

@fragment
fn gather_glow(point: ScreenPoint) -> @location(0) vec4f {
    let taps = tent(point, 1.0);
    return vec4f(0.25 * (glare(taps[0]) + glare(taps[1]) + glare(taps[2]) + glare(taps[3])), 1.0);
}

@fragment
fn halve_glow(point: ScreenPoint) -> @location(0) vec4f {
    return vec4f(tent(point, 1.0) * vec4f(0.25), 1.0);
}

// Blended over the finer level.
@fragment
fn spread_glow(point: ScreenPoint) -> @location(0) vec4f {
    const BROAD_SHARE = 0.7;
    return vec4f(tent(point, 0.7) * vec4f(0.25), 1.0) * BROAD_SHARE;
}

fn glowing(pixel: vec2f) -> vec3f {
    const STRENGTH = 0.4;
    let colour = textureLoad(unfinished, vec2i(pixel), 0).rgb;
    let glow = textureSampleLevel(glow_map, clamping_sampler, pixel / frame.size, 0.0).rgb;
    return colour + (1.0 - colour) * glow * STRENGTH * f32(is_on(BLOOM));
}

@fragment
fn finish_under_clouds(point: ScreenPoint) -> @location(0) vec4f {
    return vec4f(glowing(point.clip.xy), 1.0);
}

@fragment
fn finish_among_clouds(point: ScreenPoint) -> @location(0) vec4f {
    let clouds = clouds_at(point.clip.xy);
    let behind = glowing(point.clip.xy);
    return vec4f(mix(behind, developed(clouds.rgb / max(clouds.a, 0.001), point.clip.xy), clouds.a), 1.0);
}
