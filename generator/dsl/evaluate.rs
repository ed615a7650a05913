//! Runs a graph on one sample, bit by bit and loop by loop, with no notion of pipeline stages.

use super::{
    gates::index_of,
    graph::{Bit, Graph, NodeId, Op, Pace},
    probe::Probe,
};
use crate::number::{Fixed, Real, UBig};
use dashu_base::BitTest;

pub(super) struct Run<'a> {
    graph: &'a Graph,
    levels: Vec<Vec<bool>>,
}

fn spread(value: &UBig, width: usize) -> Vec<bool> {
    (0..width).map(|index| value.bit(index)).collect()
}

fn gather(levels: &[bool]) -> UBig {
    let mut value = UBig::ZERO;
    levels.iter().enumerate().filter(|(_, level)| **level).for_each(|(index, _)| value.set_bit(index));
    value
}

impl Run<'_> {
    pub(super) fn value(&self, (bits, format): &Probe) -> Real {
        format.decode(&gather(&self.read(bits)))
    }

    pub(super) fn outputs(&self) -> Vec<UBig> {
        self.graph.outputs.iter().map(|port| gather(&self.read(&port.bits))).collect()
    }

    fn read(&self, bits: &[Bit]) -> Vec<bool> {
        let level = |&bit: &Bit| match bit.source() {
            Some((node, index)) => self.levels[node][index] ^ bit.is_inverted(),
            None => bit == Bit::ONE,
        };
        bits.iter().map(level).collect()
    }

    fn compute(&mut self, id: NodeId) {
        let node = &self.graph.nodes[id];
        if matches!(node.op, Op::Input | Op::State | Op::Counter) {
            return;
        }
        let operands: Vec<Vec<bool>> = node.operands.iter().map(|operand| self.read(operand)).collect();
        let index = || index_of(operands[0].iter().copied());
        self.levels[id] = match &node.op {
            Op::Gate(gate) => {
                (0..node.width).map(|at| gate.apply(operands.iter().map(|operand| operand[at]))).collect()
            }
            Op::Select => operands[1 + index()].clone(),
            Op::Add => spread(&operands.iter().map(|operand| gather(operand)).sum(), node.width),
            Op::Any => vec![operands[0].contains(&true)],
            Op::Multiply => {
                let [a, b] = [0, 1].map(|at| Fixed::signed(operands[at].len(), 0).decode(&gather(&operands[at])));
                spread(&Fixed::unsigned(node.width, 0).bits(&(a * b)), node.width)
            }
            Op::Buffer | Op::Intake => operands[0].clone(),
            Op::Table(entries) | Op::Memory(entries) => spread(&entries[index()], node.width),
            Op::Input | Op::State | Op::Counter => unreachable!("set from outside"),
        };
    }

    /// Gives the loop's registers their operand number `which`, all at once.
    fn clock(&mut self, body: &[NodeId], which: usize) {
        let registers = body.iter().filter(|&&id| self.graph.nodes[id].op == Op::State);
        let loaded: Vec<_> = registers.map(|&id| (id, self.read(&self.graph.nodes[id].operands[which]))).collect();
        loaded.into_iter().for_each(|(id, levels)| self.levels[id] = levels);
    }
}

impl Graph {
    /// The bit patterns of the outputs for those of the inputs.
    pub(crate) fn evaluate(&self, inputs: &[UBig]) -> Vec<UBig> {
        self.run(inputs).outputs()
    }

    pub(super) fn run(&self, inputs: &[UBig]) -> Run<'_> {
        self.run_watched(inputs, |_, _| ())
    }

    /// `watch` sees each cycle of each loop, with the loop's index, and then the end.
    pub(super) fn run_watched(&self, inputs: &[UBig], mut watch: impl FnMut(&Run, Option<usize>)) -> Run<'_> {
        let mut run = Run { graph: self, levels: self.nodes.iter().map(|node| vec![false; node.width]).collect() };
        let mut serial = None;
        for (port, value) in self.inputs.iter().zip(inputs) {
            let (node, _) = port.bits[0].source().expect("an input's own node");
            run.levels[node] = spread(value, port.format.width);
            if port.beats() > 1 {
                serial = Some((node, run.levels[node].clone()));
            }
        }
        let mut next = 0;
        for (index, folded) in self.loops.iter().enumerate() {
            (next..folded.counter).for_each(|id| run.compute(id));
            let body: Vec<NodeId> = (folded.counter..folded.end).collect();
            next = folded.end;
            if folded.pace == Pace::Sample {
                // The caller keeps the accumulator, and passes it in place of the input that it sums.
                run.levels[folded.counter + 1] = run.read(self.summed_input(folded.counter + 1));
                continue;
            }
            run.clock(&body, 0);
            for cycle in 0..folded.cycles {
                run.levels[folded.counter] = spread(&cycle.into(), self.nodes[folded.counter].width);
                if let Some((node, bits)) = serial.as_ref().filter(|_| folded.pace == Pace::Beat) {
                    run.levels[*node] = vec![bits[bits.len() - 1 - cycle]];
                }
                body.iter().for_each(|&id| run.compute(id));
                watch(&run, Some(index));
                if folded.pace == Pace::Cycle || cycle + 1 < folded.cycles {
                    run.clock(&body, 1);
                }
            }
        }
        (next..self.nodes.len()).for_each(|id| run.compute(id));
        watch(&run, None);
        run
    }
}
