//! Sequential logic as an and-inverter graph, which is what a model checker reads.

use std::collections::{HashMap, HashSet};

/// A node, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Wire(u32);

impl Wire {
    pub const LOW: Wire = Wire(0);
    pub const HIGH: Wire = Wire(1);

    fn node(self) -> usize {
        self.0 as usize / 2
    }

    /// Its place in a copy, given that of each node.
    pub fn within(self, copy: &[Wire]) -> Wire {
        Wire(copy[self.node()].0 ^ self.0 & 1)
    }

    /// Its level in 64 runs, given those of all nodes.
    pub fn levels(self, nodes: &[u64]) -> u64 {
        nodes[self.node()] ^ u64::from(self.0 & 1).wrapping_neg()
    }
}

impl std::ops::Not for Wire {
    type Output = Wire;
    fn not(self) -> Wire {
        Wire(self.0 ^ 1)
    }
}

#[derive(Clone, Copy)]
enum Node {
    Low,
    /// It may have any level in any cycle.
    Free,
    /// It starts low, and then has the level that this wire had a cycle before.
    Register(Wire),
    And(Wire, Wire),
}

#[derive(Clone)]
pub(super) struct Logic {
    nodes: Vec<Node>,
    shared: HashMap<(Wire, Wire), Wire>,
}

impl Logic {
    pub fn new() -> Logic {
        Logic { nodes: vec![Node::Low], shared: HashMap::new() }
    }

    fn push(&mut self, node: Node) -> Wire {
        self.nodes.push(node);
        Wire(2 * (self.nodes.len() as u32 - 1))
    }

    pub fn free(&mut self) -> Wire {
        self.push(Node::Free)
    }

    /// It stays low until `feed` gives it a next value.
    pub fn register(&mut self) -> Wire {
        self.push(Node::Register(Wire::LOW))
    }

    pub fn feed(&mut self, register: Wire, next: Wire) {
        self.nodes[register.node()] = Node::Register(next);
    }

    pub fn delayed(&mut self, wire: Wire) -> Wire {
        self.push(Node::Register(wire))
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        match (a.max(b), a.min(b)) {
            (_, Wire::LOW) => Wire::LOW,
            (a, b) if b == Wire::HIGH || a == b => a,
            (a, b) if a == !b => Wire::LOW,
            pair => self.shared.get(&pair).copied().unwrap_or_else(|| {
                let wire = self.push(Node::And(pair.0, pair.1));
                self.shared.insert(pair, wire);
                wire
            }),
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    pub fn all(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        // As a tree: ABC follows a chain by recursion, and a long one overflows its stack.
        let mut level: Vec<Wire> = wires.into_iter().collect();
        while level.len() > 1 {
            level = level.chunks(2).map(|pair| self.and(pair[0], pair[pair.len() - 1])).collect();
        }
        level.pop().unwrap_or(Wire::HIGH)
    }

    pub fn any(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        !self.all(wires.into_iter().map(|wire| !wire))
    }

    /// Whether both of any pair are high.
    pub fn any_pair<const N: usize>(&mut self, pairs: [(Wire, Wire); N]) -> Wire {
        let both = pairs.map(|(a, b)| self.and(a, b));
        self.any(both)
    }

    pub fn select(&mut self, condition: Wire, yes: Wire, no: Wire) -> Wire {
        if yes == no { yes } else { self.any_pair([(condition, yes), (!condition, no)]) }
    }

    pub fn differ(&mut self, a: Wire, b: Wire) -> Wire {
        self.select(a, !b, b)
    }

    pub fn any_differ(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        let each: Vec<Wire> = a.iter().zip(b).map(|(&a, &b)| self.differ(a, b)).collect();
        self.any(each)
    }

    /// The free nodes, the registers and the gates that can reach some wires.
    fn cone(&self, wires: &[Wire]) -> [Vec<usize>; 3] {
        let (mut reaches, mut open) = (vec![false; self.nodes.len()], wires.to_vec());
        while let Some(wire) = open.pop() {
            match self.nodes[wire.node()] {
                _ if std::mem::replace(&mut reaches[wire.node()], true) => {}
                Node::Register(next) => open.push(next),
                Node::And(a, b) => open.extend([a, b]),
                Node::Low | Node::Free => {}
            }
        }
        let of_kind =
            |is: fn(Node) -> bool| (0..reaches.len()).filter(|&at| reaches[at] && is(self.nodes[at])).collect();
        [
            of_kind(|node| matches!(node, Node::Free)),
            of_kind(|node| matches!(node, Node::Register(_))),
            of_kind(|node| matches!(node, Node::And(..))),
        ]
    }

    /// Those that can reach some wires, in the order of `aiger`.
    pub fn free_wires(&self, wires: &[Wire]) -> Vec<Wire> {
        self.cone(wires)[0].iter().map(|&node| Wire(2 * node as u32)).collect()
    }

    pub fn registers(&self, wires: &[Wire]) -> Vec<Wire> {
        self.cone(wires)[1].iter().map(|&node| Wire(2 * node as u32)).collect()
    }

    /// A copy in which all that cannot reach some wires is low, and so costs next to nothing.
    pub fn only(&self, wires: &[Wire]) -> Logic {
        let mut nodes = vec![Node::Low; self.nodes.len()];
        self.cone(wires).iter().flatten().for_each(|&at| nodes[at] = self.nodes[at]);
        Logic { nodes, shared: HashMap::new() }
    }

    pub fn is_register(&self, wire: Wire) -> bool {
        matches!(self.nodes[wire.node()], Node::Register(_))
    }

    /// Whether within a cycle a wire depends on nothing but some registers, which are in order.
    pub fn reads_only(&self, wire: Wire, registers: &[Wire]) -> bool {
        let (mut open, mut seen) = (vec![wire], HashSet::new());
        while let Some(wire) = open.pop() {
            match self.nodes[wire.node()] {
                Node::And(a, b) => open.extend([a, b].into_iter().filter(|wire| seen.insert(wire.node()))),
                Node::Low => {}
                _ if registers.binary_search(&Wire(wire.0 & !1)).is_ok() => {}
                _ => return false,
            }
        }
        true
    }

    /// Two cycles from any state, as logic without registers; and the place of each node in either cycle.
    pub fn two_cycles(&self) -> (Logic, [Vec<Wire>; 2]) {
        let mut unrolled = Logic::new();
        let mut cycle = |before: &[Wire]| {
            let mut copy = Vec::with_capacity(self.nodes.len());
            for node in &self.nodes {
                copy.push(match *node {
                    Node::Low => Wire::LOW,
                    Node::Register(next) if !before.is_empty() => next.within(before),
                    Node::Free | Node::Register(_) => unrolled.free(),
                    Node::And(a, b) => unrolled.and(a.within(&copy), b.within(&copy)),
                });
            }
            copy
        };
        let first = cycle(&[]);
        let second = cycle(&first);
        (unrolled, [first, second])
    }

    /// All that can reach a wire, in binary AIGER with that wire as its output.
    pub fn aiger(&self, output: Wire) -> Vec<u8> {
        let kinds = self.cone(&[output]);
        let mut numbers = vec![0; self.nodes.len()];
        kinds.iter().flatten().zip(1..).for_each(|(&node, number)| numbers[node] = 2 * number);
        let literal = |wire: Wire| numbers[wire.node()] | wire.0 & 1;
        let [free, registers, gates] = kinds.each_ref().map(Vec::len);
        let mut file = format!("aig {} {free} {registers} 1 {gates}\n", free + registers + gates).into_bytes();
        let nexts =
            kinds[1].iter().filter_map(|&at| if let Node::Register(next) = self.nodes[at] { Some(next) } else { None });
        nexts.chain([output]).for_each(|wire| file.extend(format!("{}\n", literal(wire)).bytes()));
        for &node in &kinds[2] {
            let Node::And(a, b) = self.nodes[node] else { continue };
            let (high, low) = (literal(a).max(literal(b)), literal(a).min(literal(b)));
            for mut step in [numbers[node] - high, high - low] {
                while step >= 0x80 {
                    file.push(step as u8 | 0x80);
                    step >>= 7;
                }
                file.push(step as u8);
            }
        }
        file
    }

    /// The levels of all nodes in 64 runs. `given` takes a free wire, or a register and its next value.
    pub fn settled(&self, mut given: impl FnMut(Wire, Option<Wire>) -> u64) -> Vec<u64> {
        let mut levels = Vec::with_capacity(self.nodes.len());
        for (at, node) in self.nodes.iter().enumerate() {
            levels.push(match *node {
                Node::Low => 0,
                Node::Free => given(Wire(2 * at as u32), None),
                Node::Register(next) => given(Wire(2 * at as u32), Some(next)),
                Node::And(a, b) => a.levels(&levels) & b.levels(&levels),
            });
        }
        levels
    }

    /// The same in the cycle after `before`; in the first one if that is empty.
    pub fn step(&self, before: &[u64], mut free: impl FnMut(Wire) -> u64) -> Vec<u64> {
        self.settled(|wire, next| match next {
            None => free(wire),
            Some(_) if before.is_empty() => 0,
            Some(next) => next.levels(before),
        })
    }
}
