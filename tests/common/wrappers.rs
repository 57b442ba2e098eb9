//! The ways in which other programs wrap a file: encodings such as base64, and quotings such as a
//! JSON string.
//!
//! These functions share no code with the library's unwrapping, so one bug cannot hide in both.
//! Seeded tests draw from the two tables by index, so a change of order changes their cases.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};

/// The name of a wrapping, for failure messages, and the function that applies it.
type Wrapper<T> = (&'static str, fn(&T) -> String);

/// The wrappings that apply to any bytes.
pub const ENCODINGS: &[Wrapper<[u8]>] = &[
    ("base64", base64),
    ("base64url", |bytes| {
        BASE64_URL_SAFE_NO_PAD.encode(bytes) + "\n"
    }),
    ("folded base64", |bytes| base64_lines(bytes, 76) + "\n"),
    ("base64 in a variable", |bytes| {
        format!("NAME=app\nVALUE={}\nPORT=8080\n", base64(bytes))
    }),
    ("base64 behind a prefix", |bytes| {
        format!("store:v1:{}", base64(bytes))
    }),
    ("base64 with spaces for +", |bytes| {
        base64(bytes).replace('+', " ")
    }),
    ("base64 in prose", |bytes| {
        format!("Here it is\n\n{}\n\nThanks\n", base64_lines(bytes, 64))
    }),
    ("armour", |bytes| {
        let body = base64_lines(bytes, 64);
        format!("-----BEGIN DATA-----\n{body}\n-----END DATA-----\n")
    }),
    ("hex", hex),
    ("folded hex", |bytes| folded(&hex(bytes), 60).join("\n")),
    ("hex with dashes", |bytes| {
        join_bytes(bytes, "-", |byte| format!("{byte:02X}"))
    }),
    ("a C array", |bytes| {
        let items = join_bytes(bytes, ", ", |byte| format!("{byte:#04x}"));
        format!("unsigned char data[] = {{ {items} }};\n")
    }),
    ("a list of bytes", |bytes| {
        format!("{{\"type\":\"Buffer\",\"data\":{bytes:?}}}")
    }),
    ("Java's bytes", |bytes| {
        let signed: Vec<i8> = bytes.iter().map(|&byte| byte as i8).collect();
        format!("{signed:?}")
    }),
    ("a dump", hexdump),
    ("a dump by xxd", xxd),
    ("Python's bytes", |bytes| {
        format!("b'{}'", bytes.escape_ascii())
    }),
];

/// The wrappings that apply only to text.
pub const QUOTINGS: &[Wrapper<str>] = &[
    ("a JSON string", json_string),
    ("a JSON member", |text| {
        let value = json_string(text);
        format!("{{\n  \"id\": 7,\n  \"data\": {{\"value\": {value}}}\n}}\n")
    }),
    ("PHP's JSON", |text| {
        format!("[{}]", json_string(text).replace('/', "\\/"))
    }),
    ("a JSON list of lines", |text| {
        serde_json::Value::from_iter(text.lines()).to_string()
    }),
    ("an XML element", |text| {
        let content = xml_escaped(text);
        format!("<?xml version=\"1.0\"?>\n<a xmlns:b=\"c\"><b:d>{content}</b:d></a>\n")
    }),
    ("an XML attribute", |text| {
        let value = xml_escaped(text).replace('\n', "&#10;");
        format!("<settings><add key=\"k\" value=\"{value}\"/></settings>")
    }),
    ("a URL", |text| {
        let value = percent_encoded(text);
        format!("https://example.org/?a=1&value={value}&b=2")
    }),
    ("a shell variable", |text| {
        format!("export VALUE={}\n", json_string(text))
    }),
    ("adjacent strings", |text| {
        let mut lines = String::new();
        for part in folded(text, 50) {
            lines += &format!("    {}\n", json_string(part));
        }
        format!("value = (\n{lines})\n")
    }),
    ("Java's strings", |text| {
        let literals: Vec<_> = text.split_inclusive('\n').map(json_string).collect();
        format!("String value = {};\n", literals.join(" +\n    "))
    }),
    ("YAML", |text| {
        let block = prefix_lines(text, |_| "    ".into());
        format!("kind: Secret\nvalue: |\n{block}other: 1\n")
    }),
    ("a reply", |text| {
        let quote = prefix_lines(text, |_| "> ".into());
        format!("Thank you.\n\nOn Monday you wrote:\n{quote}\nRegards\n")
    }),
    ("a log", |text| {
        prefix_lines(text, |index| {
            format!("2026-01-02T03:04:05.{:03}Z app[7]: ", index % 1000)
        })
    }),
    ("Windows' lines", |text| {
        text.replace("\r\n", "\n").replace('\n', "\r\n")
    }),
];

/// Cuts `text` into lines of `width` bytes. The last line may be shorter.
pub fn folded(text: &str, width: usize) -> Vec<&str> {
    text.as_bytes()
        .chunks(width)
        .map(|line| str::from_utf8(line).unwrap())
        .collect()
}

/// Encodes `bytes` as padded standard base64, on one line.
fn base64(bytes: &[u8]) -> String {
    BASE64_STANDARD.encode(bytes)
}

/// Encodes `bytes` as base64 in lines of `width` digits, with no final newline.
fn base64_lines(bytes: &[u8], width: usize) -> String {
    folded(&base64(bytes), width).join("\n")
}

/// Writes each byte with `spell`, and puts `separator` between the results.
fn join_bytes(bytes: &[u8], separator: &str, spell: fn(&u8) -> String) -> String {
    let items: Vec<String> = bytes.iter().map(spell).collect();
    items.join(separator)
}

/// Encodes `bytes` as lower-case hex, with no separators.
fn hex(bytes: &[u8]) -> String {
    join_bytes(bytes, "", |byte| format!("{byte:02x}"))
}

/// Lays out `bytes` much as `hexdump -C` does: an offset, 16 bytes in hex, and the same as text.
fn hexdump(bytes: &[u8]) -> String {
    let mut dump = String::new();
    for (index, row) in bytes.chunks(16).enumerate() {
        let offset = 16 * index;
        let digits = folded(&hex(row), 2).join(" ");
        dump += &format!("{offset:08x}  {digits:49} |{}|\n", printable(row));
    }
    dump
}

/// Lays out `bytes` as `xxd` does, with the hex digits in groups of four.
fn xxd(bytes: &[u8]) -> String {
    let mut dump = String::new();
    for (index, row) in bytes.chunks(16).enumerate() {
        let offset = 16 * index;
        let digits = folded(&hex(row), 4).join(" ");
        dump += &format!("{offset:08x}: {digits:39}  {}\n", printable(row));
    }
    dump
}

/// Returns the text column of a hex dump, in which a dot stands for each unprintable byte.
fn printable(bytes: &[u8]) -> String {
    let mut text = String::new();
    for &byte in bytes {
        if byte.is_ascii_graphic() || byte == b' ' {
            text.push(char::from(byte));
        } else {
            text.push('.');
        }
    }
    text
}

/// Escapes each byte of `text` that is not an unreserved character of a URL.
fn percent_encoded(text: &str) -> String {
    let mut encoded = String::new();
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
            encoded.push(char::from(byte));
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    encoded
}

/// Quotes `text` as a JSON string.
fn json_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Replaces the characters that are special in XML with entities.
fn xml_escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Starts each line of `text` with what `prefix` returns for the index of that line.
fn prefix_lines(text: &str, prefix: impl Fn(usize) -> String) -> String {
    text.lines()
        .enumerate()
        .map(|(index, line)| format!("{}{line}\n", prefix(index)))
        .collect()
}
