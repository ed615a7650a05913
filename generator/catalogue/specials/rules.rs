//! The words in which a table of special values is written.

use crate::{math::Expr, number::Real};
use std::ops::{BitAnd, BitOr, BitXor, Not};

/// A question about a sample. The first field is the place of an input.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Test {
    Constant(bool),
    Nan(usize),
    Infinite(usize),
    /// The sign, which a zero has too.
    Minus(usize),
    SizeIs(usize, Real),
    /// Of the size. What is not finite is larger than any number.
    AtLeast(usize, Real),
    /// A whole multiple of this power of two.
    Multiple(usize, i32),
    /// The size's bit that has this power of two for its weight.
    Digit(usize, i32),
    /// The function has no finite value here.
    Undefined,
    /// The sign of the result, as the core inside finds it.
    CoreNegative,
    /// The result is zero, perhaps by underflow.
    CoreZero,
    Not(Box<Test>),
    And(Box<[Test; 2]>),
    Or(Box<[Test; 2]>),
    Xor(Box<[Test; 2]>),
}

impl Test {
    pub fn choose(self, then: Test, otherwise: Test) -> Test {
        (self.clone() & then) | (!self & otherwise)
    }

    /// Answers the whole from the answers to its simple questions, as truth values or as wires.
    pub fn decide<Flag>(&self, simple: &mut impl FnMut(&Test) -> Flag) -> Flag
    where
        Flag: Not<Output = Flag> + BitAnd<Output = Flag> + BitOr<Output = Flag> + BitXor<Output = Flag>,
    {
        match self {
            Test::Not(test) => !test.decide(simple),
            Test::And(pair) => pair[0].decide(simple) & pair[1].decide(simple),
            Test::Or(pair) => pair[0].decide(simple) | pair[1].decide(simple),
            Test::Xor(pair) => pair[0].decide(simple) ^ pair[1].decide(simple),
            test => simple(test),
        }
    }
}

impl Not for Test {
    type Output = Test;
    fn not(self) -> Test {
        Test::Not(self.into())
    }
}

macro_rules! connectives {
    ($($trait:ident $method:ident $variant:ident),*) => {$(
        impl $trait for Test {
            type Output = Test;
            fn $method(self, other: Test) -> Test {
                Test::$variant([self, other].into())
            }
        }
    )*};
}
connectives!(BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor);

#[derive(Clone, Debug)]
pub(crate) enum Size {
    Finite(Expr),
    Infinite,
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub test: Test,
    pub size: Size,
    /// It is the function's own value, so a faithful core gives it unaided.
    pub is_ordinary: bool,
}

/// The table of one output.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    /// The first that holds counts.
    pub cases: Vec<Case>,
    /// The sign of every result but NaN.
    pub negative: Test,
    /// The core inside gets the size of a floating input, and so never has to tell one zero from the other.
    pub is_folded: bool,
}

impl Rules {
    pub fn negative_if(negative: Test) -> Rules {
        Rules { cases: Vec::new(), negative, is_folded: false }
    }

    pub fn positive() -> Rules {
        Rules::negative_if(Test::Constant(false))
    }

    pub fn folded(negative: Test) -> Rules {
        Rules { is_folded: true, ..Rules::negative_if(negative) }
    }

    fn with(mut self, test: Test, size: Size, is_ordinary: bool) -> Rules {
        self.cases.push(Case { test, size, is_ordinary });
        self
    }

    pub fn size(self, test: Test, size: impl Into<Expr>) -> Rules {
        self.with(test, Size::Finite(size.into()), false)
    }

    pub fn infinite(self, test: Test) -> Rules {
        self.with(test, Size::Infinite, false)
    }

    /// An ordinary value that must be exact under any bound.
    pub fn exactly(self, test: Test, size: i32) -> Rules {
        self.with(test, Size::Finite(size.into()), true)
    }
}
