//! The forward pass for a [`Walk`]: from look to look, the share of the paths to each total that
//! are still going. With `x` the total at one look and `y` that at the next:
//!
//! ```text
//! bridge(x | y)       = P(earlier total is x | later total is y)
//! share(y)            = sum_x bridge(x | y) share(x)
//! chance(stop, theta) = sum_x share(x) mass(theta, x) P(y is in the stop | x, theta)
//! ```
//!
//! The sums are over the `x` that go on, and for measurements they are integrals. The bridge is
//! free of `theta`, so one pass serves every `theta`.
//!
//! Where a look lets the highest totals go on, they have no end. But those far above every cut-off
//! are sure to stay there, so they leave at once for the stop that awaits them. So do the lowest.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::limits;
use crate::model::walk::{Leg, Nodes, Spacing, Step, Walk, DEPTH};
use crate::model::Model;
use crate::rule::reach::Reach;
use crate::rule::{Effect, Rule, Stop};
use crate::runtime::Runtime;

/// The most nodes in all, which take 8 bytes each.
const MOST_NODES: f64 = 1.2e8;

/// A share of the paths below this is too near to where the bridge is cut short to be precise.
const LEAST_SHARE: f64 = 1e-40;

/// The steps of one node and one exit.
const EXIT_STEPS: usize = 6;

#[derive(Clone)]
pub(super) struct Flow {
    walk: Arc<dyn Walk>,
    legs: Vec<Leg>,
}

/// What one look does with the totals that can reach it.
struct LookSpans {
    stage: u32,
    spacing: Spacing,
    going_on: Vec<Range<f64>>,
    /// The totals that leave, each span with its place among the stops.
    exits: Vec<(Range<f64>, usize)>,
}

/// The totals that go on from a look, weighted by the share of their paths that are still going.
pub(super) struct Continuing {
    pub size: f64,
    pub nodes: Vec<Nodes>,
}

impl Continuing {
    pub fn start() -> Self {
        Self { size: 0.0, nodes: vec![Nodes::start()] }
    }
}

/// The looks of a rule as far as sampling can reach, and their stops.
fn reachable_looks(
    rule: &Rule,
    model: &Model,
    runtime: &Runtime,
) -> Result<(Vec<LookSpans>, Vec<Stop>)> {
    let (mut looks, mut stops) = (Vec::<LookSpans>::new(), Vec::new());
    let mut reach = Reach::from_cell(rule.support, 0);
    for stage in rule.looks() {
        let size = model.size(stage);
        let gap = size - looks.last().map_or(0.0, |before| model.size(before.stage));
        looks
            .last_mut()
            .into_iter()
            .for_each(|before| before.spacing.gap = before.spacing.gap.min(gap));
        let edge = |cell: u32| model.family().edge(size, cell);
        let span = |cells: &Range<u32>| edge(cells.start)..edge(cells.end);
        let (last, mut exits) = (stage == rule.horizon(), Vec::new());
        reach.spread(1);
        reach.obey(rule.stage(stage), last, |cells, action| {
            if let Effect::Stop(accept) = action.effect(last) {
                exits.push((span(&cells), stops.len()));
                stops.push(Stop { stage, cells, accept });
            }
        });
        looks.push(LookSpans {
            stage,
            spacing: Spacing { size, gap },
            going_on: reach.live.iter().map(span).collect(),
            exits,
        });
        runtime.spend(200)?;
        if reach.live.is_empty() {
            break;
        }
    }
    Ok((looks, stops))
}

/// The totals at a sample size through which a path can come to a mean between these two.
fn bulk(model: &Model, size: f64, (low, high): (f64, f64)) -> Range<f64> {
    let span = |theta: f64| model.family().span(size, theta, DEPTH);
    span(low).start.floor()..span(high).end.ceil() + 1.0
}

fn overlap(a: &Range<f64>, b: &Range<f64>) -> Option<Range<f64>> {
    Some(a.start.max(b.start)..a.end.min(b.end)).filter(|span| span.start < span.end)
}

/// Lets the totals beyond all that matters leave for the stop that awaits them.
fn settle_outer_totals(looks: &mut [LookSpans], stops: &[Stop], model: &Model, means: (f64, f64)) {
    let (mut lowest, mut highest, mut last_cut) = (None, None, f64::NEG_INFINITY);
    let floor = model.family().edge(1.0, 0);
    for look in looks.iter_mut().rev() {
        let ends = look.exits.iter().map(|(span, _)| span).chain(&look.going_on);
        last_cut = ends.map(|span| span.start).fold(last_cut, f64::max);
        let mut kept = bulk(model, model.size(look.stage), means);
        if !model.support().can_fall() {
            // A total that never falls, once past every later cut-off, is settled exactly.
            kept = kept.start.min(last_cut)..kept.end.min(last_cut);
        }
        for (span, place) in look.exits.clone() {
            lowest = if stops[place].cells.start == 0 { Some(place) } else { lowest };
            highest = if span.end == f64::INFINITY { Some(place) } else { highest };
        }
        for span in &look.going_on {
            let outer = [(floor..kept.start, lowest), (kept.end..f64::INFINITY, highest)];
            look.exits
                .extend(outer.iter().filter_map(|(outer, place)| overlap(span, outer).zip(*place)));
        }
        look.going_on = look.going_on.iter().filter_map(|span| overlap(span, &kept)).collect();
    }
}

/// Refuses looks whose pass would take too much work or memory, for means up to `theta`.
fn check_work(looks: &[LookSpans], model: &Model, walk: &dyn Walk, theta: f64) -> Result<()> {
    let (mut steps, mut all, mut before, mut from) = (0.0, 0.0, 1.0, 0.0);
    for look in looks {
        let nodes: f64 = look.going_on.iter().map(|span| walk.node_count(span, look.spacing)).sum();
        let step = Step { from, to: model.size(look.stage) };
        limits::check_work(
            limits::WORK * walk.tail_terms(step, &look.exits, theta) / limits::LAYER,
        )?;
        steps += walk.carry_steps(step, before, nodes, theta);
        (all, before, from) = (all + nodes, nodes, step.to);
    }
    limits::check_work(steps.max(limits::WORK * all / MOST_NODES))
}

/// The nodes of a look, weighted by the share of their paths that come from the earlier ones.
fn advance(
    walk: &dyn Walk,
    step: Step,
    from: &[Nodes],
    look: &LookSpans,
    runtime: &Runtime,
) -> Result<Vec<Nodes>> {
    /// The later totals between two polls, unless the earlier ones are more.
    const CHUNK: usize = 1 << 13;
    let mut all: Vec<Nodes> =
        look.going_on.iter().map(|span| walk.nodes(span, look.spacing)).collect();
    for nodes in &mut all {
        let (Range { start, end }, count) = (nodes.span.clone(), nodes.weights.len());
        let place = |node: usize| start + (end - start) * node as f64 / count as f64;
        let mut shares = vec![0.0; count];
        for earlier in from {
            let chunk = CHUNK.max(earlier.weights.len());
            for (first, shares) in (0..).step_by(chunk).zip(shares.chunks_mut(chunk)) {
                walk.carry(step, earlier, &(place(first)..place(first + shares.len())), shares);
                runtime.spend(30 * (shares.len() + earlier.weights.len()))?;
            }
        }
        nodes.weights.iter_mut().zip(shares).for_each(|(weight, share)| *weight *= share);
    }
    Ok(all)
}

impl Flow {
    /// The flow of a rule, and its stops in order of stage.
    pub fn of(
        rule: &Rule,
        model: &Model,
        walk: Arc<dyn Walk>,
        runtime: &Runtime,
    ) -> Result<(Self, Vec<Stop>)> {
        let (mut looks, stops) = reachable_looks(rule, model, runtime)?;
        let means @ (_, highest) = rule.cutoff_means(model).unwrap_or_default();
        settle_outer_totals(&mut looks, &stops, model, means);
        check_work(&looks, model, &*walk, highest)?;
        let (mut legs, mut nodes, mut from) = (Vec::new(), vec![Nodes::start()], 0.0);
        for look in looks {
            let step = Step { from, to: model.size(look.stage) };
            let later = advance(&*walk, step, &nodes, &look, runtime)?;
            legs.push(Leg {
                stage: look.stage,
                step,
                from: std::mem::replace(&mut nodes, later),
                exits: look.exits,
            });
            from = step.to;
        }
        Ok((Self { walk, legs }, stops))
    }

    /// The share of the paths to a reduced total, at a look of this size, that have not stopped
    /// before.
    pub fn share_at(&self, size: f64, total: f64) -> f64 {
        let mut share = [0.0];
        if let Some(leg) = self.legs.get(self.legs.partition_point(|leg| leg.step.to < size)) {
            leg.from
                .iter()
                .for_each(|nodes| self.walk.carry(leg.step, nodes, &(total..total), &mut share));
        }
        share[0]
    }

    /// The steps that one `theta` takes.
    pub fn steps(&self) -> usize {
        let nodes = |leg: &Leg| leg.from.iter().map(|nodes| nodes.weights.len()).sum::<usize>();
        self.legs.iter().map(|leg| 300 + EXIT_STEPS * nodes(leg) * (leg.exits.len() + 2)).sum()
    }

    /// Shows `visit` each stop with the probability of ending there.
    pub fn visit(&self, stops: &[Stop], theta: f64, mut visit: impl FnMut(&Stop, f64)) {
        let mut chances = vec![0.0; stops.len()];
        self.walk
            .leave(theta, &mut self.legs.iter(), &mut |_, place, chance| chances[place] += chance);
        stops.iter().zip(chances).for_each(|(stop, chance)| visit(stop, chance));
    }

    /// The expected sample size, or any other `cost` of the stage, from the chance of going on at
    /// each look:
    ///
    /// ```text
    /// ESS = cost(first look) + sum over looks of (cost(next look) - cost(look)) P(go on at look)
    /// ```
    ///
    /// Only the totals that leave before their stop need tail probabilities.
    pub fn ess(&self, stops: &[Stop], cost: impl Fn(u32) -> f64, theta: f64) -> f64 {
        let mut ess = cost(self.legs[0].stage);
        for (before, Leg { stage, step, from, .. }) in self.legs.iter().zip(&self.legs[1..]) {
            let chances = from.iter().map(|nodes| self.walk.chance_of(nodes, step.from, theta));
            ess += (cost(*stage) - cost(before.stage)) * chances.sum::<f64>();
        }
        let wait = |leg: &Leg, place: usize| cost(stops[place].stage) - cost(leg.stage);
        let mut early = self
            .legs
            .iter()
            .filter(|leg| leg.exits.iter().any(|&(_, place)| wait(leg, place) > 0.0));
        self.walk
            .leave(theta, &mut early, &mut |leg, place, chance| ess += chance * wait(leg, place));
        ess
    }
}

/// The totals that go on from the last look before the horizon, as far as they matter between two
/// values of `theta`. Those of an earlier look are `known`.
pub(super) fn going_on_to_the_end(
    rule: &Rule,
    model: &Model,
    walk: &dyn Walk,
    (low, high): (f64, f64),
    known: Continuing,
    runtime: &Runtime,
) -> Result<Continuing> {
    let (mut looks, _) = reachable_looks(rule, model, runtime)?;
    keep_bulk(&mut looks, rule.horizon(), model, (low, high));
    check_work(&looks, model, walk, high)?;
    looks.retain(|look| look.spacing.size > known.size);
    carry_through(&looks, known, model, walk, runtime)
}

/// Keeps the looks before a stage, and of their totals the bulk.
fn keep_bulk(looks: &mut Vec<LookSpans>, stage: u32, model: &Model, means: (f64, f64)) {
    looks.retain(|look| look.stage < stage);
    for look in looks {
        let kept = bulk(model, model.size(look.stage), means);
        look.going_on = look.going_on.iter().filter_map(|span| overlap(span, &kept)).collect();
    }
}

/// Takes the nodes at a sample size through some later looks.
fn carry_through(
    looks: &[LookSpans],
    start: Continuing,
    model: &Model,
    walk: &dyn Walk,
    runtime: &Runtime,
) -> Result<Continuing> {
    looks.iter().try_fold(start, |Continuing { size: from, nodes }, look| {
        let step = Step { from, to: model.size(look.stage) };
        Ok(Continuing { size: step.to, nodes: advance(walk, step, &nodes, look, runtime)? })
    })
}

/// The mean of the first look's reduced total over its size, among the paths that come to a
/// reduced total at a later stage without stopping. None if they are too rare, or too far
/// out, to be followed.
pub(super) fn mean_at_first_look(
    rule: &Rule,
    model: &Model,
    walk: &dyn Walk,
    (stage, total): (u32, f64),
    runtime: &Runtime,
) -> Result<Option<f64>> {
    let (mut looks, _) = reachable_looks(rule, model, runtime)?;
    let (end, mean) = (model.size(stage), model.family().estimate(total / model.size(stage)));
    keep_bulk(&mut looks, stage, model, (mean, mean));
    if looks.iter().any(|look| look.going_on.is_empty())
        || check_work(&looks, model, walk, mean).is_err()
    {
        return Ok(None);
    }
    let Some((first, later)) = looks.split_first() else {
        return Ok(Some(total / end));
    };
    let start = Step { from: 0.0, to: model.size(first.stage) };
    let plain = advance(walk, start, &[Nodes::start()], first, runtime)?;
    // Weights must not be negative, so the totals count from the least.
    let least = first.going_on.first().map_or(0.0, |span| span.start);
    let mut weighted = plain.clone();
    for nodes in &mut weighted {
        let totals = walk.totals(nodes);
        nodes.weights.iter_mut().zip(totals).for_each(|(weight, total)| *weight *= total - least);
    }
    let share_at_end = |nodes: Vec<Nodes>| -> Result<f64> {
        let at_first = Continuing { size: start.to, nodes };
        let Continuing { size: from, nodes } =
            carry_through(later, at_first, model, walk, runtime)?;
        let mut share = [0.0];
        nodes.iter().for_each(|nodes| {
            walk.carry(Step { from, to: end }, nodes, &(total..total), &mut share)
        });
        Ok(share[0])
    };
    let (all, sum) = (share_at_end(plain)?, share_at_end(weighted)?);
    Ok((all > LEAST_SHARE).then(|| (least + sum / all) / start.to))
}
