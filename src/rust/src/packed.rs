//! Stages of a rule as plain integers, which R can own.
//!
//! A block starts with the offset of each of its stages, and of its end. A stage is its
//! number of cells, then the start and the coded action of each run.

use std::ops::RangeInclusive;

use multihypothesis_core::rule::{Action, Rule, Run};

/// The stages in a block. Sharing a vector among many spares R's allocator.
pub const BLOCK: u8 = 64;

fn encode(action: Action) -> i32 {
    action.continues.map_or(0, |flag| i32::from(flag) + 1)
        | action.accept.map_or(0, |j| i32::from(j) + 1) << 2
}

#[inline]
fn decode(code: i32) -> Action {
    Action {
        continues: (code & 3 != 0).then_some(code & 3 == 2),
        accept: (code >> 2 != 0).then(|| ((code >> 2) - 1) as u8),
    }
}

/// Replaces the contents of `block` by some stages of a rule.
pub fn pack(rule: &Rule, stages: RangeInclusive<u32>, block: &mut Vec<i32>) {
    let count = stages.clone().count();
    block.clear();
    block.resize(count + 1, count as i32 + 1);
    for (place, n) in stages.enumerate() {
        block.push(n as i32 + 1);
        block.extend(rule.stage(n).iter().flat_map(|run| [run.start as i32, encode(run.action)]));
        block[place + 1] = block.len() as i32;
    }
}

/// One stage of a block.
#[derive(Clone, Copy)]
pub struct Packed<'a>(&'a [i32]);

impl<'a> Packed<'a> {
    #[inline]
    pub fn in_block(block: &'a [i32], place: u8) -> Self {
        let place = usize::from(place);
        Self(&block[block[place] as usize..block[place + 1] as usize])
    }

    #[inline]
    pub fn len(self) -> usize {
        self.0[0] as usize
    }

    #[inline]
    pub fn runs(self) -> impl Iterator<Item = Run> + 'a {
        self.0[1..].chunks_exact(2).map(|run| Run { start: run[0] as u32, action: decode(run[1]) })
    }

    /// The action of cell `s`, and the end of its run.
    #[inline]
    pub fn run_at(self, s: usize) -> (Action, usize) {
        let (mut low, mut high) = (0, self.0.len() / 2);
        while high - low > 1 {
            let middle = (low + high) / 2;
            if self.0[1 + 2 * middle] as usize <= s {
                low = middle;
            } else {
                high = middle;
            }
        }
        let end = self.0.get(3 + 2 * low).map_or(self.len(), |&s| s as usize);
        (decode(self.0[2 + 2 * low]), end)
    }
}
