//! Shares a run's blocks among simulators, one for each processor, and takes their results in order.

use super::{
    blocks::{Block, Blocks},
    checker::{Checked, Checker},
};
use crate::{Model, error::Result, flow::harness::Simulator};
use std::{collections::VecDeque, ops::ControlFlow, sync::mpsc};

/// So many blocks wait for each worker. Nothing else is queued, so memory does not grow with the run.
const QUEUED: usize = 3;

pub(super) struct Workers<'a> {
    pub simulator: &'a Simulator,
    pub checker: Checker<'a>,
    pub model: &'a Model,
    pub seed: u32,
    pub count: usize,
}

impl Workers<'_> {
    /// Ends with the first fault, or when no more blocks come.
    fn work(&self, blocks: mpsc::Receiver<(usize, Block)>, results: mpsc::Sender<Result<Checked>>) {
        let mut blocks = blocks.into_iter().peekable();
        let Some(started) = blocks.peek().map(|_| self.simulator.start(self.model, self.seed)) else { return };
        let Ok(mut simulation) = started.map_err(|error| results.send(Err(error))) else { return };
        for (number, block) in blocks {
            let (pace, counts, inputs) = (block.pace, block.counts, block.inputs(self.model));
            let seed = self.seed.wrapping_mul(0x9e37_79b9).wrapping_add(number as u32);
            let mut checked = self.checker.check(&inputs, simulation.run(&inputs, pace, seed));
            if !counts {
                (checked.vectors, checked.outputs) = (0, Vec::new());
            }
            let has_failed = checked.failure.is_some();
            if results.send(Ok(checked)).is_err() || has_failed {
                return;
            }
        }
    }

    /// Runs the blocks after the first `done`. `take` gets each result, and the blocks that are then done.
    pub fn run(
        &self,
        blocks: Blocks,
        done: usize,
        mut take: impl FnMut(usize, Checked) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        std::thread::scope(|threads| {
            let worker = |_| {
                let ((to, blocks), (results, from)) = (mpsc::channel(), mpsc::channel());
                threads.spawn(move || self.work(blocks, results));
                (to, from)
            };
            let workers: Vec<_> = (0..self.count).map(worker).collect();
            let (mut blocks, mut waiting) = (blocks.enumerate().skip(done), VecDeque::new());
            loop {
                while waiting.len() < QUEUED * self.count
                    && let Some((number, block)) = blocks.next()
                {
                    _ = workers[number % self.count].0.send((number, block?));
                    waiting.push_back(number);
                }
                let Some(number) = waiting.pop_front() else { return Ok(()) };
                let checked = workers[number % self.count].1.recv().expect("a worker that has not failed")?;
                if take(number + 1, checked)?.is_break() {
                    return Ok(());
                }
            }
        })
    }
}
