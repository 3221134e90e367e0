//! How each kind of count goes from one layer to a later one.

use std::ops::Range;

use super::counts::Counts;
use super::counts_bridge::LaterCosts;
use super::draws::{transition, Draws};
use super::layer::{Coverage, Layer, Transitions};
use crate::numeric::band::Band;

impl Transitions for Draws {
    fn layer_masses(&self, layer: &Layer, theta: f64) -> Vec<f64> {
        self.masses(layer.n, theta, layer.cells.clone())
    }

    fn jumps(&self, from: &Layer, to: &Layer) -> Range<u32> {
        0..to.n - from.n + 1
    }

    fn transition(&self, from: &Layer, to: &Layer) -> Band {
        transition(from.n, from.cells.clone(), to.n, to.cells.clone())
    }

    fn holds_transition(&self) -> bool {
        true
    }

    fn cost_steps(&self, _: &Layer, _: &Layer, [rows, jumps, columns]: [f64; 3]) -> f64 {
        2.0 * rows * jumps.min(columns)
    }

    fn costs(&self, from: &Layer, to: &Layer, costs: &[f64], cells: Range<u32>) -> Vec<f64> {
        transition(from.n, cells, to.n, to.cells.clone()).times(costs)
    }
}

impl Transitions for Counts {
    fn layer_masses(&self, layer: &Layer, theta: f64) -> Vec<f64> {
        self.total(layer.size, theta).masses(layer.cells.clone())
    }

    fn jumps(&self, from: &Layer, to: &Layer) -> Range<u32> {
        let (Coverage { low, high, depth }, gap) = (from.coverage, to.size - from.size);
        self.cells(gap, low, depth).start..self.cells(gap, high, depth).end
    }

    fn transition(&self, from: &Layer, to: &Layer) -> Band {
        let (jumps, mut band) = (self.jumps(from, to), Band::default());
        let place = |s: u32| (s.clamp(to.cells.start, to.cells.end) - to.cells.start) as usize;
        for s in from.cells.clone() {
            let places = place(s + jumps.start)..place(s + jumps.end);
            band.push_row(places.start, places.map(|_| 0.0));
        }
        let depth = from.coverage.bridge_depth();
        for block in self.bridge(from.step_to(to), from.cells.clone(), to.cells.clone(), depth) {
            for (s, earlier) in block.rows.clone().zip(&block.earlier) {
                let ((first, jumps), (start, entries)) =
                    (block.row(s), band.row_mut((s - from.cells.start) as usize));
                let places = place(block.columns.start) + first..;
                for (place, (jump, later)) in places.zip(jumps.iter().zip(&block.later[first..])) {
                    if let Some(entry) = place.checked_sub(start).and_then(|i| entries.get_mut(i)) {
                        *entry = earlier * jump / later;
                    }
                }
            }
        }
        band
    }

    fn holds_transition(&self) -> bool {
        false
    }

    fn cost_steps(&self, from: &Layer, to: &Layer, [rows, jumps, columns]: [f64; 3]) -> f64 {
        let columns = columns.min(rows + jumps);
        self.bridge_steps(from.step_to(to), rows, jumps, columns, from.coverage.high)
    }

    fn costs(&self, from: &Layer, to: &Layer, costs: &[f64], cells: Range<u32>) -> Vec<f64> {
        let depth = from.coverage.bridge_depth();
        self.carry_back(from.step_to(to), cells, LaterCosts { first: to.cells.start, costs }, depth)
    }
}
