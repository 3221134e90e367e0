//! The best test with looks at given fractions of a last one.
//!
//! The bound of a design is a smooth function of its last look, with one or a few dips. A rough
//! scan and then halving steps find the lowest. For counts the test itself lies above its bound by
//! a share that jumps, so the sizes on either side are tried for as long as their bounds leave
//! hope.

use std::collections::BTreeMap;

use super::solvers::solved_optimally;
use crate::design::certificate::{Certified, Status};
use crate::design::driver::on_given_looks;
use crate::design::fixed_size::fixed_size;
use crate::design::problem::timing::Timing;
use crate::design::problem::Request;
use crate::design::solver::Solver;
use crate::error::{Error, Proved, Result};

/// The factor from one size of the rough scan to the next, and the rises after which it ends.
const GROWTH: f64 = 1.2;
const RISES: usize = 3;

/// A step below this share of the size would gain less than a part in ten thousand.
const LEAST_STEP: f64 = 0.004;

/// The most sizes on each side that are tried for the jumps of counts, and the steps for them.
const MOST_NEIGHBOURS: u32 = 60;
const NEIGHBOUR_STEPS: usize = 1_000_000_000;

/// The share of the usual steps that each last look gets, before the best is searched in full.
const QUICK: f64 = 0.02;

struct Search<'a> {
    solver: &'a dyn Solver,
    request: Request<'a>,
    timing: &'a Timing,
    /// The bound at each last look that was tried, in units. It is infinite where there is no test.
    bounds: BTreeMap<u32, f64>,
    best: Option<Certified>,
    /// What is proved of the latest look that has no test.
    proved: Proved,
}

impl Search<'_> {
    fn bound_at(&mut self, units: u32) -> Result<f64> {
        if let Some(&bound) = self.bounds.get(&units) {
            return Ok(bound);
        }
        let mut bound = f64::INFINITY;
        if let Some((targets, schedule)) = self.timing.lay_out(units, self.request.targets) {
            let request = Request { targets: &targets, ..self.request };
            match on_given_looks(self.solver, request, Some(&schedule), None) {
                Ok(test) => {
                    // Futility that does not bind moves the objective, and leaves the bound as it
                    // is.
                    bound = if targets.accuracy().is_smooth {
                        test.objective
                    } else {
                        test.lower_bound
                    };
                    if self.best.as_ref().is_none_or(|best| test.objective < best.objective) {
                        self.best = Some(test);
                    }
                }
                Err(Error::Unmet { proved, .. }) => self.proved = proved,
                Err(other) => return Err(other),
            }
        }
        self.bounds.insert(units, bound);
        Ok(bound)
    }

    /// The last look with the least bound so far.
    fn lowest(&self) -> u32 {
        self.bounds.iter().min_by(|a, b| a.1.total_cmp(b.1)).map_or(1, |(&units, _)| units)
    }

    /// Scans from the size of the `fixed` test until the first look alone would do.
    fn scan(&mut self, fixed: u32, limit: u32) -> Result<()> {
        let (mut units, mut rises, mut before) = (fixed.min(limit), 0, f64::INFINITY);
        loop {
            let bound = self.bound_at(units)?;
            rises = if bound > before { rises + 1 } else { 0 };
            let is_past = f64::from(units) * self.timing.first_fraction() > f64::from(fixed);
            if units == limit || self.best.is_some() && (is_past || rises == RISES) {
                return Ok(());
            }
            (units, before) = (limit.min((f64::from(units) * GROWTH).ceil() as u32), bound);
        }
    }

    fn refine(&mut self, least: u32, limit: u32) -> Result<()> {
        let mut step = f64::from(self.lowest()) * (GROWTH - 1.0) / 2.0;
        while step >= (LEAST_STEP * f64::from(self.lowest())).max(0.5) {
            let (centre, by) = (self.lowest(), step.ceil() as u32);
            for units in [centre.saturating_sub(by).max(least), limit.min(centre + by)] {
                if self.lowest() == centre {
                    self.bound_at(units)?;
                }
            }
            step /= 2.0;
        }
        Ok(())
    }

    fn try_neighbours(&mut self, limit: u32) -> Result<()> {
        let (centre, runtime, mut steps) = (self.lowest(), self.request.runtime, 0);
        let mut misses = [0; 2];
        for by in 1..=MOST_NEIGHBOURS {
            for (misses, units) in misses.iter_mut().zip([centre.saturating_sub(by), centre + by]) {
                if *misses < RISES && steps < NEIGHBOUR_STEPS && (1..=limit).contains(&units) {
                    let (bound, more) = runtime.counting(|| self.bound_at(units))?;
                    let has_hope = self.best.as_ref().is_some_and(|best| bound < best.objective);
                    (*misses, steps) = (if has_hope { 0 } else { *misses + 1 }, steps + more);
                }
            }
        }
        Ok(())
    }
}

/// The best test that is found with this timing, up to the `horizon` if there is one.
pub fn with_timing(request: Request, timing: &Timing, horizon: Option<f64>) -> Result<Certified> {
    let limit = horizon.map_or(timing.most, |horizon| timing.units(horizon).clamp(1, timing.most));
    solved_optimally(request, None, |solver, request| {
        let Request { targets, runtime, .. } = request;
        let rough = timing.on_rough_grid(targets);
        let fixed = timing.units(rough.model().size(fixed_size(&rough, 1, runtime)?));
        let (bounds, proved) = (BTreeMap::new(), Proved::Nothing);
        let quick = Request { settings: &request.settings.with_steps_cut(QUICK), ..request };
        let mut search = Search { solver, request: quick, timing, bounds, best: None, proved };
        search.scan(fixed, limit)?;
        if search.best.is_some() {
            search.refine(fixed.min(limit), limit)?;
        }
        if !targets.accuracy().is_smooth {
            search.try_neighbours(limit)?;
        }
        // Only a proof for every test covers the other last looks.
        let is_proved = search.proved == Proved::NoTest && search.bounds.len() == 1;
        let proved = if is_proved { Proved::NoTest } else { Proved::Nothing };
        let works =
            (fixed.max(limit + 1)..=timing.most).find(|&units| timing.sizes(units).is_some());
        let works = works.map(|units| timing.size(units));
        let best =
            search.best.ok_or(Error::Unmet { horizon: timing.size(limit), proved, works })?;
        if best.status != Status::Budget || targets.accuracy().is_smooth {
            return Ok(best);
        }
        let targets = &targets.with_clock(best.test.model.clock);
        on_given_looks(
            solver,
            Request { targets, ..request },
            Some(&best.schedule),
            Some(best.test.rule),
        )
    })
}
