//! Boolean logic over anything that is a set of points.

use crate::error::Result;

/// A tree of set operations. Operators take any number of operands, so a long chain stays flat.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr<T> {
    Leaf(T),
    Not(Box<Self>),
    /// The intersection; with no operands, everything.
    All(Vec<Self>),
    /// The union; with no operands, nothing.
    Any(Vec<Self>),
    /// The points in an odd number of the operands: a chain of exclusive ors.
    Odd(Vec<Self>),
}

impl<T> Expr<T> {
    pub(crate) const EVERYTHING: Self = Self::All(Vec::new());
    pub(crate) const NOTHING: Self = Self::Any(Vec::new());

    /// The intersection, with no node around a single operand.
    pub(crate) fn all(operands: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(operands).map_or_else(Self::All, |[only]| only)
    }

    /// The union, with no node around a single operand.
    pub(crate) fn any(operands: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(operands).map_or_else(Self::Any, |[only]| only)
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Not(operand) => *operand,
            other => Self::Not(Box::new(other)),
        }
    }

    pub(crate) fn operands(&self) -> &[Self] {
        match self {
            Self::Leaf(_) => &[],
            Self::Not(operand) => std::slice::from_ref(operand),
            Self::All(operands) | Self::Any(operands) | Self::Odd(operands) => operands,
        }
    }

    /// The leaves, from left to right.
    pub(crate) fn leaves(&self) -> impl Iterator<Item = &T> {
        let mut current = std::slice::from_ref(self).iter();
        let mut outer = Vec::new();
        std::iter::from_fn(move || {
            loop {
                match current.next() {
                    Some(Self::Leaf(leaf)) => return Some(leaf),
                    Some(node) => {
                        outer.push(std::mem::replace(&mut current, node.operands().iter()))
                    }
                    None => current = outer.pop()?,
                }
            }
        })
    }

    /// The same logic with a tree in the place of each leaf.
    pub(crate) fn expand<'a, U>(
        &'a self,
        replace: &mut impl FnMut(&'a T) -> Result<Expr<U>>,
    ) -> Result<Expr<U>> {
        let mut each = |operands: &'a [Self]| {
            let mut expanded = Vec::with_capacity(operands.len());
            for operand in operands {
                expanded.push(operand.expand(replace)?);
            }
            Result::Ok(expanded)
        };
        Ok(match self {
            Self::All(operands) => Expr::All(each(operands)?),
            Self::Any(operands) => Expr::Any(each(operands)?),
            Self::Odd(operands) => Expr::Odd(each(operands)?),
            Self::Not(operand) => operand.expand(replace)?.negated(),
            Self::Leaf(leaf) => replace(leaf)?,
        })
    }

    /// The plain evaluation, with no index.
    pub(crate) fn holds(&self, leaf_holds: &impl Fn(&T) -> bool) -> bool {
        let holds = |operand: &Self| operand.holds(leaf_holds);
        match self {
            Self::Leaf(leaf) => leaf_holds(leaf),
            Self::Not(operand) => !holds(operand),
            Self::All(operands) => operands.iter().all(holds),
            Self::Any(operands) => operands.iter().any(holds),
            Self::Odd(operands) => operands.iter().fold(false, |odd, next| odd ^ holds(next)),
        }
    }
}
