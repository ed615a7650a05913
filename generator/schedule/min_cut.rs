//! Minimum cuts by push and relabel (Goldberg and Tarjan, 1988), run from the sink. Retiming asks for hundreds of them
//! on long, thin graphs. Augmenting paths would each cross the graph alone; here small demands join on their way.

use std::collections::VecDeque;

/// The level of a node that the source cannot reach.
const UNREACHED: usize = usize::MAX;
/// All levels are found afresh after one relabelling for so many nodes.
const NODES_A_RELABELLING: usize = 8;

pub(super) struct Network {
    /// Each node's arcs. Arc `a ^ 1` is the reverse of arc `a`.
    arcs_from: Vec<Vec<usize>>,
    head: Vec<usize>,
    spare: Vec<u64>,
    /// How much more flows out of each node than into it.
    demand: Vec<u64>,
}

impl Network {
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, usize, u32)>) -> Network {
        let (mut arcs_from, mut head, mut spare) = (vec![Vec::new(); nodes], Vec::new(), Vec::new());
        for (from, to, capacity) in edges.into_iter().filter(|&(.., capacity)| capacity > 0) {
            for (from, to, capacity) in [(from, to, capacity), (to, from, 0)] {
                arcs_from[from].push(head.len());
                head.push(to);
                spare.push(capacity.into());
            }
        }
        Network { arcs_from, head, spare, demand: vec![0; nodes] }
    }

    /// The other nodes that the source reaches over arcs with capacity to spare, nearest first; and each node's distance.
    fn reached(&self, source: usize) -> (Vec<usize>, Vec<usize>) {
        let (mut order, mut levels, mut done) = (vec![source], vec![UNREACHED; self.demand.len()], 0);
        levels[source] = 0;
        while let Some(&node) = order.get(done) {
            for next in self.arcs_from[node].iter().filter(|&&arc| self.spare[arc] > 0).map(|&arc| self.head[arc]) {
                if levels[next] == UNREACHED {
                    levels[next] = levels[node] + 1;
                    order.push(next);
                }
            }
            done += 1;
        }
        (order.split_off(1), levels)
    }

    /// Draws up to `most` from the head of an arc to its tail, and says how much.
    fn draw(&mut self, arc: usize, most: u64) -> u64 {
        let flow = self.spare[arc ^ 1].min(most);
        self.spare[arc ^ 1] -= flow;
        self.spare[arc] += flow;
        self.demand[self.head[arc]] += flow;
        flow
    }

    /// Passes the demands of the `open` nodes on to lower levels, and raises a few of the nodes that are left with one.
    fn pass_demands(&mut self, mut open: VecDeque<usize>, mut levels: Vec<usize>) {
        let mut relabellings = levels.len() / NODES_A_RELABELLING;
        while let Some(node) = open.pop_front() {
            let mut lowest = UNREACHED;
            for at in 0..self.arcs_from[node].len() {
                let arc = self.arcs_from[node][at];
                let next = self.head[arc];
                if self.demand[node] == 0 || self.spare[arc ^ 1] == 0 {
                    continue;
                }
                if levels[next] < levels[node] {
                    open.extend((self.demand[next] == 0 && levels[next] > 0).then_some(next));
                    self.demand[node] -= self.draw(arc, self.demand[node]);
                } else {
                    lowest = lowest.min(levels[next]);
                }
            }
            if self.demand[node] > 0 && lowest != UNREACHED && relabellings > 0 {
                (levels[node], relabellings) = (lowest + 1, relabellings - 1);
                open.push_back(node);
            }
        }
    }

    /// The nodes on the source's side of the minimum cut that is nearest to it.
    pub fn source_side(mut self, source: usize, sink: usize) -> Vec<usize> {
        self.arcs_from[sink].clone().into_iter().for_each(|arc| _ = self.draw(arc, u64::MAX));
        loop {
            let (reached, levels) = self.reached(source);
            let open: VecDeque<usize> = reached.iter().rev().copied().filter(|&node| self.demand[node] > 0).collect();
            if open.is_empty() {
                return reached;
            }
            self.pass_demands(open, levels);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cut_passes_through_the_narrowest_arcs() {
        let edges = [(0, 1, 9), (0, 2, 2), (1, 2, 1), (1, 3, 3), (2, 4, 9), (3, 5, 9), (4, 5, 9)];
        assert_eq!(Network::new(6, edges).source_side(0, 5), [1]);
    }

    #[test]
    fn the_cut_is_the_least_of_all_and_the_nearest_to_the_source() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            // Node 0 is the source and node 8 the sink; a set of the others is a number's bits.
            let edges: Vec<_> = (0..24).map(|_| (random.usize(..9), random.usize(..9), random.u32(..6))).collect();
            let capacity = |side: u32| -> u32 {
                let crosses = |from: usize, to: usize| (side | 1) >> from & 1 == 1 && (side | 1) >> to & 1 == 0;
                edges.iter().filter(|&&(from, to, _)| crosses(from, to)).map(|edge| edge.2).sum()
            };
            let best = (0..256).step_by(2).min_by_key(|&side| (capacity(side), side.count_ones()));
            let found = Network::new(9, edges.clone()).source_side(0, 8);
            assert_eq!(Some(found.iter().map(|node| 1 << node).sum()), best, "{edges:?}");
        }
    }
}
