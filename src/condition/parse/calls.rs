//! Calls of functions, among them those that read good times from a file.

use std::ops::Range;

use super::shapes::SHAPES;
use super::{Files, Parser};
use crate::condition::files::{FILE_FUNCTIONS, file_argument};
use crate::condition::functions::{self, numbers};
use crate::condition::lex::{Parsed, at};
use crate::condition::ranges::Ranges;
use crate::condition::term::Term;
use crate::condition::values::Kind;
use crate::error::{Error, Result, closest};

impl<'a> Parser<'a> {
    /// From the parenthesis after the function's name, which is at `span`.
    pub(super) fn call(&mut self, written: &str, span: &Range<usize>) -> Parsed<Term> {
        let name = &*written.to_ascii_lowercase();
        let shapes = SHAPES.iter().map(|shape| shape.0);
        let mut known = functions::names().chain(shapes).chain(FILE_FUNCTIONS);
        let all = Vec::from_iter(&mut known);
        if !all.contains(&name) {
            let error = Error::usage(format!("there is no function `{written:.40}`"));
            return Err(at(span)(match closest(name, all) {
                Some(meant) => error.with_help(format!("did you mean {meant}?")),
                None => error,
            }));
        }
        // Not as a token, since in `abs(float)` it is no part of a cast.
        self.lexer.offset += 1;
        let place = FILE_FUNCTIONS
            .contains(&name)
            .then(|| self.place())
            .transpose()?;
        let arguments = match self.lexer.eat(")") {
            true => Vec::new(),
            false if place.is_some() => {
                self.lexer.expect(",").and_then(|()| self.arguments(")"))?
            }
            false => self.arguments(")")?,
        };
        (self.columns.check_call(name, arguments.len())).map_err(at(span))?;
        match place {
            Some(place) if name.starts_with("gti") => self.good_times(name, place, arguments),
            Some(place) => self.region_file(name, place, arguments),
            None if SHAPES.iter().any(|shape| shape.0 == name) => self.shape_call(name, arguments),
            None => functions::call(name, arguments),
        }
        .map_err(at(span))
    }

    /// The name of a file or an HDU, with or without quotes.
    pub(super) fn place(&mut self) -> Parsed<&'a str> {
        let rest = self.lexer.rest();
        let Some((span, end)) = file_argument(rest) else {
            return Err(self.lexer.unexpected("a file's name and then `)`"));
        };
        self.lexer.offset += end;
        Ok(&rest[span])
    }

    pub(super) fn files(&self) -> Result<&'a dyn Files> {
        (self.files).ok_or_else(|| Error::usage("regions and good times cannot be used here"))
    }

    /// `gtifilter(place, time, "start", "stop")`, in which `gtioverlap` has two times.
    fn good_times(&mut self, name: &str, place: &str, mut arguments: Vec<Term>) -> Result<Term> {
        let mut columns = ["*START*", "*STOP*"].map(String::from);
        if let [_, .., start, stop] = &arguments[..]
            && let (Some(start), Some(stop)) = (start.as_string(), stop.as_string())
        {
            columns = [start, stop].map(|name| String::from_utf8_lossy(name).into());
            arguments.truncate(arguments.len() - 2);
        }
        if arguments.is_empty() {
            arguments.push(Term::of_column(self.field("TIME")?, 0));
        }
        if arguments.len() != 1 + usize::from(name == "gtioverlap") {
            let times = if name == "gtioverlap" {
                "START, STOP"
            } else {
                "TIME"
            };
            return Err(Error::usage(format!("{name}() is written wrongly"))
                .with_help(format!("write {name}(\"file\", {times})")));
        }
        let columns = columns.each_ref().map(String::as_str);
        let good = self.files()?.times(place, columns, self.notices)?;
        match name {
            "gtioverlap" => Term::map(numbers(arguments)?, Kind::Real, move |[start, stop]| {
                Some(Ranges::between(*start, *stop).intersection(&good).length())
            }),
            "gtifind" => Term::map(
                numbers(arguments)?,
                Kind::Integer,
                move |[time]: [&f64; 1]| {
                    let earlier = good.intervals().partition_point(|ends| ends[1] < *time);
                    good.contains(*time).then_some(earlier as i128 + 1)
                },
            ),
            _ => arguments.remove(0).among_ranges(&good),
        }
    }
}
