//! DS9's composites: shapes on several lines that make one statement.

use crate::error::{Error, Result};
use crate::geometry::Expr;
use crate::region::{Excludes, Statement};

use super::Parser;

/// The `||` or `&&` that ends a member with another to come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Link {
    Or,
    And,
}

/// A statement, and whether it excludes.
#[derive(Debug)]
pub(super) struct Signed {
    pub statement: Statement,
    pub is_excluded: bool,
}

#[derive(Debug)]
pub(super) struct Composite {
    /// The `composite` line's sign, labels and tile.
    head: Signed,
    link: Option<Link>,
    members: Vec<Signed>,
}

impl Parser<'_, '_> {
    pub(super) fn eat_link(&mut self) -> Result<Option<Link>> {
        self.cursor.skip_blanks();
        let start = self.cursor.offset();
        let (sign, link) = match self.cursor.peek() {
            Some('|') => ('|', Link::Or),
            Some('&') => ('&', Link::And),
            _ => return Ok(None),
        };
        self.cursor.take_while(|next| next == sign);
        if let Some(composite) = &mut self.composite
            && *composite.link.get_or_insert(link) != link
        {
            let error = Error::ambiguous("the members of a composite end in both `||` and `&&`");
            return Err(self.cursor.locate(error, start..self.cursor.offset()));
        }
        Ok(Some(link))
    }

    pub(super) fn open_composite(&mut self, head: Signed) {
        self.composite = Some(Composite {
            head,
            link: None,
            members: Vec::new(),
        });
    }

    /// Adds a statement to the drawing, or to the composite that is open.
    pub(super) fn add(&mut self, signed: Signed) {
        match &mut self.composite {
            Some(composite) => composite.members.push(signed),
            None if signed.is_excluded => {
                let reach = self.usual_reach();
                self.reading.reach.get_or_insert(reach);
                self.reading.drawing.exclude(signed.statement);
            }
            None => self.reading.drawing.include(signed.statement),
        }
    }

    pub(super) fn close_composite(&mut self) {
        let Some(Composite {
            mut head,
            link,
            mut members,
        }) = self.composite.take()
        else {
            return;
        };
        let Some(first) = members.first() else {
            return;
        };
        head.statement.tile = first.statement.tile;
        if link == Some(Link::And) {
            let factor = |member: Signed| match member.is_excluded {
                true => member.statement.expr.negated(),
                false => member.statement.expr,
            };
            head.statement.expr = Expr::all(members.into_iter().map(factor).collect());
            return self.add(head);
        }
        if head.is_excluded {
            members.iter_mut().for_each(|each| each.is_excluded = true);
        }
        if self.can_merge(&members) {
            let included = members.extract_if(.., |member| !member.is_excluded);
            let terms: Vec<_> = included.map(|member| member.statement.expr).collect();
            if !terms.is_empty() {
                head.statement.expr = Expr::Any(terms);
                self.add(head);
            }
        }
        members.into_iter().for_each(|member| self.add(member));
    }

    /// Whether making one statement of the members leaves the selection as it is.
    fn can_merge(&self, members: &[Signed]) -> bool {
        let reach = self.reading.options.excludes.unwrap_or(self.usual_reach());
        let same_tile = |pair: &[Signed]| pair[0].statement.tile == pair[1].statement.tile;
        members.windows(2).all(same_tile)
            && (reach == Excludes::Global || members.iter().all(|member| !member.is_excluded))
    }
}
