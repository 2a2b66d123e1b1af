//! The words on what the main view has selected.

use super::{Context, Hints, Slot, View};
use crate::tui::widgets::{Canvas, Input, Pager};

#[derive(Default)]
pub struct Detail(Pager);

impl View for Detail {
    fn height(&mut self, canvas: &Canvas, most: Slot, cx: &mut Context) -> u16 {
        if cx.subject.lines.is_empty() {
            0
        } else {
            Pager::height(canvas, most.area.width, &cx.subject.lines)
        }
    }

    fn is_empty(&self, cx: &Context) -> bool {
        cx.subject.lines.is_empty()
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        let area = slot.open(canvas, cx.subject.title.clone());
        self.0.draw(canvas, area, &cx.subject.lines);
    }

    fn input(&mut self, input: Input, _: &mut Context) -> Option<Input> {
        self.0.input(input)
    }

    fn hints(&self, _: &Context) -> Hints {
        vec![("move-down", "scroll"), ("maximise", "maximise"), ("leave", "leave")]
    }
}
