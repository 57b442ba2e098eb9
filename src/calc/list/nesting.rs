//! Telling what is inside an item's own brackets or quotes, where nothing separates.

/// Given the characters of a text in turn, tells which are outside brackets and quotes. Those that
/// open or close them are inside.
pub fn outside() -> impl FnMut(char) -> bool {
    let (mut depth, mut quote, mut previous) = (0u32, None, ' ');
    move |c| {
        let was_outside = depth == 0 && quote.is_none();
        match (c, quote) {
            (_, Some(open)) => quote = Some(open).filter(|&open| open != c),
            ('(' | '[' | '{', _) => depth = depth.saturating_add(1),
            (')' | ']' | '}', _) => depth = depth.saturating_sub(1),
            // After a digit, an apostrophe groups.
            ('"' | '\'', _) if c == '"' || !previous.is_alphanumeric() => quote = Some(c),
            _ => {}
        }
        previous = c;
        was_outside && depth == 0 && quote.is_none()
    }
}

/// The pieces of `text` between those `separators` that are outside brackets and quotes, trimmed.
pub fn pieces<'a>(text: &'a str, separators: &'a [char]) -> impl Iterator<Item = &'a str> {
    let mut outside = outside();
    text.split(move |c| outside(c) && separators.contains(&c))
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
}
