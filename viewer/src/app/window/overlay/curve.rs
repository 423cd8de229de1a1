//! A spline as a curve with points to drag.

use egui::emath::RectTransform;
use egui::{Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, Ui, pos2, vec2};

const HEIGHT: f32 = 120.0;
/// Points of the window within which a click means a point of the curve.
const GRIP: f32 = 7.0;
/// The room around the points, as a share of their range.
const PADDING: f32 = 0.12;
const LINE: Color32 = Color32::from_rgb(120, 190, 255);

/// `shape` is the server's curve through the points that it last had. Returns whether they changed.
pub fn edit(ui: &mut Ui, points: &mut Vec<[f64; 2]>, shape: &[f32]) -> bool {
    let (frame, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::click());
    let as_pos = |[x, y]: [f64; 2]| pos2(x as f32, y as f32);
    let tight = Rect::from_points(&points.iter().copied().map(as_pos).collect::<Vec<_>>());
    let fitted = tight.expand2((tight.size() * PADDING).max(vec2(1e-3, 0.1)));
    // The scale holds still during a drag, or the point would run from the pointer.
    let is_held = ui.input(|input| input.pointer.any_down());
    let range = ui.data_mut(|data| {
        let kept = data.get_temp_mut_or(response.id, fitted);
        *kept = if is_held { *kept } else { fitted };
        *kept
    });
    let to_window = RectTransform::from_to(
        Rect::from_x_y_ranges(range.x_range(), range.max.y..=range.min.y),
        frame,
    );
    let from_window = |point: Pos2| {
        let point = to_window.inverse() * point;
        [rounded(point.x, range.width()), rounded(point.y, range.height())]
    };

    let painter = ui.painter_at(frame);
    painter.rect_filled(frame, 3.0, Color32::from_gray(8));
    let (origin, axis) = (to_window * Pos2::ZERO, Stroke::new(1.0, Color32::from_gray(60)));
    painter.hline(frame.x_range(), origin.y, axis);
    painter.vline(origin.x, frame.y_range(), axis);
    let input = |i: usize| egui::lerp(tight.x_range(), i as f32 / (shape.len().max(2) - 1) as f32);
    let line = shape.iter().enumerate().map(|(i, &output)| to_window * pos2(input(i), output));
    painter.line(line.collect(), Stroke::new(1.5, LINE));
    let label = format!(
        "{} to {}",
        rounded(tight.min.y, range.height()),
        rounded(tight.max.y, range.height())
    );
    painter.text(
        frame.left_top() + vec2(4.0, 2.0),
        Align2::LEFT_TOP,
        label,
        FontId::proportional(10.0),
        Color32::GRAY,
    );

    let before = points.clone();
    for (index, &point) in before.iter().enumerate() {
        let grip = Rect::from_center_size(to_window * as_pos(point), egui::Vec2::splat(2.0 * GRIP));
        let handle = ui.interact(grip, response.id.with(index), Sense::click_and_drag());
        painter.circle_filled(
            grip.center(),
            if handle.hovered() { 5.0 } else { 3.5 },
            Color32::WHITE,
        );
        if let Some(pointer) = handle.interact_pointer_pos().filter(|_| handle.dragged()) {
            let [x, y] = from_window(pointer);
            let is_between = before[..index].iter().all(|other| other[0] < x)
                && before[index + 1..].iter().all(|other| other[0] > x);
            points[index] = [if is_between { x } else { point[0] }, y];
        } else if handle.secondary_clicked() && before.len() > 2 {
            points.remove(index);
            break;
        }
        handle.on_hover_text(format!(
            "{} gives {}. Drag to move it; right-click to remove it.",
            point[0], point[1]
        ));
    }
    if let Some(new) =
        response.interact_pointer_pos().filter(|_| response.clicked()).map(from_window)
        && let Err(index) = points.binary_search_by(|point| point[0].total_cmp(&new[0]))
    {
        points.insert(index, new);
    }
    response.on_hover_text("Click to add a point.");
    *points != before
}

/// To about a thousandth of a range, so that the recipe gets no long numbers.
fn rounded(value: f32, range: f32) -> f64 {
    let scale = 10_f64.powi(2 - range.log10().floor() as i32);
    (f64::from(value) * scale).round() / scale
}

#[cfg(test)]
mod tests {
    use egui::{Context, Event, PointerButton, RawInput};

    use super::*;

    /// Presses a button on one place of a curve from 0,0 to 2,2, and lets go at another.
    fn after(button: PointerButton, from: Pos2, to: Pos2) -> Vec<[f64; 2]> {
        let (context, mut points) = (Context::default(), vec![[0.0; 2], [1.0; 2], [2.0; 2]]);
        let press = |pos, pressed| Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: Default::default(),
        };
        let moved = Event::PointerMoved;
        for event in
            [moved(from), moved(from), press(from, true), moved(to), moved(to), press(to, false)]
        {
            let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(200.0, 200.0)));
            let input = RawInput { screen_rect, events: vec![event], ..RawInput::default() };
            let mut output = context.run_ui(input, |ui| _ = edit(ui, &mut points, &[0.0, 2.0]));
            output.textures_delta.clear();
        }
        points
    }

    #[test]
    fn points_are_dragged_added_and_removed_and_keep_their_order() {
        let (middle, left) = (pos2(100.0, HEIGHT / 2.0), pos2(50.0, HEIGHT / 2.0));
        let dragged = |to| after(PointerButton::Primary, middle, to)[1];
        assert_eq!(dragged(pos2(125.0, HEIGHT / 4.0)), [1.31, 1.62]);
        assert_eq!(dragged(pos2(199.0, HEIGHT / 4.0)), [1.0, 1.62]);
        assert_eq!(after(PointerButton::Primary, left, left)[1..3], [[0.38, 1.0], [1.0; 2]]);
        assert_eq!(after(PointerButton::Secondary, middle, middle), [[0.0; 2], [2.0; 2]]);
    }
}
