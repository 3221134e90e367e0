//! What a computation borrows from its caller: a way to be stopped, threads, and
//! the processor's vector instructions.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::numeric::kernel::Kernel;

/// Steps between two polls: a few milliseconds.
const POLL_EVERY: usize = 1 << 23;

/// Steps that repay starting a thread.
const WORTH_A_THREAD: usize = 1 << 19;

/// The part of a search that is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    Multipliers,
    Horizon,
    Edges,
    Looks,
    Proof,
    Thresholds,
}

pub struct Runtime<'a> {
    pub kernel: Kernel,
    /// The steps between two polls.
    pub poll_every: usize,
    threads: usize,
    poll: &'a dyn Fn(Option<Task>) -> bool,
    task: Cell<Option<Task>>,
    /// When each task began, if they are being timed.
    starts: RefCell<Option<Vec<(Task, Instant)>>>,
    /// The steps since the last poll.
    steps: Cell<usize>,
    /// The steps up to the last poll.
    polled: Cell<usize>,
}

impl<'a> Runtime<'a> {
    /// `poll` is called now and then, on this thread only, and returns whether to go on.
    pub fn new(threads: usize, poll: &'a dyn Fn(Option<Task>) -> bool) -> Self {
        Self {
            kernel: Kernel::fastest(),
            poll_every: POLL_EVERY,
            threads,
            poll,
            task: Cell::new(None),
            starts: RefCell::new(None),
            steps: Cell::new(0),
            polled: Cell::new(0),
        }
    }

    pub(crate) fn begin(&self, task: Task) {
        self.task.set(Some(task));
        self.starts.borrow_mut().iter_mut().for_each(|starts| starts.push((task, Instant::now())));
    }

    /// The result of some work, and the time that each of its tasks took in all. It is for a
    /// developer to read: no result may depend on the clock.
    pub fn timing<T>(&self, work: impl FnOnce() -> T) -> (T, BTreeMap<Task, Duration>) {
        self.starts.replace(Some(Vec::new()));
        let (result, mut end, mut times) = (work(), Instant::now(), BTreeMap::new());
        for (task, start) in self.starts.take().into_iter().flatten().rev() {
            *times.entry(task).or_default() += std::mem::replace(&mut end, start) - start;
        }
        (result, times)
    }

    /// The result of some work, and the steps that it took.
    pub(crate) fn counting<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<(T, usize)> {
        let spent = || self.polled.get().wrapping_add(self.steps.get());
        let before = spent();
        Ok((work()?, spent().wrapping_sub(before)))
    }

    /// Counts work done, and polls when enough has passed.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<()> {
        let steps = self.steps.get().saturating_add(steps);
        if steps < self.poll_every {
            self.steps.set(steps);
            return Ok(());
        }
        self.steps.set(0);
        self.polled.set(self.polled.get().wrapping_add(steps));
        if (self.poll)(self.task.get()) {
            Ok(())
        } else {
            Err(Error::Interrupted)
        }
    }

    /// The results of `job(0..jobs)`, in order. Each job takes about `steps`.
    ///
    /// The threads end with the call. A pool would not survive the `fork` of
    /// R's `mclapply()`.
    pub fn map<T: Send>(
        &self,
        jobs: usize,
        steps: usize,
        job: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let worthwhile = jobs.saturating_mul(steps) / WORTH_A_THREAD;
        let threads = self.threads.min(jobs).min(worthwhile);
        let next = AtomicUsize::new(0);
        let take = || {
            let index = next.fetch_add(1, Relaxed);
            (index < jobs).then(|| (index, job(index)))
        };
        let mut done = Vec::with_capacity(jobs);
        thread::scope(|scope| {
            // A thread that the system refuses leaves its share to the others.
            let helpers: Vec<_> = (1..threads)
                .filter_map(|_| {
                    thread::Builder::new()
                        .spawn_scoped(scope, || std::iter::from_fn(take).collect::<Vec<_>>())
                        .ok()
                })
                .collect();
            while let Some(result) = take() {
                done.push(result);
                self.spend(steps).inspect_err(|_| next.store(jobs, Relaxed))?;
            }
            let done_here = done.len();
            for helper in helpers {
                done.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
            }
            // Searches weigh the steps, so their count must not depend on the threads.
            self.spend((jobs - done_here) * steps)
        })?;
        done.sort_unstable_by_key(|&(index, _)| index);
        Ok(done.into_iter().map(|(_, result)| result).collect())
    }
}

impl Default for Runtime<'_> {
    /// One thread, never interrupted.
    fn default() -> Self {
        Self::new(1, &|_| true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn map_keeps_the_order_of_jobs() {
        let runtime = Runtime::new(3, &|_| true);
        let squares = runtime.map(100, WORTH_A_THREAD, |i| i * i).unwrap();
        assert_eq!(squares, (0..100).map(|i| i * i).collect::<Vec<_>>());
    }

    #[test]
    fn each_task_that_begins_is_timed_once() {
        let (runtime, tasks) = (Runtime::default(), [Task::Proof, Task::Edges, Task::Proof]);
        let ((), times) = runtime.timing(|| tasks.into_iter().for_each(|task| runtime.begin(task)));
        assert_eq!(times.into_keys().collect::<Vec<_>>(), [Task::Edges, Task::Proof]);
    }

    #[test]
    fn a_refusing_poll_interrupts() {
        let runtime = Runtime::new(1, &|_| false);
        assert_eq!(runtime.map(9, POLL_EVERY, |i| i), Err(Error::Interrupted));
    }
}
