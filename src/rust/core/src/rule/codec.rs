//! A rule as bytes: the `rule` field of a stored test, in formats 1 and 2.
//!
//! The bytes are a zlib stream of unsigned LEB128 numbers. The first is the horizon.
//! Then each stage is one of:
//!
//! * 0, if it has the previous stage's actions. For each run but the first follows
//!   the move of its start, as `2 m` for a move `m >= 0` and `-2 m - 1` otherwise.
//! * Its number of runs. For each run follow its start, `continues` (0 missing,
//!   1 no, 2 yes) and `accept` (0 missing, else the decision plus 1).
//!
//! Edges move in regular steps, so a million stages deflate to a few kilobytes.

use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

use crate::error::{Error, Result};
use crate::limits;
use crate::model::support::Support;
use crate::rule::reach::{read_rule, Scope};
use crate::rule::{Action, Rule, Run};
use crate::runtime::Runtime;

fn put(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// The next number, which must not exceed `largest`.
#[inline]
fn take(bytes: &mut std::slice::Iter<u8>, largest: u32) -> Result<u32> {
    let mut number = 0;
    for (shift, byte) in [0, 7, 14, 21, 28].into_iter().zip(bytes) {
        number |= u32::from(byte & 0x7f) << shift;
        if byte & 0x80 == 0 && number <= largest {
            return Ok(number);
        }
    }
    Err(Error::DamagedRule)
}

/// Turns the runs of the previous stage into those of the next, whose last cell is `top`.
fn take_stage(bytes: &mut std::slice::Iter<u8>, top: u32, runs: &mut Vec<Run>) -> Result<()> {
    let count = take(bytes, top + 1)?;
    if count == 0 {
        for run in runs.iter_mut().skip(1) {
            let code = take(bytes, 2 * top - 1)?;
            run.start = run.start.wrapping_add_signed((code >> 1) as i32 ^ -((code & 1) as i32));
        }
    } else {
        runs.clear();
        for _ in 0..count {
            let start = take(bytes, top)?;
            let action = Action {
                continues: take(bytes, 2)?.checked_sub(1).map(|flag| flag == 1),
                accept: take(bytes, 256)?.checked_sub(1).map(|j| j as u8),
            };
            runs.push(Run { start, action });
        }
    }
    let in_order = runs.first().is_some_and(|run| run.start == 0)
        && runs.is_sorted_by(|a, b| a.start < b.start && b.start <= top);
    in_order.then_some(()).ok_or(Error::DamagedRule)
}

pub fn encode(rule: &Rule) -> Vec<u8> {
    let mut bytes = Vec::new();
    put(&mut bytes, rule.horizon());
    let mut previous: &[Run] = &[];
    for runs in (1..=rule.horizon()).map(|n| rule.stage(n)) {
        let action = |run: &Run| run.action;
        if runs.iter().map(action).eq(previous.iter().map(action)) {
            put(&mut bytes, 0);
            for (run, before) in runs.iter().zip(previous).skip(1) {
                let moved = run.start as i32 - before.start as i32;
                put(&mut bytes, ((moved << 1) ^ (moved >> 31)) as u32);
            }
        } else {
            put(&mut bytes, runs.len() as u32);
            for Run { start, action } in runs {
                put(&mut bytes, *start);
                put(&mut bytes, action.continues.map_or(0, |c| u32::from(c) + 1));
                put(&mut bytes, action.accept.map_or(0, |j| u32::from(j) + 1));
            }
        }
        previous = runs;
    }
    compress_to_vec_zlib(&bytes, 3)
}

pub fn decode(stream: &[u8], support: Support, runtime: &Runtime) -> Result<Rule> {
    let bytes = decompress_to_vec_zlib_with_limit(stream, 16 * limits::RULE_SIZE as usize)
        .map_err(|_| Error::DamagedRule)?;
    let mut bytes = bytes.iter();
    let horizon = take(&mut bytes, limits::HORIZON)?;
    let mut stage = Vec::new();
    let rule = read_rule(support, horizon, Scope::Everything, runtime, |n, _, runs| {
        take_stage(&mut bytes, support.top(n), &mut stage)?;
        runs.extend_from_slice(&stage);
        Ok(())
    })?;
    if horizon == 0 || bytes.next().is_some() {
        return Err(Error::DamagedRule);
    }
    Ok(rule)
}
