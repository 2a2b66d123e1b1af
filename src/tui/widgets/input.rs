//! What a pane can be told by key or mouse.

use ratatui::layout::Position;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    First,
    Last,
    /// Moves the picture by columns and rows, and not the selection.
    Pan(i32, i32),
    /// The same, by dragging with the mouse.
    Drag(i32, i32),
    Click(Position),
    /// Goes into the selection. A click on what is already selected does the same.
    Open,
    Fold,
    /// Comes back out.
    Close,
    /// Sets or deletes a breakpoint on the selection.
    Break,
    Remove,
    Filter,
    Layout,
    /// Turns from the equations to the rules, or back.
    Layer,
    Neighbourhood,
    /// Adds a rule for the selected critical pair.
    AddRule,
}
