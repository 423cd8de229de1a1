// What every surface's shading has in common.

struct Surface {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) uv: vec2f,
    @location(2) openness: f32,
    @location(3) @interpolate(flat) uv_bounds: vec4f,
    @location(4) @interpolate(flat) normal: vec3f,
    @location(5) @interpolate(flat) layer: u32,
    @location(6) @interpolate(flat) emission: vec3f,
    @location(7) @interpolate(flat) kind: u32,
    @location(8) @interpolate(flat) tint: f32,
    @location(9) @interpolate(flat) shine: f32,
}

fn surface_at(corner: Corner) -> Surface {
    let material = materials[corner.material];
    return Surface(
        frame.clip_from_relative * vec4f(corner.position, 1.0),
        corner.position,
        corner.uv,
        corner.openness,
        corner.uv_bounds,
        corner.normal,
        material.layer,
        material.emission,
        material.kind,
        material.tint,
        material.shine,
    );
}

fn luminance(colour: vec3f) -> f32 {
    return dot(colour, vec3f(0.2126, 0.7152, 0.0722));
}

// Turns greens to straw where it is dry and to a dull blue-green where it is cold.
fn in_climate(colour: vec3f, column: Column, tint: f32) -> vec3f {
    let greenness = saturate((colour.g / max(max(colour.r, colour.b), 0.001) - 1.0) * 5.0);
    let thirst = 0.38 + 0.2 * smoothstep(12.0, 26.0, column.celsius);
    let dryness = 1.0 - smoothstep(0.05, thirst, column.humidity + (column.patchiness - 0.5) * 0.22);
    let cold = 1.0 - smoothstep(-4.0, 11.0, column.celsius);
    let lushness = smoothstep(0.6, 0.9, column.humidity) * smoothstep(14.0, 24.0, column.celsius);

    let brightness = luminance(colour);
    var tinted = colour * mix(vec3f(0.7, 0.85, 0.95), vec3f(1.35, 1.14, 0.95), column.patchiness);
    tinted *= mix(vec3f(1.0), vec3f(0.62, 0.95, 0.6), lushness);
    tinted = mix(tinted, brightness * vec3f(1.7, 1.22, 0.34), dryness * 0.92);
    tinted = mix(tinted, brightness * vec3f(0.62, 0.8, 0.5), cold * 0.7);
    return mix(colour, tinted, tint * greenness);
}

// The light of the sky from above, and of the sunlit ground from below.
fn ambient_light(normal: vec3f) -> vec3f {
    let bounced = frame.ambient * 0.3 + frame.direct * frame.to_light.y * vec3f(0.3, 0.29, 0.22);
    // Each way that a face can look gets its own share, or a hill in the shade would have no shape.
    let share = dot(normal * normal, vec3f(0.85, 1.3, 1.2)) + 0.15 * dot(normal.xz, frame.to_light.xz);
    return mix(bounced, frame.ambient, 0.55 + 0.45 * normal.y) * share;
}

// A Blinn-Phong highlight, for a share of the direct light.
fn highlight(normal: vec3f, to_eye: vec3f, sharpness: f32) -> f32 {
    return pow(saturate(dot(normal, normalize(to_eye + frame.to_light))), sharpness);
}
