//! From keys and the mouse to effects.

use crossterm::event::{
    Event, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

use super::App;
use crate::console::joined;
use crate::report::{Role, Text};
use crate::tui::settings::Key;
use crate::tui::widgets::Input;

impl App {
    pub(super) fn event(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.key(key),
            Event::Mouse(mouse) => self.mouse(mouse),
            Event::Paste(text) => self.prompt.paste(&joined(self.cx.snapshot.spec.notation, &text)),
            _ => {}
        }
    }

    fn key(&mut self, event: KeyEvent) {
        self.status = Text::default();
        let key = Key::from(event);
        if self.prompt.is_open() {
            if let Some(line) = self.prompt.key(event, &self.cx.snapshot.spec.names, &self.settings) {
                self.execute(&line);
            }
        } else if let Some(line) = self.settings.keymap.command(key).map(str::to_owned) {
            self.execute(&line);
        } else {
            let help = self.settings.keymap.key("help").with(Role::Faint, " lists the keys.");
            self.status = Text::new(Role::Faint, format!("`{key}` does nothing. ")).then(help);
        }
    }

    fn mouse(&mut self, event: MouseEvent) {
        let at = Position::new(event.column, event.row);
        let pane = self.targets.panes.iter().find(|pane| pane.1.contains(at)).map(|pane| pane.0);
        let sideways = event.modifiers.contains(KeyModifiers::SHIFT);
        let input = match event.kind {
            MouseEventKind::Down(MouseButton::Left) => {
                self.prompt.close();
                (self.status, self.targets.grip) = (Text::default(), Some(at));
                if let Some(pane) = pane {
                    (self.place.focus, self.place.borrowed) = (pane, false);
                }
                if let Some((_, effect)) = self.targets.links.iter().rfind(|link| link.0.contains(at)) {
                    return self.perform(effect.clone());
                }
                Input::Click(at)
            }
            MouseEventKind::Drag(MouseButton::Left) => {
                let from = self.targets.grip.replace(at).unwrap_or(at);
                Input::Drag(i32::from(from.x) - i32::from(at.x), i32::from(from.y) - i32::from(at.y))
            }
            MouseEventKind::ScrollUp if !sideways => Input::Pan(0, -3),
            MouseEventKind::ScrollDown if !sideways => Input::Pan(0, 3),
            MouseEventKind::ScrollUp | MouseEventKind::ScrollLeft => Input::Pan(-8, 0),
            MouseEventKind::ScrollDown | MouseEventKind::ScrollRight => Input::Pan(8, 0),
            _ => return,
        };
        if let Some(pane) = pane {
            self.input(pane, input);
        }
    }
}
