//! Lets an instruction do the work of those after it as well, which saves their dispatch.
//!
//! The later ones stay where they are, for the jumps that lead to them.

use super::{Instr, Open1, Step};

pub fn fuse(code: &mut [Step]) {
    for index in (1..code.len()).rev() {
        let (earlier, later) = code.split_at_mut(index);
        let (step, next) = (&mut earlier[index - 1], &later[0]);
        if next.count == 0
            && let Some(fused) = fused(&step.instr, next)
        {
            step.instr = fused;
            (step.events, step.nesting) = (step.events + next.events, next.nesting);
        }
    }
}

fn fused(first: &Instr, next: &Step) -> Option<Instr> {
    let returns = |to| matches!(next.instr, Instr::Return { slot } if slot == to);
    match *first {
        // Its events must not be counted if the first test fails.
        Instr::Head1(outer) if next.events == 0 => {
            let (inner, height) = match next.instr {
                Instr::Head1(inner) | Instr::Heads(inner, _) => (inner, 1),
                Instr::Tower(inner, height) => (inner, height),
                _ => return None,
            };
            let below = Open1 { slot: outer.to, to: outer.to.wrapping_add(1), ..outer };
            Some(if inner == below { Instr::Tower(outer, height + 1) } else { Instr::Heads(outer, inner) })
        }
        Instr::Node1 { to, head, a } if returns(to) => Some(Instr::Return1 { head, a }),
        Instr::Node2 { to, head, a, b } if returns(to) => Some(Instr::Return2 { head, a, b }),
        _ => None,
    }
}
