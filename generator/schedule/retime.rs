//! Minimum-area retiming (Leiserson and Saxe, 1991), by steepest descent.
//!
//! The cost is a sum of convex functions of stage differences, under difference constraints. So from the latest
//! schedule it is enough to move sets of tasks one stage earlier, and the best set is a minimum cut.

use super::{min_cut::Network, tasks::Tasks};
use crate::technology::Picoseconds;

/// Variables times moves. Every move leaves a valid schedule, so the very largest circuits just stop short of the best.
const EFFORT: usize = 800_000;
const UNBREAKABLE: u32 = u32::MAX / 4;
/// A register with a cell of its own, against 1 for one that shares the cell of a LUT that feeds nothing else.
const LONE_REGISTER: i64 = 4;

/// `later` must stay at least `gap` stages after `earlier`.
struct Order {
    earlier: usize,
    later: usize,
    gap: usize,
}

pub(super) fn minimise_registers(tasks: &Tasks, budget: Picoseconds, placed: &mut [usize]) {
    // Variables: the stage of each task, then the last stage that reads each group of bits.
    let mut stages = placed.to_vec();
    let mut orders = Vec::new();
    for (earlier, task) in tasks.list.iter().enumerate() {
        orders.extend(task.readers.iter().map(|&later| Order { earlier, later, gap: task.lag() }));
        orders.extend(tasks.out_of_reach(earlier, budget).into_iter().map(|later| Order { earlier, later, gap: 1 }));
    }
    for held in &tasks.held {
        orders.extend(held.readers.iter().map(|&(earlier, gap)| Order { earlier, later: stages.len(), gap }));
        stages.push(held.readers.iter().map(|&(reader, later)| placed[reader] + later).max().unwrap_or(0));
    }
    // And the first stage that reads each group that comes from LUTs. With one reader, that is the last too.
    let mut first_reads = Vec::new();
    for (last_read, held) in (tasks.list.len()..).zip(&tasks.held) {
        let maker = &tasks.list[held.task];
        let has_lut = !maker.is_input && !maker.registered;
        // An output or a loop reads a stage after its own, so it always finds a register.
        let direct: Vec<usize> = held.readers.iter().filter(|(_, later)| *later == 0).map(|&(task, _)| task).collect();
        if !has_lut || held.readers.len() == 1 || direct.is_empty() {
            first_reads.push(has_lut.then_some(last_read));
            continue;
        }
        first_reads.push(Some(stages.len()));
        orders.push(Order { earlier: held.task, later: stages.len(), gap: 0 });
        orders.extend(direct.iter().map(|&later| Order { earlier: stages.len(), later, gap: 0 }));
        stages.push(direct.iter().map(|&reader| placed[reader]).min().unwrap_or(0));
    }
    for _ in 0..=EFFORT / stages.len() {
        let movers = best_move(tasks, &orders, &stages, &first_reads);
        if movers.is_empty() {
            break;
        }
        movers.into_iter().for_each(|variable| stages[variable] -= 1);
    }
    placed.copy_from_slice(&stages[..placed.len()]);
}

/// The smallest set of variables whose move to the stage before saves the most.
fn best_move(tasks: &Tasks, orders: &[Order], stages: &[usize], first_reads: &[Option<usize>]) -> Vec<usize> {
    // The source's side of the cut moves.
    let (source, sink, outputs) = (stages.len(), stages.len() + 1, tasks.list.len() - 1);
    let mut edges = vec![(outputs, sink, UNBREAKABLE)];
    edges.extend(
        (0..stages.len()).filter(|&variable| stages[variable] == 0).map(|variable| (variable, sink, UNBREAKABLE)),
    );
    let tight = orders.iter().filter(|order| stages[order.later] == stages[order.earlier] + order.gap);
    edges.extend(tight.map(|order| (order.later, order.earlier, UNBREAKABLE)));

    let mut cost_of_moving = vec![0i64; stages.len()];
    for ((last_read, held), first_read) in (tasks.list.len()..).zip(&tasks.held).zip(first_reads) {
        let bits = held.bits.len() as i64;
        cost_of_moving[held.task] += bits * LONE_REGISTER;
        cost_of_moving[last_read] -= bits * LONE_REGISTER;
        // The first register shares a cell only if every reader comes after it.
        let Some(first_read) = *first_read else { continue };
        let (discount, before) = (bits * (LONE_REGISTER - 1), stages[first_read] - stages[held.task]);
        if before <= 1 {
            cost_of_moving[held.task] -= discount;
            cost_of_moving[first_read] += discount;
        }
        edges.extend((before == 1).then_some((held.task, first_read, discount as u32)));
    }
    for (variable, cost) in cost_of_moving.into_iter().enumerate() {
        edges.push(if cost > 0 { (variable, sink, cost as u32) } else { (source, variable, -cost as u32) });
    }

    Network::new(sink + 1, edges).source_side(source, sink)
}
