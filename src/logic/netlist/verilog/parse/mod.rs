//! Tokens to modules. A module that cannot be read keeps its error, since a file may hold cell models and
//! test benches that the netlist does not need.

mod declarations;
mod items;
mod numbers;
mod values;

use std::collections::HashMap;
use std::sync::Arc;

use super::SYNTHESISE;
use super::syntax::{Definition, plain};
use super::tokens::{Kind, Token, Tokens};
use crate::diagnostic::{Diagnostic, Result, SourceFile, Span};
use crate::limits::Limit;

pub fn modules(file: &Arc<SourceFile>) -> Result<Vec<Definition>> {
    let mut tokens = Tokens::new(file);
    let token = tokens.next();
    let mut parser = Parser {
        module: Definition::new(token.span.clone()),
        last: token.span.clone(),
        token,
        tokens,
        parameters: HashMap::new(),
        depth: 0,
    };
    let modules = parser.file();
    parser.tokens.error.map_or(modules, Err)
}

struct Parser {
    tokens: Tokens,
    /// The next, which is not yet taken.
    token: Token,
    last: Span,
    module: Definition,
    /// Their values, if they are whole numbers.
    parameters: HashMap<String, Option<i32>>,
    depth: usize,
}

impl Parser {
    fn file(&mut self) -> Result<Vec<Definition>> {
        let mut modules = Vec::new();
        while self.token.kind != Kind::End {
            if !self.accept(";") {
                modules.push(self.definition()?);
            }
        }
        Ok(modules)
    }

    fn definition(&mut self) -> Result<Definition> {
        let is_table = self.accept("primitive");
        if !is_table && !self.accept("module") && !self.accept("macromodule") {
            return Err(self.expected("`module`"));
        }
        let name = self.name("the module's name")?;
        self.module = Definition::new(name.clone());
        self.parameters.clear();
        self.depth = 0;
        let (read, end) = if is_table {
            let message = format!(
                "`{}` is a user-defined primitive, which is not supported",
                plain(&name)
            );
            let error = Diagnostic::new(message).at(&name, "defined here");
            (
                Err(error.hint("give the cells' functions with `--library`")),
                "endprimitive",
            )
        } else {
            (self.header().and_then(|()| self.body()), "endmodule")
        };
        self.module.fault = read.err();
        while !self.accept(end) {
            if self.token.kind == Kind::End || self.is("module") {
                let unclosed = Diagnostic::new(format!("`{}` has no `{end}`", plain(&name)))
                    .at(&name, "it starts here");
                return Err(unclosed.hint("is the file cut short?"));
            }
            let skipped = self.advance();
            self.module.unread_names.insert(plain(&skipped).to_owned());
        }
        if self.accept(":") {
            self.name("the module's name")?;
        }
        Ok(std::mem::replace(&mut self.module, Definition::new(name)))
    }

    fn body(&mut self) -> Result<()> {
        while !self.is("endmodule") {
            self.item()?;
        }
        self.check_ports()
    }

    fn is(&self, text: &str) -> bool {
        self.token.span.text() == text
    }

    fn advance(&mut self) -> Span {
        self.last = std::mem::replace(&mut self.token, self.tokens.next()).span;
        self.last.clone()
    }

    fn accept(&mut self, text: &str) -> bool {
        let is_there = self.is(text);
        if is_there {
            self.advance();
        }
        is_there
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    fn name(&mut self, wanted: &str) -> Result<Span> {
        let is_keyword = [
            "endmodule",
            "module",
            "input",
            "output",
            "inout",
            "wire",
            "assign",
        ]
        .contains(&self.token.span.text());
        if self.token.kind != Kind::Name || is_keyword {
            return Err(self.expected(wanted));
        }
        Ok(self.advance())
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let (found, text) = (&self.token.span, self.token.span.text());
        let error = match self.token.kind {
            Kind::End => {
                return Diagnostic::new(format!("expected {wanted} before the end of the file"))
                    .at(&self.last, "after this");
            }
            Kind::Directive => Diagnostic::new(format!(
                "the macro {text} is not defined, or takes arguments"
            )),
            _ if [
                "+", "-", "*", "/", "%", "**", "<", ">", ">=", "<=", "<<", ">>", "===", "!==",
            ]
            .contains(&text) =>
            {
                Diagnostic::new(format!("the operator `{text}` is not supported")).hint(SYNTHESISE)
            }
            _ => Diagnostic::new(format!("expected {wanted}, but found `{text}`")),
        };
        let swallowed =
            self.last.text().starts_with('\\') && self.last.text().ends_with([',', ';', ')']);
        match swallowed {
            true => error
                .at(&self.last, "after this name")
                .hint("an escaped name must end with a space"),
            false => error.at(found, "here"),
        }
    }

    fn unsupported(&self, what: &str) -> Diagnostic {
        Diagnostic::new(format!("{what} is not supported"))
            .at(&self.token.span, "here")
            .hint(SYNTHESISE)
    }

    /// One or more, with commas between.
    fn list<T>(&mut self, mut one: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut all = vec![one(self)?];
        while self.accept(",") {
            all.push(one(self)?);
        }
        Ok(all)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Limit::Nesting
            .check(self.depth + 1, "nested brackets, operators and statements")
            .map_err(|error| error.at(&self.token.span, "too deep"))?;
        self.depth += 1;
        let read = inner(self);
        self.depth -= 1;
        read
    }

    /// Up to one of `ends` that is outside all brackets.
    fn skip_to(&mut self, ends: &[&str]) -> Result<()> {
        let mut depth = 0_usize;
        while depth > 0 || !ends.contains(&self.token.span.text()) {
            match self.token.span.text() {
                "" | "endmodule" => return Err(self.expected(&format!("`{}`", ends[0]))),
                "(" | "{" => depth += 1,
                ")" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            self.advance();
        }
        Ok(())
    }

    /// Skips `#2` or `#(...)`, a delay or the values of parameters, and tells whether there was one.
    fn skip_delay(&mut self) -> Result<bool> {
        if !self.accept("#") {
            return Ok(false);
        }
        if self.accept("(") {
            self.skip_to(&[")"])?;
        } else if !matches!(self.token.kind, Kind::Number | Kind::Name | Kind::Directive) {
            return Err(self.expected("a delay"));
        }
        self.advance();
        Ok(true)
    }
}
