//! Calm and dark, with one accent.

use egui::{Color32, CornerRadius, FontId, Stroke, TextStyle, vec2};

use crate::render::color;

pub const ACCENT: Color32 = Color32::from_rgb(color::ACCENT[0], color::ACCENT[1], color::ACCENT[2]);
pub const ACCENT_DIM: Color32 = Color32::from_rgb(0x5a, 0x45, 0x26);
pub const PANEL: Color32 = Color32::from_rgb(0x26, 0x29, 0x2f);
pub const WELL: Color32 = Color32::from_rgb(0x1a, 0x1c, 0x20);
pub const RAISED: Color32 = Color32::from_rgb(0x34, 0x38, 0x40);
pub const LINE: Color32 = Color32::from_rgb(0x44, 0x49, 0x53);
pub const TEXT: Color32 = Color32::from_rgb(0xdc, 0xdf, 0xe5);
pub const FAINT: Color32 = Color32::from_rgb(0x94, 0x9a, 0xa6);
pub const ERROR: Color32 = Color32::from_rgb(0xff, 0x8a, 0x80);
/// Left and right.
pub const FEET: [Color32; 2] = [Color32::from_rgb(0x6c, 0xb2, 0xff), ACCENT];
/// X, Y and Z.
pub const AXES: [Color32; 3] =
    [Color32::from_rgb(0xe8, 0x6a, 0x64), Color32::from_rgb(0x7f, 0xc8, 0x6e), Color32::from_rgb(0x66, 0xa3, 0xf0)];

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    // The painter does not filter, which discs taken from the atlas would need.
    context.tessellation_options_mut(|options| options.prerasterized_discs = false);
    context.all_styles_mut(|style| {
        let sizes =
            [(TextStyle::Small, 11.0), (TextStyle::Body, 13.0), (TextStyle::Button, 13.0), (TextStyle::Heading, 16.0)];
        style.text_styles.extend(sizes.map(|(style, size)| (style, FontId::proportional(size))));
        style.text_styles.insert(TextStyle::Monospace, FontId::monospace(11.0));
        (style.spacing.item_spacing, style.spacing.button_padding) = (vec2(6.0, 5.0), vec2(7.0, 2.0));
        (style.spacing.interact_size.y, style.spacing.slider_rail_height) = (20.0, 4.0);
        (style.interaction.selectable_labels, style.interaction.tooltip_delay) = (false, 0.35);

        let visuals = &mut style.visuals;
        (visuals.window_fill, visuals.extreme_bg_color, visuals.faint_bg_color) = (PANEL, WELL, RAISED);
        // The window is cleared to the panels' colour: filling them again is slow on a software driver.
        visuals.panel_fill = Color32::TRANSPARENT;
        (visuals.window_stroke, visuals.weak_text_color, visuals.hyperlink_color) =
            (Stroke::new(1.0, LINE), Some(FAINT), ACCENT);
        (visuals.selection.bg_fill, visuals.selection.stroke) = (ACCENT_DIM, Stroke::new(1.0, ACCENT));
        (visuals.slider_trailing_fill, visuals.handle_shape) =
            (true, egui::style::HandleShape::Rect { aspect_ratio: 0.5 });
        // A blinking cursor would keep a paused window drawing.
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        for (widget, fill) in [
            (&mut widgets.noninteractive, PANEL),
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, LINE),
            (&mut widgets.active, ACCENT_DIM),
            (&mut widgets.open, LINE),
        ] {
            (widget.bg_fill, widget.weak_bg_fill, widget.fg_stroke.color) = (fill, fill, TEXT);
            (widget.corner_radius, widget.expansion) = (CornerRadius::same(3), 0.0);
        }
        widgets.inactive.bg_fill = LINE;
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, WELL);
    });
}
