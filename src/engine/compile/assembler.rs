//! Lays out instructions, and turns labels into addresses.

use crate::engine::code::{Address, Instr, Owner, Program, Site, Step, fuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

enum Item {
    Label(Label),
    Step(Step, Option<Owner>, Option<Box<Site>>),
}

/// A run of instructions that is being written.
#[derive(Default)]
pub struct Block {
    items: Vec<Item>,
    /// Rewrites for the next instruction to count.
    count: u8,
}

pub struct Assembler {
    pub program: Program,
    pub owner: Option<Owner>,
    addresses: Vec<Address>,
    block: Block,
    /// Blocks for rare paths. They follow the routine, so that its usual path has no jumps.
    cold: Vec<Item>,
    /// The first instruction whose target is still a label.
    unlinked: usize,
}

impl Assembler {
    pub fn new(program: Program) -> Self {
        let unlinked = program.code.len();
        Self { program, owner: None, addresses: vec![0], block: Block::default(), cold: Vec::new(), unlinked }
    }

    /// The target of an instruction that has none.
    pub const NOWHERE: Label = Label(0);

    pub fn label(&mut self) -> Label {
        self.label_at(0)
    }

    /// A label for code that is already linked.
    pub fn label_at(&mut self, address: Address) -> Label {
        self.addresses.push(address);
        Label(self.addresses.len() as u32 - 1)
    }

    pub fn place(&mut self, label: Label) {
        // A jump to the label must not count the pending rewrites again.
        if self.block.count > 0 {
            self.push(Instr::Jump, label, None);
        }
        self.block.items.push(Item::Label(label));
    }

    pub fn here(&mut self) -> Label {
        let label = self.label();
        self.place(label);
        label
    }

    pub fn count_rewrite(&mut self) {
        self.block.count += 1;
    }

    pub fn push(&mut self, instr: Instr, target: Label, site: Option<Site>) {
        let step = Step { count: std::mem::take(&mut self.block.count), ..Step::new(instr, target.0) };
        self.block.items.push(Item::Step(step, self.owner, site.map(Box::new)));
    }

    /// Starts a cold block, and gives back the interrupted one.
    pub fn begin_cold(&mut self) -> Block {
        std::mem::take(&mut self.block)
    }

    pub fn end_cold(&mut self, interrupted: Block) {
        self.cold.append(&mut std::mem::replace(&mut self.block, interrupted).items);
    }

    /// Drops the instructions of the current routine, and keeps its labels for the next instruction.
    pub fn discard(&mut self) {
        self.block.items.append(&mut self.cold);
        self.block.items.retain(|item| matches!(item, Item::Label(_)));
    }

    /// Ends a routine.
    pub fn flush(&mut self) {
        for item in self.block.items.drain(..).chain(self.cold.drain(..)) {
            let address = self.program.code.len() as Address;
            match item {
                Item::Label(label) => self.addresses[label.0 as usize] = address,
                Item::Step(step, owner, site) => {
                    self.program.code.push(step);
                    self.program.owners.push(owner);
                    self.program.sites.extend(site.map(|site| (address, *site)));
                }
            }
        }
    }

    /// The address of a label whose routine has ended.
    pub fn address(&self, label: Label) -> Address {
        self.addresses[label.0 as usize]
    }

    /// Resolves every target, past any jumps that it leads to.
    pub fn link(mut self, traced: bool) -> Program {
        const LONGEST_CHAIN: usize = 16;
        let code = &mut self.program.code;
        for step in &mut code[self.unlinked..] {
            step.targets().for_each(|target| *target = self.addresses[*target as usize]);
        }
        for index in self.unlinked..code.len() {
            for _ in 0..LONGEST_CHAIN {
                let Step { instr: Instr::Jump, count: 0, target, .. } = code[code[index].target as usize]
                else {
                    break;
                };
                if self.program.goals.contains_key(&code[index].target) {
                    break;
                }
                code[index].target = target;
            }
        }
        if !traced {
            fuse(&mut code[self.unlinked..]);
        }
        self.program
    }
}
