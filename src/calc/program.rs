//! The program that the parser writes for the stack machine: a flat list of steps in postfix order.

use super::modulo::{RingOperation, RingStep};
use super::operators::{BinaryOperator, UnaryOperator};
use crate::num::BigRational;

/// An instruction for the stack machine. Each pops its operands, if any, and pushes one value.
pub enum Instruction<'a> {
    Push(BigRational),
    /// Pushes the value of a variable or constant.
    Load(&'a str),
    Unary(UnaryOperator),
    /// Applies an operator whose right operand is on top of the stack.
    Binary(BinaryOperator),
    /// Calls a function whose last argument is on top of the stack.
    Call {
        name: &'a str,
        argument_count: usize,
    },
    /// Applies `mod`. The modulus is on top of the stack, above the operands of the left side.
    Modulo(LeftOfMod),
}

/// The left side of a `mod`, without the steps that compute its operands.
pub struct LeftOfMod {
    pub steps: Vec<RingStep>,
    pub operand_count: usize,
}

/// An instruction, and the byte offset in the text at which to report its errors.
pub struct Step<'a> {
    pub instruction: Instruction<'a>,
    pub offset: usize,
}

/// An expression, or an assignment of an expression to a variable.
pub struct Statement<'a> {
    /// The byte offset at which the statement starts.
    pub offset: usize,
    /// The variable to assign to, if any.
    pub target: Option<&'a str>,
    /// The steps that compute the expression. They leave exactly one value on the stack.
    pub steps: Vec<Step<'a>>,
}

/// The steps of a statement that is being parsed.
#[derive(Default)]
pub struct StepList<'a> {
    /// The steps so far. One that has been moved into a [`LeftOfMod`] leaves `None` behind.
    steps: Vec<Option<Step<'a>>>,
    /// For each step, the index of the first step of the expression that it completes.
    starts: Vec<usize>,
}

/// A part of the left side of a `mod` that is still to be looked at.
enum Part {
    Residue,
    /// The exponent of the power at this offset.
    Exponent(usize),
}

impl<'a> StepList<'a> {
    /// Appends an instruction, whose operands are the last expressions in the list.
    pub fn push(&mut self, instruction: Instruction<'a>, offset: usize) {
        let expression_count = match instruction {
            Instruction::Push(_) | Instruction::Load(_) => 0,
            Instruction::Unary(_) => 1,
            Instruction::Binary(_) | Instruction::Modulo(_) => 2,
            Instruction::Call { argument_count, .. } => argument_count,
        };
        let mut start = self.steps.len();
        for _ in 0..expression_count {
            start = self.starts[start - 1];
        }

        self.starts.push(start);
        self.steps.push(Some(Step {
            instruction,
            offset,
        }));
    }

    /// Takes the ring operations at the top of the last expression out of the list. The steps of
    /// their operands stay.
    pub fn take_left_of_mod(&mut self) -> LeftOfMod {
        let mut left = LeftOfMod {
            steps: Vec::new(),
            operand_count: 0,
        };
        let mut add = |operation, offset| left.steps.push(RingStep { operation, offset });

        // Walk back from the last step, so an operator comes first and its right operand next.
        let mut end = self.steps.len();
        let mut parts = vec![Part::Residue];
        while let Some(part) = parts.pop() {
            let last = &mut self.steps[end - 1];
            let step = last
                .as_ref()
                .expect("an expression ends in a step that has stayed");
            let offset = step.offset;

            match (part, as_ring_operation(&step.instruction)) {
                (Part::Residue, Some(operation)) => {
                    *last = None;
                    end -= 1;
                    parts.push(Part::Residue);
                    match operation {
                        // The power is added together with its exponent.
                        RingOperation::Power => parts.push(Part::Exponent(offset)),
                        RingOperation::Plus | RingOperation::Negate => add(operation, offset),
                        _ => {
                            add(operation, offset);
                            parts.push(Part::Residue);
                        }
                    }
                    continue;
                }
                (Part::Residue, None) => add(RingOperation::Reduce, offset),
                (Part::Exponent(power_offset), _) => add(RingOperation::Power, power_offset),
            }

            // This part is an operand, so skip all of its steps.
            left.operand_count += 1;
            end = self.starts[end - 1];
        }

        left.steps.reverse();
        left
    }

    /// Returns the steps, and leaves the list empty.
    pub fn take_all(&mut self) -> Vec<Step<'a>> {
        self.starts.clear();
        self.steps.drain(..).flatten().collect()
    }
}

/// Returns what `instruction` becomes left of a `mod`, or `None` if it is evaluated as usual.
fn as_ring_operation(instruction: &Instruction) -> Option<RingOperation> {
    match instruction {
        Instruction::Unary(UnaryOperator::Plus) => Some(RingOperation::Plus),
        Instruction::Unary(UnaryOperator::Negate) => Some(RingOperation::Negate),
        Instruction::Binary(BinaryOperator::Add) => Some(RingOperation::Add),
        Instruction::Binary(BinaryOperator::Subtract) => Some(RingOperation::Subtract),
        Instruction::Binary(BinaryOperator::Multiply) => Some(RingOperation::Multiply),
        Instruction::Binary(BinaryOperator::Divide) => Some(RingOperation::Divide),
        Instruction::Binary(BinaryOperator::Power) => Some(RingOperation::Power),
        _ => None,
    }
}
