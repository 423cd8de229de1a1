// The sky behind everything: its colour, the sun, the moon, the stars and the clouds, or a skybox.

@group(2) @binding(0) var cloud_map: texture_2d<f32>;
@group(2) @binding(1) var cloud_dome: texture_2d<f32>;
@group(2) @binding(2) var clamping_sampler: sampler;

// In radians, and larger than life.
const SUN_RADIUS = 0.026;
const MOON_RADIUS = 0.034;
// Cells, each with at most one star, across a radian.
const STAR_CELLS = 60.0;

// The clear sky in a direction.
fn sky_colour(direction: vec3f) -> vec3f {
    const HIGH_GLOW_TINT = vec3f(0.8, 0.55, 0.3);
    const BLUE_DRIVEN_OUT = 0.45;
    let haze = squared(squared(1.0 - saturate(direction.y)));
    let sunward = saturate(dot(direction, frame.to_sun) * 0.5 + 0.5);
    let wide = squared(squared(sunward));
    let narrow = squared(squared(squared(squared(squared(wide)))));
    let glow = wide * (0.015 + 0.985 * wide * haze) + narrow * (0.12 + 0.4 * haze);
    // Red over blue would be purple, so the glow turns yellow with height and drives out some blue.
    let glow_colour = mix(frame.glow.rrg * HIGH_GLOW_TINT, frame.glow, haze);
    let blue = mix(frame.zenith, frame.horizon, haze)
        * (1.0 - BLUE_DRIVEN_OUT * wide * haze * saturate(frame.glow.r - 0.5));
    return blue + glow_colour * glow;
}

fn disc(offset: vec3f, radius: f32) -> f32 {
    return saturate((radius - length(offset)) / frame.pixel_angle + 0.5);
}

// `direction` is in a frame that turns with the sky.
fn stars(direction: vec3f) -> vec3f {
    const SMALLEST_RADIUS = 0.0007;
    const FAINTEST = 0.05;
    const BRIGHTEST = 1.8;
    const RARITY_OF_BRIGHT = 22.0;
    const GALACTIC_POLE = vec3f(0.55, 0.6, -0.58);
    const GALAXY_THINNESS = 5.5;
    const WARM_STAR = vec3f(1.0, 0.8, 0.6);
    const BLUE_STAR = vec3f(0.65, 0.8, 1.0);
    const GALAXY_GLOW = vec3f(0.02, 0.021, 0.034);

    let cell = floor(direction * STAR_CELLS);
    let place = random3(vec3i(cell));
    let kind = random3(vec3i(cell) + 512);
    let star = normalize(cell + 0.3 + 0.4 * place);
    // No smaller than a pixel, or it would flicker as the camera turns.
    let radius = max(frame.pixel_angle * 0.65, SMALLEST_RADIUS);
    let spot = exp(-squared(distance(direction, star) / radius)) * 0.0009 / radius;
    let is_in_cell = all(abs(star * STAR_CELLS - cell - 0.5) < vec3f(0.36));
    let brightness = f32(is_in_cell) * (FAINTEST + BRIGHTEST * pow(kind.x, RARITY_OF_BRIGHT))
        * step(0.5, kind.z);
    let dust = sharp_noise(direction.xy * 0.3 + direction.z * 0.11);
    let galaxy = exp(-squared(dot(direction, GALACTIC_POLE) * GALAXY_THINNESS)) * dust.r * (0.2 + dust.g);
    return mix(WARM_STAR, BLUE_STAR, kind.y) * spot * brightness * (1.0 + 2.0 * galaxy)
        + GALAXY_GLOW * galaxy;
}

fn heavenly_bodies(direction: vec3f, is_night: bool) -> vec3f {
    const SUN_WARMTH = vec3f(0.3, 0.2, 0.05);
    const SUN_BRIGHTNESS = 14.0;
    const CORONA = 1.6;
    const CORONA_FALLOFF = 22.0;
    const FULL_NIGHT = -0.2;
    const MOON_COLOUR = vec3f(1.0, 1.0, 0.95);
    const HALO = vec3f(0.05, 0.07, 0.12);
    const HALO_FALLOFF = 9.0;

    let from_sun = direction - frame.to_sun;
    let sunlight = normalize(frame.cloud_light + SUN_WARMTH)
        * smoothstep(-0.1, 0.0, frame.to_sun.y);
    var light = sunlight * (SUN_BRIGHTNESS * disc(from_sun, SUN_RADIUS)
        + CORONA * exp(-length(from_sun) * CORONA_FALLOFF));

    let night = 1.0 - smoothstep(FULL_NIGHT, STARS_APPEAR, frame.to_sun.y);
    if is_night {
        let turned = direction * mat3x3f(cross(frame.to_sun, frame.to_pole), frame.to_pole, frame.to_sun);
        let from_moon = direction + frame.to_sun;
        let face = noise(turned.xy * 6.0 + 0.45, frame.pixel_angle * 6.0);
        let moon = MOON_COLOUR * (0.3 + 0.45 * smoothstep(0.42, 0.58, face.r) + 0.25 * face.g);
        let halo = HALO * exp(-length(from_moon) * HALO_FALLOFF);
        let starlight = stars(turned) * night * smoothstep(0.0, 0.2, direction.y);
        light += (mix(starlight, moon, disc(from_moon, MOON_RADIUS)) + halo) * night;
    }
    return light * smoothstep(-0.01, 0.02, direction.y);
}

fn skybox_colour(direction: vec3f) -> vec3f {
    let colour = textureSampleLevel(skybox, clamping_sampler, direction * vec3f(1.0, 1.0, -1.0), 0.0);
    return colour.rgb * frame.skybox_tint;
}

// Two taps, side by side, take equally from both kinds of texel.
fn clouds_at(pixel: vec2f) -> vec4f {
    let uv = pixel / frame.size;
    let aside = vec2f(0.5 / f32(textureDimensions(cloud_map).x), 0.0);
    return 0.5 * (textureSampleLevel(cloud_map, clamping_sampler, uv - aside, 0.0)
        + textureSampleLevel(cloud_map, clamping_sampler, uv + aside, 0.0));
}

// What a pixel shows where there is no land. Clouds that may be in front of the land come later.
fn sky_behind(direction: vec3f, pixel: vec2f, is_night: bool) -> vec3f {
    if HAS_SKYBOX {
        return skybox_colour(direction);
    }
    let clouds = clouds_at(pixel) * f32(frame.cloud_base > 0.0);
    let clear = 1.0 - clouds.a;
    return (sky_colour(direction) + heavenly_bodies(direction, is_night) * clear) * clear + clouds.rgb;
}

// The sky in any direction, for reflections. Highlights stand in for the sun and the moon.
fn sky_in_mirror(direction: vec3f) -> vec3f {
    if HAS_SKYBOX {
        return skybox_colour(direction);
    }
    let clouds = textureSampleLevel(cloud_dome, clamping_sampler, dome_uv(direction), 0.0);
    let sky = sky_colour(direction) * (1.0 - clouds.a) + clouds.rgb;
    return mix(sky, bounced_light(), smoothstep(0.0, 0.25, -direction.y));
}

// The sky goes under what is there, and only what is in the fog can be transparent.
@vertex
fn place_sky(@builtin(vertex_index) vertex: u32) -> ScreenPoint {
    var point = screen_corner(vertex);
    let slant = dot(direction_through(vec2f(0.0)), direction_through(vec2f(1.0)));
    point.clip.z = min(NEAR_PLANE / (frame.reach * FOG_START * slant) + frame.buried, 1.0);
    return point;
}

// A software adapter pays for a branch that it doesn't take, so the day has a shader of its own.
@fragment
fn shade_day_sky(point: ScreenPoint) -> @location(0) vec4f {
    return sky_at(point, false);
}

@fragment
fn shade_night_sky(point: ScreenPoint) -> @location(0) vec4f {
    return sky_at(point, true);
}

fn sky_at(point: ScreenPoint, is_night: bool) -> vec4f {
    let direction = direction_through(point.place);
    let sky = sky_behind(direction, point.clip.xy, is_night) * sky_beyond(direction);
    let mist = mist_before(direction * frame.reach, direction, frame.reach);
    let misted = mix(sky, mist.rgb, mist.a * sky_beyond(direction));
    let light = mix(through_fluid(misted, direction, frame.reach, 1.0), solid_rock(direction), frame.buried);
    return vec4f(developed(light, point.clip.xy), 1.0);
}
