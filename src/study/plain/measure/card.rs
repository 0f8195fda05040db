//! `.measure` cards and `meas` commands to [`Measure`]s. Their values stay expressions, since one may use another.

use super::{Event, Form, Measure, Range};
use crate::diagnostic::{Diagnostic, Result};
use crate::solver::{Direction, Statistic};
use crate::spice::{Card, Cursor, Expr, TokenKind};
use crate::study::plain::analysis::Kind;

pub const STATISTICS: [(&str, Statistic); 11] = [
    ("avg", Statistic::Average),
    ("rms", Statistic::Rms),
    ("integ", Statistic::Integral),
    ("min", Statistic::Min),
    ("max", Statistic::Max),
    ("pp", Statistic::PeakToPeak),
    ("min_at", Statistic::MinAt),
    ("max_at", Statistic::MaxAt),
    ("average", Statistic::Average),
    ("integral", Statistic::Integral),
    ("integrate", Statistic::Integral),
];

pub const EDGES: [(&str, Option<Direction>); 3] = [
    ("rise", Some(Direction::Rising)),
    ("fall", Some(Direction::Falling)),
    ("cross", None),
];

/// Settings of HSPICE's optimiser and listing, which change no value.
const UNUSED: [&str; 4] = ["goal", "weight", "minval", "print"];

const FORMS: &str = "`trig`, `when`, `find`, `deriv`, `avg`, `rms`, `integ`, `min`, `max`, `pp`, `min_at`, `max_at` or `param`";

impl Measure {
    /// `implied` is the analysis of a card that names none.
    pub fn read(card: &Card, implied: Kind) -> Result<Self> {
        let cursor = &mut card.cursor();
        let mut name = cursor.expect_word("an analysis and a name")?;
        let kind = Kind::named(&name.text);
        if kind.is_some() {
            name = cursor.expect_word("the name of the measure")?;
        }
        let kind = kind.unwrap_or(implied);
        let form = form(cursor, kind).and_then(|form| {
            Settings::read(cursor, &[])?;
            cursor.finish().map(|()| form)
        });
        let form = form.map_err(|error| error.within(&format!("measure `{}`", name.text)))?;
        Ok(Self {
            name: name.text,
            kind,
            form,
            span: card.span.clone(),
        })
    }
}

fn form(cursor: &mut Cursor, kind: Kind) -> Result<Form> {
    if let Some(&(_, statistic)) = STATISTICS.iter().find(|(word, _)| cursor.eat(word)) {
        let signal = signal(cursor)?;
        let range = Settings::read(cursor, &["from", "to", "td"])?.range();
        Ok(Form::Statistic(statistic, signal, range))
    } else if cursor.eat("trig") {
        let trigger = event(cursor)?;
        if !cursor.eat("targ") {
            return Err(cursor
                .expected("`targ`")
                .hint("a delay is `trig v(a) val=1 rise=1 targ v(b) val=1 fall=1`"));
        }
        Ok(Form::Delay(Box::new([trigger, event(cursor)?])))
    } else if cursor.eat("when") {
        Ok(Form::When(event(cursor)?))
    } else if cursor.eat("find") {
        let signal = signal(cursor)?;
        if kind == Kind::Op && cursor.is_done() {
            return Ok(Form::Formula(signal));
        }
        Ok(Form::Value(signal, place(cursor)?))
    } else if cursor.eat("deriv") || cursor.eat("derivative") {
        Ok(Form::Slope(signal(cursor)?, place(cursor)?))
    } else if cursor.eat("param") || cursor.peek().is_some_and(|t| t.kind == TokenKind::Quoted) {
        cursor.eat("=");
        Ok(Form::Formula(cursor.expression()?))
    } else {
        Err(cursor
            .expected("a kind of measure")
            .hint(format!("it is one of {FORMS}")))
    }
}

fn signal(cursor: &mut Cursor) -> Result<Expr> {
    if cursor.is_done() || cursor.at_setting() && is_keyword(cursor) {
        return Err(cursor.expected("a signal, such as `v(out)`"));
    }
    cursor.expression()
}

fn is_keyword(cursor: &Cursor) -> bool {
    let words = ["val", "at", "td", "from", "to", "rise", "fall", "cross"];
    words.iter().any(|word| cursor.at(word))
}

fn place(cursor: &mut Cursor) -> Result<Event> {
    if cursor.eat("when") || is_keyword(cursor) {
        event(cursor)
    } else {
        Err(cursor.expected("`at=` or `when`"))
    }
}

/// `at=X`, `SIGNAL val=X ...` or `SIGNAL=X ...`
fn event(cursor: &mut Cursor) -> Result<Event> {
    if is_keyword(cursor) {
        let mut settings = Settings::read(cursor, &["at", "td", "from", "to"])?;
        let at = settings.take("at").map(Event::At);
        return at.ok_or_else(|| cursor.expected("`at=`"));
    }
    let signal = signal(cursor)?;
    let level = cursor.eat("=").then(|| cursor.expression()).transpose()?;
    let known = ["val", "td", "from", "to", "rise", "fall", "cross"];
    let mut settings = Settings::read(cursor, &known[usize::from(level.is_some())..])?;
    let level = level.or(settings.take("val")).ok_or_else(|| {
        Diagnostic::new(format!("`{}` lacks a level to cross", signal.span.text()))
            .at(&signal.span, "this signal")
            .hint("add `val=`")
    })?;
    let mut edges = (EDGES.into_iter()).filter_map(|(word, way)| Some((way, settings.take(word)?)));
    let (direction, count) = edges.next().unzip();
    if let Some((_, second)) = edges.next() {
        return Err(
            Diagnostic::new("only one of `rise`, `fall` and `cross` may be given")
                .at(&second.span, "a second one"),
        );
    }
    let last = cursor.eat("last") || count.as_ref().is_some_and(says_last);
    Ok(Event::Crossing {
        signal,
        level,
        direction: direction.flatten(),
        count: count.filter(|_| !last),
        last,
        range: Box::new(settings.range()),
    })
}

fn says_last(count: &Expr) -> bool {
    count.span.text().eq_ignore_ascii_case("last")
}

/// `name=value`, or `name value` as LTspice allows.
struct Settings(Vec<(&'static str, Expr)>);

impl Settings {
    fn read(cursor: &mut Cursor, known: &[&'static str]) -> Result<Self> {
        let mut settings: Vec<(&str, Expr)> = Vec::new();
        loop {
            cursor.eat(",");
            let Some(&name) = known.iter().chain(&UNUSED).find(|name| cursor.eat(name)) else {
                break;
            };
            cursor.eat("=");
            let value = cursor.expression()?;
            if settings.iter().any(|&(earlier, _)| earlier == name) {
                let error = Diagnostic::new(format!("`{name}` is given twice"));
                return Err(error.at(&value.span, "again here"));
            }
            settings.push((name, value));
        }
        match cursor.clone().setting_name() {
            Some(name) => Err(
                Diagnostic::new(format!("`{}=` has no meaning here", name.text))
                    .at(&name.span, "not understood")
                    .suggest(&name.text, known.iter().copied()),
            ),
            None => Ok(Self(settings)),
        }
    }

    fn take(&mut self, name: &str) -> Option<Expr> {
        let position = self.0.iter().position(|&(given, _)| given == name)?;
        Some(self.0.remove(position).1)
    }

    fn range(&mut self) -> Range {
        Range {
            delay: self.take("td"),
            from: self.take("from"),
            to: self.take("to"),
        }
    }
}
