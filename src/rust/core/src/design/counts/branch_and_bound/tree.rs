//! The search through the tree of tests.

use std::rc::Rc;

use super::branching::{Brancher, Branching, MOST_NODES};
use super::candidate::Candidate;
use super::node::{Batch, Node};
use super::queue::Queue;
use super::relaxation::Onward;
use super::space::Space;
use super::state::{LookState, PathShares, Survivors};
use super::tables::Tables;
use crate::design::counts::work::BOOKKEEPING;
use crate::design::fixed_size::last_look::{Cutoffs, LastLook};
use crate::design::incumbent::Incumbent;
use crate::design::problem::accuracy::SCREEN;
use crate::design::problem::targets::largest;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;
use crate::model::look_distribution::LookDistribution;
use crate::numeric::tail_sums::TailSums;
use crate::rule::{stops_in, Acceptance, Rule, Run};

/// The share of a target that the far tails of a look may use uncharged. If that lets through a
/// test which misses a target, the search is repeated with the next. The last is below rounding.
pub(super) const TAIL_ALLOWANCES: [f64; 3] = [1e-4, 1e-8, 1e-14];

/// The steps of coming to a look, for each target, beyond those that grow with the cells.
const STATE_STEPS: usize = 300;

/// The least bound of each kind of node that a search did not rule out. It is infinite for a kind
/// of which there are none.
pub(super) struct Outcome {
    /// Nodes that were left when a budget ran out.
    pub open: f64,
    /// Leaves that may owe their place to what their tails were not charged.
    pub uncharged: f64,
    /// Nodes whose next look comes after the last candidate.
    pub beyond: f64,
}

impl Outcome {
    const NONE: Self =
        Self { open: f64::INFINITY, uncharged: f64::INFINITY, beyond: f64::INFINITY };
}

/// The budget and the bound with which a proof set out.
#[derive(Clone, Copy)]
pub(super) struct ProofStart {
    pub budget: f64,
    pub bound: f64,
}

pub(super) struct Tree<'a> {
    problem: &'a Problem<'a>,
    space: &'a Space<'a>,
    candidates: &'a [Candidate],
    onward: &'a Onward,
    brancher: Brancher<'a>,
    /// On given looks, the dual's rule. Cells that go on keep the decision that it has in view.
    base: Option<Rule>,
    /// The steps that are left.
    budget: f64,
    /// None if the search seeks only a better test.
    pub proof: Option<ProofStart>,
    /// Whether the layers leave out so much that a leaf stands for many tests.
    pub is_rough: bool,
    tail_allowance: f64,
    outcome: Outcome,
}

impl<'a> Tree<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        space: &'a Space<'a>,
        centre: &Multipliers,
        tables: &'a Tables,
        budget: f64,
    ) -> Result<Self> {
        let base = matches!(space, Space::Given(_)).then(|| problem.rule(centre)).transpose()?;
        let brancher = Brancher::new(&tables.pool, &problem.targets.order);
        let (candidates, onward) = (&tables.candidates[..], &tables.onward);
        let (tail_allowance, outcome) = (0.0, Outcome::NONE);
        Ok(Self {
            problem,
            space,
            candidates,
            onward,
            brancher,
            base,
            budget,
            proof: None,
            is_rough: false,
            tail_allowance,
            outcome,
        })
    }

    /// The candidates up to the last at which the next look can come.
    fn successors(&self, from: &LookState) -> std::ops::Range<usize> {
        from.candidate + 1..match self.space {
            Space::Given(_) => from.candidate + 2,
            Space::Chosen(choice) => {
                let latest = *choice.ranges[from.remaining - 1].end();
                self.candidates.partition_point(|candidate| candidate.layer.n <= latest)
            }
        }
    }

    /// The highest bound of a node that is worth expanding. No test takes more than its horizon,
    /// which rules out nodes until one is found.
    fn ceiling(&self, incumbent: &Incumbent) -> f64 {
        let horizon = self.candidates[self.candidates.len() - 1].layer.size;
        let looks = self.problem.targets.terms.look_cost * self.space.looks() as f64;
        incumbent.ceiling().min((horizon + looks) * SCREEN)
    }

    /// Whether to give up a proof. The more room there is for a better test, the more of its steps
    /// it gets, and several times as many while it might still finish.
    fn gives_up(&self, queue: &Queue<Node>, incumbent: &Incumbent) -> bool {
        self.proof.is_some_and(|start| {
            let room = self.problem.settings.room(incumbent.objective(), start.bound);
            let share = match queue.steps_ahead() > self.budget {
                true => room / 3.0,
                false => room.max(0.5),
            };
            1.0 - self.budget / start.budget > share
        })
    }

    fn charge(&mut self, steps: usize) -> Result<()> {
        let steps = steps + std::mem::take(&mut self.brancher.steps);
        self.budget -= steps as f64;
        // A step here is one lane of a vector, several to the time of a cell.
        self.problem.runtime.spend(steps / 4)
    }

    pub fn search(&mut self, tail_allowance: f64, incumbent: &mut Incumbent) -> Result<Outcome> {
        self.tail_allowance = tail_allowance;
        let shares = PathShares { first: 0, values: vec![1.0] };
        let overruled = self.problem.targets.terms.is_non_binding.then(|| shares.clone());
        let start = LookState {
            candidate: 0,
            remaining: self.space.looks(),
            survivors: Survivors { shares, overruled },
            ratios: vec![0.0; self.problem.targets.list.len()],
            sizes: vec![0.0; self.candidates[0].sizes.len()],
            unsettled: 0..1,
            before: None,
        };
        let mut queue = Queue::new(self.space.looks() + 1);
        let mut next = Some(Node::new(0.0, Rc::new(start), Vec::new()));
        while let Some(node) = next {
            let budget = self.budget;
            if budget < 0.0 || self.gives_up(&queue, incumbent) || queue.len() > MOST_NODES {
                self.outcome.open = self.outcome.open.min(node.bound).min(queue.least_bound());
                break;
            }
            let mut batch = node.batch(self.ceiling(incumbent));
            self.expand(&node, &mut batch, incumbent)?;
            let (depth, least) = (self.space.looks() - node.state.remaining, node.bound);
            if self.budget < 0.0 || batch.nodes.len() > MOST_NODES {
                // The batch may have been cut short.
                self.outcome.open = self.outcome.open.min(least);
            } else if batch.ceiling < self.ceiling(incumbent) {
                let rest = node.after(&batch);
                queue.push(depth, rest.bound, rest);
            }
            // A chosen look at which nothing stops leaves a test with fewer looks.
            batch
                .nodes
                .retain(|child| !child.stops.is_empty() || matches!(self.space, Space::Given(_)));
            batch.nodes.iter_mut().for_each(|child| child.bound = child.bound.max(least));
            let children = batch.nodes.into_iter().map(|child| (child.bound, child));
            next = queue.next(depth, budget - self.budget, children, self.ceiling(incumbent));
        }
        Ok(std::mem::replace(&mut self.outcome, Outcome::NONE))
    }

    /// Goes on from a node to each look that can come next.
    fn expand(&mut self, node: &Node, batch: &mut Batch, incumbent: &mut Incumbent) -> Result<()> {
        let (from, targets, candidates) = (&*node.state, self.problem.targets, self.candidates);
        let (mut survivors, ratios) = from.after(&candidates[from.candidate], targets, &node.stops);
        // The queue goes through its depths a few times for each node.
        self.charge(STATE_STEPS * ratios.len() + 8 * self.space.looks())?;
        if largest(&ratios) > SCREEN {
            return Ok(());
        }
        if survivors.shares.values.is_empty() {
            let mut stops = node.stops.clone();
            targets.order.widen(&mut stops, candidates[from.candidate].layer.top, true);
            return self.offer(from, stops, targets.tie_score(&ratios), incumbent);
        }
        let going_on: Vec<f64> =
            candidates[from.candidate].sizes.iter().map(|m| survivors.shares.chance(m)).collect();
        let sizes_at = |n: u32| {
            let more = targets.model().size(n) - candidates[from.candidate].layer.size
                + targets.terms.look_cost;
            from.sizes.iter().zip(&going_on).map(move |(size, chance)| size + more * chance)
        };
        let (remaining, mut spare) = (from.remaining - 1, PathShares::default());
        for index in self.successors(from) {
            let n = candidates[index].layer.n;
            let is_spent = self.budget < 0.0 || batch.nodes.len() > MOST_NODES;
            if sizes_at(n).fold(0.0, f64::max) > self.ceiling(incumbent) || is_spent {
                return Ok(());
            }
            let (_, jumps) = candidates[index - 1].onward.row(survivors.shares.first);
            let cells = survivors.shares.values.len()
                + survivors.overruled.as_ref().map_or(0, |shares| shares.values.len());
            self.charge(cells * (jumps.len() + 20))?;
            let kernel = self.problem.runtime.kernel;
            kernel.run(
                #[inline(always)]
                || survivors.advance(&candidates[index - 1], &mut spare),
            );
            if self.space.has_look(n, remaining) {
                let state = LookState {
                    candidate: index,
                    remaining,
                    survivors: survivors.clone(),
                    ratios: ratios.clone(),
                    sizes: sizes_at(n).collect(),
                    unsettled: 0..targets.end(n),
                    before: Some((Rc::clone(&node.state), node.stops.clone())),
                };
                match remaining {
                    0 => self.finish(&state, incumbent)?,
                    _ => self.branch(state, batch)?,
                }
            }
        }
        if self.space.is_open_ended() {
            let size =
                sizes_at(candidates[candidates.len() - 1].layer.n + 1).fold(node.bound, f64::max);
            self.outcome.beyond = self.outcome.beyond.min(size);
        }
        Ok(())
    }

    /// Adds a child for each choice of cut-offs at a look that is not the last.
    fn branch(&mut self, mut state: LookState, batch: &mut Batch) -> Result<()> {
        let candidate = &self.candidates[state.candidate];
        if let Some(runs) = self.problem.schedule.kept_stage(candidate.layer.n) {
            let stops = stops_in(runs, candidate.layer.top, false);
            batch.add(0.0, || Node::new(0.0, Rc::new(state), stops));
            return Ok(());
        }
        state.settle_tails(candidate, self.problem.targets, self.tail_allowance);
        let state = Rc::new(state);
        let onward = self.onward.at(self.space, state.candidate, state.remaining);
        let look = Branching { state: &state, candidate, onward };
        let kernel = self.problem.runtime.kernel;
        if kernel.run(
            #[inline(always)]
            || self.brancher.prepare(&look, batch.loose_ceiling()),
        ) {
            self.brancher.add_children(&look, batch, self.budget as usize);
        }
        self.charge(STATE_STEPS * state.ratios.len())
    }

    /// Decides the last look, whose cut-offs move the errors alone.
    fn finish(&mut self, state: &LookState, incumbent: &mut Incumbent) -> Result<()> {
        let (candidate, Survivors { shares, overruled }) =
            (&self.candidates[state.candidate], &state.survivors);
        let distribution = |shares: &PathShares, masses: &Vec<f64>| {
            let chances = shares.values.iter().zip(&masses[shares.first..]).map(|(s, m)| s * m);
            LookDistribution::Cells(TailSums::new(
                candidate.layer.cells.start + shares.first as u32,
                &chances.collect::<Vec<_>>(),
            ))
        };
        let each = [shares].into_iter().chain(overruled);
        let distributions = each
            .flat_map(|shares| candidate.errors.iter().map(|masses| distribution(shares, masses)))
            .collect();
        self.charge((BOOKKEEPING + 10 * shares.values.len()) * state.ratios.len())?;
        let look = LastLook::new(
            self.problem.targets,
            candidate.layer.n,
            distributions,
            &state.ratios,
            true,
        );
        match look.best_cutoffs() {
            Some(Cutoffs { stops, tie_score }) => {
                return self.offer(state, stops, tie_score, incumbent)
            }
            None if look.gave_up.get() => {
                self.outcome.open = self.outcome.open.min(largest(&state.sizes))
            }
            None => {}
        }
        Ok(())
    }

    /// Offers the test that ends with these stops, if it seems better than the incumbent.
    fn offer(
        &mut self,
        last: &LookState,
        stops: Vec<Acceptance>,
        tie_score: f64,
        incumbent: &mut Incumbent,
    ) -> Result<()> {
        let objective = largest(&last.sizes);
        if !incumbent.is_beaten_by(objective, tie_score) {
            return Ok(());
        }
        let horizon = self.candidates[last.candidate].layer.n;
        let (mut path, mut state) = (vec![(horizon, &stops)], last);
        while let Some((before, stops)) = state.before.as_ref().filter(|(b, _)| b.candidate > 0) {
            path.push((self.candidates[before.candidate].layer.n, stops));
            state = before;
        }
        path.reverse();
        let mut rule = Rule::with_capacity(self.problem.targets.model().support(), horizon, 1);
        for &(n, stops) in &path {
            let runs_at = |n: u32| match &self.base {
                Some(base) if n <= base.horizon() => base.stage(n),
                _ => &[Run::UNDECIDED],
            };
            (rule.horizon() + 1..n).for_each(|between| rule.push_stage(runs_at(between)));
            rule.push_stops(runs_at(n), stops);
        }
        let meets_targets = match self.space {
            Space::Given(schedule) => incumbent.offer(rule, schedule)?,
            Space::Chosen(choice) => incumbent
                .offer(rule, &choice.counts.schedule(path.iter().map(|&(n, _)| n).collect()))?,
        };
        if self.is_rough
            || !meets_targets && self.tail_allowance > TAIL_ALLOWANCES[TAIL_ALLOWANCES.len() - 1]
        {
            self.outcome.uncharged = self.outcome.uncharged.min(objective);
        }
        self.charge(BOOKKEEPING * horizon as usize * last.sizes.len())
    }
}
