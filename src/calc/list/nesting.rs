//! Tracking an item's own brackets and quotes, within which nothing separates.
//!
//! The comma in `gcd(4, 6)` or in `"1,000"` is part of one item. A character outside all such
//! brackets and quotes is at the *top level*.

/// The brackets and the quote that are open at some point of a text.
#[derive(Default)]
pub struct Nesting {
    /// The number of open brackets. Their kinds need not match, since the parser checks that later.
    depth: u32,
    open_quote: Option<char>,
    /// The last character that was read.
    previous: Option<char>,
}

impl Nesting {
    /// Reads the next character of the text, and returns whether it is at the top level.
    ///
    /// The brackets and quotes themselves count as nested. But a closing bracket that has no
    /// opening one is at the top level, which is how a caller finds the end of the enclosing list.
    #[inline]
    pub fn advance(&mut self, c: char) -> bool {
        let was_at_top_level = self.is_at_top_level();
        match self.open_quote {
            Some(quote) if c == quote => self.open_quote = None,
            Some(_) => {}
            None => self.advance_outside_quotes(c),
        }
        self.previous = Some(c);
        was_at_top_level && self.is_at_top_level()
    }

    #[inline]
    fn advance_outside_quotes(&mut self, c: char) {
        match c {
            '(' | '[' | '{' => self.depth = self.depth.saturating_add(1),
            ')' | ']' | '}' => self.depth = self.depth.saturating_sub(1),
            // The apostrophe of `1'000` groups digits, and opens no quote.
            '\'' if self.previous.is_some_and(char::is_alphanumeric) => {}
            '"' | '\'' => self.open_quote = Some(c),
            _ => {}
        }
    }

    fn is_at_top_level(&self) -> bool {
        self.depth == 0 && self.open_quote.is_none()
    }
}

/// Splits `text` at those `separators` that are at the top level. The pieces are trimmed, and empty
/// ones are dropped.
pub fn split_top_level<'a>(text: &'a str, separators: &'a [char]) -> impl Iterator<Item = &'a str> {
    // `split` tests each character once and in order, as `advance` requires.
    let mut nesting = Nesting::default();
    text.split(move |c| nesting.advance(c) && separators.contains(&c))
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
}
