//! A local search on the cut-offs and looks of a small test, with its exact figures.
//!
//! Errors jump as a cut-off or a look moves, so no slope shows the way. Each round therefore
//! evaluates a few *moves* of every number in the table, one at a time, and takes their effects to
//! add up:
//!
//! ```text
//! figure(several moves) ~ figure(table) + sum over moves of (figure(move) - figure(table)).
//! ```
//!
//! The combination with the best merit on that model is evaluated too, and the model is shifted by
//! its miss. The next round starts from the best table, with shorter moves if this one gained
//! little.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::real_test::{merit, RealTest};
use super::table::Table;
use crate::design::problem::Request;
use crate::error::Result;
use crate::model::two_rates::Evaluation;
use crate::rule::schedule::Schedule;
use crate::runtime::{Runtime, Task};

/// The moves of a cut-off in the first round, in thousandths of z, and those of a look as a share
/// of the last. Each goes both ways.
const CUTOFF_MOVES: [f64; 3] = [30.0, 90.0, 250.0];
const LOOK_MOVES: [f64; 3] = [0.015, 0.04, 0.1];

/// The factors on those moves, each of which serves while it gains this share of the objective. The
/// first is for a second descent only.
const SCALES: [f64; 5] = [2.0, 1.0, 0.35, 0.1, 0.03];
const WORTHWHILE: f64 = 2e-3;

/// The combinations that a round evaluates, and the random changes in the search for each.
const COMBINATIONS: u32 = 8;
const CHANGES: u32 = 20_000;

/// What may move besides the cut-offs.
#[derive(Clone, Copy)]
pub(super) struct Looks {
    /// The patients by which a look moves, and the latest that it may be.
    pub block: f64,
    pub limit: f64,
}

/// One number of a table.
#[derive(Clone, Copy)]
enum Entry {
    Size { row: usize },
    Cutoff { row: usize, place: usize },
}

/// A new value for an entry, with the change that it makes to the objective and then to each ratio.
struct Move {
    value: f64,
    changes: Vec<f64>,
}

fn figures(test: &RealTest) -> Vec<f64> {
    [&[test.objective], &test.ratios[..]].concat()
}

impl Entry {
    fn of(self, table: &mut Table) -> &mut f64 {
        match self {
            Self::Size { row } => &mut table.0[row].size,
            Self::Cutoff { row, place } => &mut table.0[row].cutoffs[place],
        }
    }
}

pub(super) struct Polish<'a> {
    request: Request<'a>,
    schedule: &'a Schedule,
    looks: Option<Looks>,
    /// The evaluations that are left, and about the steps of each.
    budget: f64,
    steps: usize,
    /// Its seed is fixed, so the same call gives the same test.
    random: Xoshiro256PlusPlus,
}

/// A table with its figures.
#[derive(Clone)]
pub(super) struct Candidate {
    pub table: Table,
    pub test: RealTest,
}

/// The evaluations of one round on a table.
pub(super) fn round_evaluations(table: &Table, looks: Option<Looks>) -> f64 {
    let entries: usize =
        table.0.iter().map(|row| row.cutoffs.len() + usize::from(looks.is_some())).sum();
    (2 * CUTOFF_MOVES.len() * entries) as f64 + f64::from(COMBINATIONS)
}

impl<'a> Polish<'a> {
    pub fn new(
        request: Request<'a>,
        schedule: &'a Schedule,
        looks: Option<Looks>,
        budget: f64,
    ) -> Self {
        let steps = (request.settings.polish_steps / budget) as usize;
        Self {
            request,
            schedule,
            looks,
            budget,
            steps,
            random: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }

    fn is_allowed(&self, table: &Table) -> bool {
        let fits = |looks: Looks| {
            table.0.iter().all(|row| (2.0 * looks.block..=looks.limit).contains(&row.size))
        };
        self.looks.is_none_or(fits) && table.is_allowed(self.request.targets, self.schedule)
    }

    /// The figures of some tables that are allowed, on several threads.
    fn evaluate_all(&mut self, tables: Vec<Table>) -> Result<Vec<Candidate>> {
        let Request { targets, goal, settings, runtime } = self.request;
        self.budget -= tables.len() as f64;
        let tests = runtime.map(tables.len(), self.steps, |i| {
            let (rule, model) = tables[i].rule(targets, Evaluation::Exact);
            let runtime = &Runtime::default();
            RealTest::of(rule, model, Request { targets, goal, settings, runtime })
        })?;
        tables
            .into_iter()
            .zip(tests)
            .map(|(table, test)| Ok(Candidate { table, test: test? }))
            .collect()
    }

    /// A table's figures, unless it is not allowed.
    pub fn evaluate(&mut self, table: Table) -> Result<Option<Candidate>> {
        let tables = if self.is_allowed(&table) { vec![table] } else { Vec::new() };
        Ok(self.evaluate_all(tables)?.pop())
    }

    /// The best that is found from a start. Where a descent gains much, the jumps are large, and
    /// one that sets out with longer moves can end elsewhere.
    pub fn run(&mut self, start: Candidate) -> Result<Candidate> {
        self.request.runtime.begin(Task::Edges);
        let first = self.descend(&start, &SCALES[1..])?;
        if self.request.settings.room(start.test.merit(), first.test.merit()) < 1.0 {
            return Ok(first);
        }
        let second = self.descend(&start, &SCALES)?;
        Ok(if second.test.beats(&first.test) { second } else { first })
    }

    fn descend(&mut self, start: &Candidate, scales: &[f64]) -> Result<Candidate> {
        let (mut centre, mut best) = (start.clone(), start.clone());
        for (place, &scale) in scales.iter().enumerate() {
            // Each of the shorter moves keeps a round for itself.
            let cost = round_evaluations(&centre.table, self.looks);
            let reserved = cost * (scales.len() - 1 - place).min(1) as f64;
            while self.budget >= cost + reserved {
                let before = centre.test.merit();
                for tried in self.round(&centre, scale)? {
                    if tried.test.merit() < centre.test.merit() {
                        centre = tried.clone();
                    }
                    if tried.test.beats(&best.test) {
                        best = tried;
                    }
                }
                if centre.test.merit() > before * (1.0 - WORTHWHILE) {
                    break;
                }
            }
        }
        Ok(best)
    }

    fn entries(&self, table: &Table) -> Vec<Entry> {
        let of_row = |(row, cutoffs): (usize, usize)| {
            let size = self.looks.map(|_| Entry::Size { row });
            (0..cutoffs).map(move |place| Entry::Cutoff { row, place }).chain(size)
        };
        let rows = table.0.iter().map(|row| row.cutoffs.len()).enumerate();
        rows.filter(|&(row, _)| self.schedule.kept_stage(row as u32 + 1).is_none())
            .flat_map(of_row)
            .collect()
    }

    /// The values that an entry tries, from the one that it has.
    fn values(&self, entry: Entry, now: f64, last_size: f64, scale: f64) -> Vec<f64> {
        let (unit, lengths) = match (entry, self.looks) {
            (Entry::Size { .. }, Some(Looks { block, .. })) => {
                (block, LOOK_MOVES.map(|share| share * last_size / block))
            }
            _ => (1e-3, CUTOFF_MOVES),
        };
        // Where the moves are short, they are still one, two and three units.
        let units = (1..)
            .zip(lengths)
            .map(|(least, length)| (length * scale).round().max(f64::from(least)));
        let moved = |units: f64| match entry {
            Entry::Size { .. } => now + units * unit,
            Entry::Cutoff { .. } => ((1000.0 * now).round() + units) / 1000.0,
        };
        units.flat_map(|units| [moved(-units), moved(units)]).collect()
    }

    /// All the tables that one round around a `centre` evaluates.
    fn round(&mut self, centre: &Candidate, scale: f64) -> Result<Vec<Candidate>> {
        let (entries, base) = (self.entries(&centre.table), figures(&centre.test));
        let last_size = centre.table.0[centre.table.0.len() - 1].size;
        let (mut tried, mut moves) = (Vec::new(), Vec::new());
        for &entry in &entries {
            let now = *entry.of(&mut centre.table.clone());
            let mut of_entry = vec![Move { value: now, changes: vec![0.0; base.len()] }];
            let moved = |value: f64| {
                let mut table = centre.table.clone();
                *entry.of(&mut table) = value;
                table
            };
            let tables = self.values(entry, now, last_size, scale).into_iter().map(moved);
            for mut candidate in
                self.evaluate_all(tables.filter(|t| self.is_allowed(t)).collect())?
            {
                let changes = figures(&candidate.test).into_iter().zip(&base).map(|(a, b)| a - b);
                let value = *entry.of(&mut candidate.table);
                of_entry.push(Move { value, changes: changes.collect() });
                tried.push(candidate);
            }
            moves.push(of_entry);
        }
        let (mut chosen, mut expected) = (vec![0; entries.len()], base);
        for _ in 0..COMBINATIONS {
            if !self.combine(&moves, &mut chosen, &mut expected) {
                break;
            }
            let mut table = centre.table.clone();
            for ((entry, moves), &choice) in entries.iter().zip(&moves).zip(&chosen) {
                *entry.of(&mut table) = moves[choice].value;
            }
            let Some(candidate) = self.evaluate(table)? else {
                break;
            };
            expected = figures(&candidate.test);
            tried.push(candidate);
        }
        Ok(tried)
    }

    /// Changes the `chosen` move of up to three entries at a time, wherever that lowers the merit
    /// of the `expected` figures. Two targets can take three to slide along. Returns whether any
    /// changed.
    fn combine(
        &mut self,
        moves: &[Vec<Move>],
        chosen: &mut [usize],
        expected: &mut Vec<f64>,
    ) -> bool {
        let (first, mut least) = (chosen.to_vec(), merit(expected[0], &expected[1..]));
        let (mut choices, mut sums) = (Vec::new(), Vec::new());
        for _ in 0..CHANGES {
            chosen.clone_into(&mut choices);
            sums.clone_from(expected);
            for _ in 0..self.random.gen_range(1..=3) {
                let entry = self.random.gen_range(0..moves.len());
                let choice = self.random.gen_range(0..moves[entry].len());
                let (from, to) = (&moves[entry][choices[entry]], &moves[entry][choice]);
                for (sum, (from, to)) in sums.iter_mut().zip(from.changes.iter().zip(&to.changes)) {
                    *sum += to - from;
                }
                choices[entry] = choice;
            }
            let value = merit(sums[0], &sums[1..]);
            if value < least * (1.0 - 1e-9) {
                least = value;
                chosen.copy_from_slice(&choices);
                expected.clone_from(&sums);
            }
        }
        chosen != first
    }
}
