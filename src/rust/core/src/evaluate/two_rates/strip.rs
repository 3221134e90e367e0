//! The chances of the events in one arm.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::model::bernoulli::binomial_bulk;
use crate::model::draws::Draws;
use crate::model::lot::Lot;
use crate::model::Family;
use crate::numeric::band::dot;

/// Events are left out where their chance is below this share of that of the likeliest. That is
/// about the chance which is lost.
pub(super) const NEGLIGIBLE: f64 = 1e-13;

/// Values for the counts from a first one on.
#[derive(Clone, Default)]
pub(super) struct Strip {
    pub first: u32,
    pub values: Vec<f64>,
}

#[inline(always)]
pub(super) fn overlap(a: &Range<u32>, b: &Range<u32>) -> Range<u32> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

pub(super) fn hull(a: Range<u32>, b: Range<u32>) -> Range<u32> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b,
        (_, true) => a,
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}

impl Strip {
    pub fn zeros(counts: Range<u32>) -> Self {
        Self { first: counts.start, values: vec![0.0; counts.len()] }
    }

    /// The chances of the likely events among some patients.
    pub fn binomial(patients: u32, rate: f64) -> Self {
        let (first, values) = binomial_bulk(patients, rate, NEGLIGIBLE);
        Self { first, values }
    }

    /// The chances of the likely events among the `earlier` of some patients, given the events of
    /// all.
    fn bridge(earlier: u32, patients: u32, events: u32) -> Self {
        if earlier == 0 || earlier == patients {
            return Self { first: events.min(earlier), values: vec![1.0] };
        }
        let (lot, rate) = (Lot { items: patients.into() }, f64::from(events) / f64::from(patients));
        let span = lot.span(earlier.into(), rate, -NEGLIGIBLE.ln());
        let counts = span.start as u32..span.end.ceil() as u32 + 1;
        let all =
            Self { first: counts.start, values: Draws::Lot(lot).masses(earlier, rate, counts) };
        all.part(&all.above(NEGLIGIBLE * all.largest()))
    }

    #[inline(always)]
    pub fn counts(&self) -> Range<u32> {
        self.first..self.first + self.values.len() as u32
    }

    /// The values of some of its counts.
    #[inline(always)]
    pub fn at(&self, counts: &Range<u32>) -> &[f64] {
        match counts.is_empty() {
            true => &[],
            false => &self.values[(counts.start - self.first) as usize..][..counts.len()],
        }
    }

    pub fn largest(&self) -> f64 {
        self.values.iter().copied().fold(0.0, f64::max)
    }

    /// The counts from the first value that is above a level to the last.
    pub fn above(&self, level: f64) -> Range<u32> {
        let start = self.values.iter().position(|&value| value > level).unwrap_or(0);
        let end = self.values.iter().rposition(|&value| value > level).map_or(0, |last| last + 1);
        self.first + start as u32..self.first + end as u32
    }

    fn part(&self, counts: &Range<u32>) -> Self {
        Self { first: counts.start, values: self.at(counts).to_vec() }
    }

    /// The sum of the products with another, over some counts.
    #[inline(always)]
    pub fn dot(&self, other: &Self, among: &Range<u32>) -> f64 {
        let counts = overlap(&overlap(&self.counts(), &other.counts()), among);
        dot(self.at(&counts), other.at(&counts))
    }
}

/// The bridges from one look of an arm to the next, each made when it is first needed.
pub(super) struct Bridges {
    earlier: u32,
    patients: u32,
    /// The least number of events that it serves, and a bridge for each from there on.
    first: u32,
    strips: Vec<OnceLock<Strip>>,
}

/// A search evaluates thousands of small tests with the same looks, so the latest bridges for so
/// few patients are kept.
static LATEST: Mutex<VecDeque<Arc<Bridges>>> = Mutex::new(VecDeque::new());
const KEPT: usize = 32;
const FEW_PATIENTS: u32 = 1000;

impl Bridges {
    /// The bridges for at least some numbers of `events`.
    pub fn between(earlier: u32, patients: u32, events: Range<u32>) -> Arc<Self> {
        let new = |events: Range<u32>| {
            let strips = vec![OnceLock::new(); events.len()];
            Arc::new(Self { earlier, patients, first: events.start, strips })
        };
        if patients > FEW_PATIENTS {
            return new(events);
        }
        let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        let place = latest.iter().position(|b| (b.earlier, b.patients) == (earlier, patients));
        let known = place.and_then(|place| latest.remove(place));
        latest.push_front(known.unwrap_or_else(|| new(0..patients + 1)));
        latest.truncate(KEPT);
        latest[0].clone()
    }

    #[inline]
    pub fn given(&self, events: u32) -> &Strip {
        let strip = &self.strips[(events - self.first) as usize];
        strip.get_or_init(|| Strip::bridge(self.earlier, self.patients, events))
    }
}
