// Reads the shadow cascades.

@group(1) @binding(1) var shadow_maps: texture_depth_2d_array;
@group(1) @binding(2) var shadow_sampler: sampler_comparison;

// How much of the direct light reaches a point, from 0 to 1.
fn unshadowed(position: vec3f, normal: vec3f) -> f32 {
    if frame.cascades == 0u {
        return 1.0;
    }
    let distance = length(position);
    var cascade = 0u;
    while cascade + 1u < frame.cascades && distance > frame.cascade_sizes[cascade].x {
        cascade++;
    }
    // Stepping off the surface by more than the filter is wide keeps it from shading itself.
    let sizes = frame.cascade_sizes[cascade];
    let lifted = position + (normal * 1.7 + frame.to_light * 0.6) * sizes.y;
    let clip = (frame.shadow_from_relative[cascade] * vec4f(lifted, 1.0)).xyz;
    let uv = clip.xy * vec2f(0.5, -0.5) + 0.5;

    // Four bilinear comparisons, half a texel off each way, weigh 3 x 3 texels.
    let step = vec2f(0.5, -0.5) / f32(textureDimensions(shadow_maps).x);
    let lit = compare(uv + step.xx, cascade, clip.z) + compare(uv + step.xy, cascade, clip.z)
        + compare(uv + step.yx, cascade, clip.z) + compare(uv + step.yy, cascade, clip.z);
    return mix(lit / 4.0, 1.0, smoothstep(0.9, 1.0, distance / frame.reach));
}

fn compare(uv: vec2f, cascade: u32, depth: f32) -> f32 {
    return textureSampleCompareLevel(shadow_maps, shadow_sampler, uv, cascade, depth);
}
