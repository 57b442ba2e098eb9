//! Tests of the search with a toy format, and of the parsers that it uses.

use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Found, Origin, Recogniser, TextMatch, TooTangled, lines, search_all};
use crate::encoding::escapes::Escapes;
use crate::encoding::pem::Armour;
use crate::encoding::{json, xml};

/// An item is `KEY(` and a name, padded with dots to a length that the search looks at. Whatever follows it on
/// its line is free text. A leftover is the word `SCRAP`.
struct Toy;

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

    fn grammar(&self, text: &str, _: u8) -> Option<TextMatch<char>> {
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

fn describe(found: &[Found<char>]) -> Vec<String> {
    let describe = |found: &Found<char>| {
        format!(
            "{} {:?} {}",
            found.item, found.location.origin, found.location
        )
    };
    found.iter().map(describe).collect()
}

/// The listed items of `text`, and the unlisted ones.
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
    assert_eq!(
        (
            results.findings.listed.len(),
            results.findings.unlisted.len()
        ),
        (1, 99)
    );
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
    assert_eq!(search_all(tangle.as_bytes(), &Toy).err(), Some(TooTangled));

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
fn strict_armour_takes_only_what_the_standard_allows() {
    let pem = "-----BEGIN A-----\nAAEC\n////\n-----END A-----";
    let (armour, len) = Armour::parse_strictly(pem).unwrap();
    assert_eq!((armour.label, len), ("A", pem.len()));
    assert_eq!(**armour.content.as_ref().unwrap(), [0, 1, 2, 255, 255, 255]);

    for lax in [
        pem.replace('\n', " "),
        pem.replace("END A", "END B"),
        pem.replace("\n/", "\n  /"),
        pem.replace("-----END A-----", ""),
        format!("{pem}\";"),
    ] {
        assert!(Armour::parse_strictly(&lax).is_none(), "{lax}");
        assert!(Armour::parse(&lax).is_some(), "{lax}");
    }
}

#[test]
fn lines_of_slashes_are_digits() {
    assert!(lines::without_marks("////////\n////////\n////\n").is_none());
    assert_eq!(
        *lines::without_marks("> ////////\n> //AB\n>\n").unwrap(),
        "////////\n//AB\n\n"
    );
    assert_eq!(*lines::without_marks("/// one\n///\n").unwrap(), "one\n\n");
}

#[test]
fn escapes_are_undone_one_kind_at_a_time() {
    for (escapes, text, plain) in [
        (
            Escapes::Backslashes,
            r"a\n\u00e9\x41\101\/%41",
            "a\néAA/%41",
        ),
        (Escapes::Percent, r"a%0A%2B+\n", "a\n+ \\n"),
        (Escapes::Entities, "&lt;&#10;&#x41;&other;", "<\nA&other;"),
        (Escapes::QuotedPrintable, "a=\nb=3D", "ab="),
    ] {
        assert_eq!(*escapes.undo(text), plain.as_bytes());
    }
    assert_eq!(Escapes::Percent.line_starts("a%0D%0Ab\nc"), [0, 7, 9]);
    assert_eq!(Escapes::QuotedPrintable.line_starts("a=\nb\nc"), [0, 5]);
}

#[test]
fn json_keeps_its_tree_up_to_the_first_error() {
    let parsed = json::parse("{a: 'b', \"c\": [1, 2,], d: null} rest");
    assert!(parsed.root.is_closed());
    assert_eq!(parsed.len, 31);
    assert_eq!(parsed.root.get("a").unwrap().label(), "b");
    assert_eq!(*parsed.root.get("c").unwrap().octets().unwrap(), [1, 2]);
    assert_eq!(parsed.root.get("c").unwrap().span(), 14..21);

    let cut = json::parse("{\"a\": \"b\", \"c\": \"d").root;
    assert!(cut.is_cut() && cut.get("a").is_some() && cut.get("c").is_none());
    let broken = json::parse("{\"a\": \"b\" oops}").root;
    assert!(!broken.is_cut() && !broken.is_closed());
}

#[test]
fn xml_has_attributes_and_text_as_children() {
    let text = "<x:a b='c'><d>e&amp;f</d><!-- g --></x:a> rest";
    let parsed = xml::parse(text).ok().unwrap();
    assert_eq!((parsed.root.tag(), parsed.len), ("a", 41));
    assert_eq!(parsed.root.get("b").unwrap().label(), "c");
    assert_eq!(parsed.root.get("d").unwrap().label(), "e&f");
    assert_eq!(&text[parsed.comments[0].clone()], "-- g --");
    assert!(xml::parse("<a><b></b>").is_err());
}
