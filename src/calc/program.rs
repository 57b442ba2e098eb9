//! The program for the stack machine: a flat list of steps in postfix order.
//!
//! The parser emits the steps in the order of the text. That will not do for `mod`, whose modulus
//! must be known before its left side is evaluated. So [`arrange_mod`] rewrites them:
//!
//! ```text
//! 2^k * 3 mod m
//! as parsed:  2  k  ^  3  *  m  Modulo
//! arranged:   m  EnterRing  2  Reduce  k  Power  3  Reduce  Multiply  LeaveRing
//! ```

use super::modulo::RingOperation;
use super::operators::{BinaryOperator, UnaryOperator};
use crate::num::BigRational;

/// An instruction for the stack machine. Each pops its operands, if any. All but those that enter
/// and leave a ring then push one value.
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
    /// The operator `mod`, as the parser emits it. [`arrange_mod`] replaces it with the next three.
    Modulo,
    /// Pops a modulus, for the ring operations up to the matching [`Self::LeaveRing`].
    EnterRing,
    Ring(RingOperation),
    LeaveRing,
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

/// How the value of an expression is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Ordinary,
    /// As a residue modulo the innermost modulus.
    Residue,
}

/// A part of the arranged program that is still to be written.
enum Task<'a> {
    /// The whole expression whose last step has this index.
    Expression(usize, Wanted),
    Step(Step<'a>),
}

/// Rewrites the parsed `steps` of one expression so that each `mod` can be evaluated.
pub fn arrange_mod(steps: Vec<Step>) -> Vec<Step> {
    let is_modulo = |step: &Step| matches!(step.instruction, Instruction::Modulo);
    if !steps.iter().any(is_modulo) {
        return steps;
    }

    let mut tree = Tree::new(steps);
    let mut arranged = Vec::new();
    // A stack of tasks stands in for recursion, because a long sum is a deep tree.
    let mut tasks = vec![Task::Expression(tree.steps.len() - 1, Wanted::Ordinary)];
    while let Some(task) = tasks.pop() {
        match task {
            Task::Step(step) => arranged.push(step),
            Task::Expression(index, wanted) => {
                let parts = tree.expand(index, wanted);
                tasks.extend(parts.into_iter().rev());
            }
        }
    }
    arranged
}

/// Parsed steps, seen as a tree: each step completes an expression, and has its operands below it.
struct Tree<'a> {
    /// The steps. One that has been moved to the arranged program leaves `None` behind.
    steps: Vec<Option<Step<'a>>>,
    /// For each step, the indices of the steps that complete its operands.
    operands: Vec<Vec<usize>>,
}

impl<'a> Tree<'a> {
    fn new(steps: Vec<Step<'a>>) -> Self {
        // Go through the motions of the stack machine, with indices in place of values.
        let mut stack = Vec::new();
        let mut operands = Vec::with_capacity(steps.len());
        for (index, step) in steps.iter().enumerate() {
            let count = match step.instruction {
                Instruction::Unary(_) => 1,
                Instruction::Binary(_) | Instruction::Modulo => 2,
                Instruction::Call { argument_count, .. } => argument_count,
                _ => 0,
            };
            operands.push(stack.split_off(stack.len() - count));
            stack.push(index);
        }
        Self {
            steps: steps.into_iter().map(Some).collect(),
            operands,
        }
    }

    /// Returns the parts that compute the expression at `index`, in their order.
    fn expand(&mut self, index: usize, wanted: Wanted) -> Vec<Task<'a>> {
        let step = self.steps[index]
            .take()
            .expect("each step is expanded once");
        let operands = &self.operands[index];
        let offset = step.offset;
        let new_step = |instruction| {
            Task::Step(Step {
                instruction,
                offset,
            })
        };
        let mut parts = Vec::new();

        if wanted == Wanted::Residue
            && let Some(operation) = as_ring_operation(&step.instruction)
        {
            for (position, &operand) in operands.iter().enumerate() {
                let is_exponent = matches!(operation, RingOperation::Power) && position == 1;
                let wanted = if is_exponent {
                    Wanted::Ordinary
                } else {
                    Wanted::Residue
                };
                parts.push(Task::Expression(operand, wanted));
            }
            parts.push(new_step(Instruction::Ring(operation)));
            return parts;
        }

        if let (Instruction::Modulo, &[left, modulus]) = (&step.instruction, &operands[..]) {
            parts.push(Task::Expression(modulus, Wanted::Ordinary));
            parts.push(new_step(Instruction::EnterRing));
            parts.push(Task::Expression(left, Wanted::Residue));
            parts.push(new_step(Instruction::LeaveRing));
        } else {
            for &operand in operands {
                parts.push(Task::Expression(operand, Wanted::Ordinary));
            }
            parts.push(Task::Step(step));
        }
        if wanted == Wanted::Residue {
            parts.push(new_step(Instruction::Ring(RingOperation::Reduce)));
        }
        parts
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
