//! A searchable tree of a skeleton's nodes, for selecting a bone and for picking a mask.

use std::collections::HashSet;

use egui::{Align2, Rect, ScrollArea, Ui, Vec2, vec2};

use super::ROW_HEIGHT;
use crate::model::Figure;
use crate::viewer::panels::theme;
use crate::viewer::panels::widgets::{self};

const INDENT: f32 = 9.0;

#[derive(Default)]
pub struct Tree {
    search: String,
    collapsed: HashSet<usize>,
    /// The node that was last scrolled into view.
    revealed: Option<usize>,
}

impl Tree {
    /// Returns the node that was clicked. `reveal` is brought into view when it changes.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        figure: &Figure,
        height: f32,
        reveal: Option<usize>,
        is_marked: impl Fn(usize) -> bool,
        tip: &str,
    ) -> Option<usize> {
        let skeleton = &figure.skeleton;
        widgets::search_box(
            ui,
            &mut self.search,
            &format!("Search {}", crate::text::count(skeleton.len(), "node")),
            "By name",
        );
        let reveal = reveal.filter(|_| std::mem::replace(&mut self.revealed, reveal) != reveal);
        reveal
            .into_iter()
            .flat_map(|node| skeleton.ancestors(node))
            .for_each(|above| _ = self.collapsed.remove(&above));
        let searching = !self.search.trim().is_empty();
        let next = |&node: &usize| {
            Some(if !searching && self.collapsed.contains(&node) { skeleton.subtree(node).end } else { node + 1 })
        };
        let unfolded = std::iter::successors(Some(0), |node| next(node).filter(|_| *node < skeleton.len()))
            .take_while(|&node| node < skeleton.len());
        let rows: Vec<usize> = unfolded.filter(|&node| widgets::matches(&self.search, skeleton.name(node))).collect();
        let (depths, bones, mut clicked) = (skeleton.depths(), figure.bones(), None);

        egui::Frame::new().fill(theme::WELL).corner_radius(3).inner_margin(2).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ScrollArea::vertical()
                .id_salt("tree")
                .max_height(height)
                .min_scrolled_height(height)
                .auto_shrink(false)
                .show_rows(ui, ROW_HEIGHT, rows.len(), |ui, shown| {
                    reveal
                        .and_then(|node| rows.binary_search(&node).ok())
                        .into_iter()
                        .for_each(|row| widgets::reveal_row(ui, row, shown.start));
                    for &node in &rows[shown] {
                        let (rect, response) = widgets::list_row(ui, is_marked(node));
                        let indent =
                            if searching { 0.0 } else { (depths[node] as f32 * INDENT).min(rect.width() - 130.0) };
                        let fold = Rect::from_min_size(rect.min + vec2(indent, 0.0), vec2(16.0, ROW_HEIGHT));
                        let can_fold = !searching && skeleton.subtree(node).len() > 1;
                        if can_fold {
                            widgets::arrow(
                                ui,
                                fold.center(),
                                if self.collapsed.contains(&node) { Vec2::X } else { Vec2::Y } * 3.2,
                                theme::FAINT,
                            );
                        }
                        let color = [[theme::FAINT, theme::TEXT][usize::from(bones[node])], theme::ACCENT]
                            [usize::from(is_marked(node))];
                        widgets::clipped_text(
                            ui,
                            fold.right_center(),
                            Align2::LEFT_CENTER,
                            skeleton.name(node),
                            13.0,
                            color,
                            rect.right() - fold.right() - 8.0,
                        );
                        match response.on_hover_text(format!("{}\n{tip}", skeleton.name(node))) {
                            response if !response.clicked() => {}
                            response
                                if can_fold && response.interact_pointer_pos().is_some_and(|at| fold.contains(at)) =>
                            {
                                _ = self.collapsed.remove(&node) || self.collapsed.insert(node)
                            }
                            _ => clicked = Some(node),
                        }
                    }
                });
        });
        clicked
    }
}
