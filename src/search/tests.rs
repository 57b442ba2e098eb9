//! Tests of the search, with a toy format.

use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Located, Origin, Recogniser, TextMatch, TooTangledError, lines, search_all};

/// A recogniser for a toy format. An item is `KEY(` and a name, padded with dots to a length that
/// the search looks at. Whatever follows it on its line is free text. A leftover is the word
/// `SCRAP`.
struct Toy;

/// Returns the text of the item called `name`.
fn key(name: char) -> String {
    format!("KEY({name}{})", ".".repeat(24))
}

impl Recogniser for Toy {
    type Item = char;
    type Leftover = ();
    const IS_EXHAUSTIVE: bool = true;

    fn is_sound(_: &char) -> bool {
        true
    }

    fn identity(name: &char) -> Option<u64> {
        Some(u64::from(*name))
    }

    fn bytes(&self, _: &[u8], _: bool) -> Vec<char> {
        Vec::new()
    }

    fn text_format(&self, text: &str, _: u8) -> Option<TextMatch<char>> {
        let name = text.strip_prefix("KEY(")?.chars().next()?;
        let free_text = key(name).len()..text.find('\n').unwrap_or(text.len());
        text.starts_with(&key(name)).then(|| TextMatch {
            item: name,
            len: free_text.end,
            free_text: vec![free_text],
        })
    }

    fn leftovers_in_text(&self, text: &str) -> Vec<(Range<usize>, ())> {
        let scraps = text.match_indices("SCRAP");
        scraps.map(|(at, word)| (at..at + word.len(), ())).collect()
    }
}

/// Writes each item as its name, its origin and its location.
fn describe(found: &[Located<char>]) -> Vec<String> {
    let describe = |found: &Located<char>| {
        format!(
            "{} {:?} {}",
            found.item, found.location.origin, found.location
        )
    };
    found.iter().map(describe).collect()
}

/// Searches `text`, and describes its listed items and its unlisted items.
fn items(text: &str) -> [Vec<String>; 2] {
    let findings = search_all(text.as_bytes(), &Toy).unwrap().findings;
    [describe(&findings.listed), describe(&findings.unlisted)]
}

#[test]
fn each_wrapping_gives_its_origin_and_its_place() {
    let text = [
        key('a'),
        format!("{{\"list\": [7, \"{}\"]}}", key('b')),
        BASE64_STANDARD.encode(key('c')),
        format!("; {}", key('d')),
        format!("NAME='{}'", key('e')),
    ];
    let [listed, unlisted] = items(&text.join("\n"));
    assert_eq!(
        listed,
        [
            "a Declared line 1",
            "b Embedded line 2, .list[1]",
            "c BareDigits line 3",
            "d Remark line 4",
            "e Embedded line 5, .NAME",
        ]
    );
    assert!(unlisted.is_empty());
}

#[test]
fn a_comment_is_listed_only_if_nothing_else_is() {
    let comment = format!("# {}\n", key('a'));
    assert_eq!(items(&comment)[0], ["a CommentedOut line 1"]);
    assert_eq!(
        items(&(comment + &key('b'))),
        [["b Declared line 2"], ["a CommentedOut line 1"]]
    );
}

#[test]
fn free_text_is_searched_and_never_listed() {
    for (text, expected) in [
        (format!("x = 1 # {}", key('a')), "a CommentedOut line 1"),
        (format!("<p>\n<!-- {} --></p>", key('a')), "a Remark line 2"),
        (format!("{{\"{}\": 1}}", key('a')), "a Remark line 1"),
        (
            format!("-----BEGIN X-----\n{}\n-----END X-----", key('a')),
            "a Remark line 2",
        ),
    ] {
        assert_eq!(items(&text), [vec![], vec![expected]], "{text}");
    }
}

#[test]
fn items_joined_on_one_line_do_not_nest() {
    let line = vec![key('a'); 100].join(" ");
    let results = search_all(line.as_bytes(), &Toy).unwrap();
    assert!(results.is_complete);
    assert_eq!(results.findings.listed.len(), 1);
    assert_eq!(results.findings.unlisted.len(), 99);
}

#[test]
fn leftovers_keep_their_lines_through_each_reading() {
    let text = format!(
        "# a note\n{}\nsome words, then SCRAP a%20b\n> quoted\n> and more words, then SCRAP\n",
        key('a')
    );
    let leftovers = search_all(text.as_bytes(), &Toy)
        .unwrap()
        .findings
        .leftovers;
    let places: Vec<_> = leftovers
        .iter()
        .map(|found| found.location.to_string())
        .collect();
    assert_eq!(places, ["line 3", "line 5"]);
}

#[test]
fn a_tangled_comment_does_not_hide_the_items_beside_it() {
    let tangle = format!("{}{}\n", "# ".repeat(40), key('b'));
    assert_eq!(
        search_all(tangle.as_bytes(), &Toy).err(),
        Some(TooTangledError)
    );

    let results = search_all((tangle + &key('a')).as_bytes(), &Toy).unwrap();
    assert_eq!(describe(&results.findings.listed), ["a Declared line 2"]);
    assert!(!results.is_complete);
}

#[test]
fn only_a_whole_item_at_the_start_of_a_line_is_declared() {
    let findings = search_all(format!("  {}\nsee {}", key('a'), key('b')).as_bytes(), &Toy)
        .unwrap()
        .findings;
    let origins: Vec<_> = findings
        .listed
        .iter()
        .map(|found| found.location.origin)
        .collect();
    assert_eq!(origins, [Origin::Declared, Origin::Embedded]);
}

#[test]
fn lines_of_slashes_are_digits() {
    assert!(lines::without_quote_marks("////////\n////////\n////\n").is_none());
    assert_eq!(
        *lines::without_quote_marks("> ////////\n> //AB\n>\n").unwrap(),
        "////////\n//AB\n\n"
    );
    assert_eq!(
        *lines::without_quote_marks("/// one\n///\n").unwrap(),
        "one\n\n"
    );
}
