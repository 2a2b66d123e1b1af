//! `random`: the Mersenne Twister MT19937 of Matsumoto and Nishimura, with the seed 0.

use std::cell::RefCell;

const N: usize = 624;

#[derive(Clone)]
struct Twister {
    state: [u32; N],
    /// How many times the state has been turned over.
    turns: u32,
}

impl Twister {
    fn new() -> Self {
        let mut state = [0u32; N];
        for index in 1..N {
            let previous = state[index - 1];
            state[index] = (previous ^ previous >> 30).wrapping_mul(1_812_433_253).wrapping_add(index as u32);
        }
        Self { state, turns: 0 }
    }

    fn turn(&mut self) {
        for index in 0..N {
            let joined = self.state[index] & 0x8000_0000 | self.state[(index + 1) % N] & 0x7FFF_FFFF;
            self.state[index] = self.state[(index + 397) % N] ^ joined >> 1 ^ ((joined & 1) * 0x9908_B0DF);
        }
        self.turns += 1;
    }
}

/// The generator's output number `index`, from 0. Rising indices, the usual case, go on from the last state.
pub(super) fn nth(index: u32) -> u32 {
    thread_local!(static LAST: RefCell<Twister> = RefCell::new(Twister::new()));
    let turns = index / N as u32 + 1;
    let mut value = LAST.with_borrow_mut(|twister| {
        if twister.turns > turns {
            *twister = Twister::new();
        }
        (twister.turns..turns).for_each(|_| twister.turn());
        twister.state[index as usize % N]
    });
    value ^= value >> 11;
    value ^= value << 7 & 0x9D2C_5680;
    value ^= value << 15 & 0xEFC6_0000;
    value ^ value >> 18
}

#[cfg(test)]
mod tests {
    #[test]
    fn gives_maudes_numbers_in_any_order() {
        assert_eq!([700, 0, 700].map(super::nth), [2_772_703_073, 2_357_136_044, 2_772_703_073]);
    }
}
