//! The ways in which programs wrap a file, written without the code that unwraps them.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};

pub fn folded(text: &str, width: usize) -> Vec<&str> {
    text.as_bytes()
        .chunks(width)
        .map(|line| str::from_utf8(line).unwrap())
        .collect()
}

fn hex(bytes: &[u8], spell: fn(&u8) -> String) -> Vec<String> {
    bytes.iter().map(spell).collect()
}

/// Each `line` gets its offset, its bytes in hex, and the same as text.
fn dump(bytes: &[u8], line: impl Fn(usize, &[String], String) -> String) -> String {
    let shown = |&byte: &u8| {
        if byte.is_ascii_graphic() || byte == b' ' {
            char::from(byte)
        } else {
            '.'
        }
    };
    let lines = bytes.chunks(16).zip((0..).step_by(16));
    lines
        .map(|(row, at)| {
            line(
                at,
                &hex(row, |byte| format!("{byte:02x}")),
                row.iter().map(shown).collect(),
            )
        })
        .collect()
}

fn percent(bytes: &[u8], space: &str) -> String {
    let spell = |&byte: &u8| match byte {
        b' ' => space.to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    bytes.iter().map(spell).collect()
}

fn json(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn entities(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn prefixed(text: &str, prefix: impl Fn(usize) -> String) -> String {
    text.lines()
        .enumerate()
        .map(|(i, line)| format!("{}{line}\n", prefix(i)))
        .collect()
}

type Wrapper<T> = (&'static str, fn(&T) -> String);

/// For any bytes.
pub const ENCODINGS: &[Wrapper<[u8]>] = &[
    ("base64", |bytes| BASE64_STANDARD.encode(bytes)),
    ("base64url", |bytes| {
        BASE64_URL_SAFE_NO_PAD.encode(bytes) + "\n"
    }),
    ("folded base64", |bytes| {
        folded(&BASE64_STANDARD.encode(bytes), 76).join("\n") + "\n"
    }),
    ("base64 in a variable", |bytes| {
        format!(
            "NAME=app\nVALUE={}\nPORT=8080\n",
            BASE64_STANDARD.encode(bytes)
        )
    }),
    ("base64 behind a prefix", |bytes| {
        format!("store:v1:{}", BASE64_STANDARD.encode(bytes))
    }),
    ("base64 with spaces for +", |bytes| {
        BASE64_STANDARD.encode(bytes).replace('+', " ")
    }),
    ("base64 in prose", |bytes| {
        format!(
            "Here it is\n\n{}\n\nThanks\n",
            folded(&BASE64_STANDARD.encode(bytes), 64).join("\n")
        )
    }),
    ("armour", |bytes| {
        format!(
            "-----BEGIN DATA-----\n{}\n-----END DATA-----\n",
            folded(&BASE64_STANDARD.encode(bytes), 64).join("\n")
        )
    }),
    ("hex", |bytes| {
        hex(bytes, |byte| format!("{byte:02x}")).concat()
    }),
    ("folded hex", |bytes| {
        folded(&hex(bytes, |byte| format!("{byte:02x}")).concat(), 60).join("\n")
    }),
    ("hex with dashes", |bytes| {
        hex(bytes, |byte| format!("{byte:02X}")).join("-")
    }),
    ("a C array", |bytes| {
        format!(
            "unsigned char data[] = {{ {} }};\n",
            hex(bytes, |byte| format!("{byte:#04x}")).join(", ")
        )
    }),
    ("a list of bytes", |bytes| {
        format!("{{\"type\":\"Buffer\",\"data\":{bytes:?}}}")
    }),
    ("Java's bytes", |bytes| {
        format!(
            "{:?}",
            bytes.iter().map(|&byte| byte as i8).collect::<Vec<_>>()
        )
    }),
    ("a dump", |bytes| {
        dump(bytes, |at, pairs, text| {
            format!("{at:08x}  {:49} |{text}|\n", pairs.join(" "))
        })
    }),
    ("a dump by xxd", |bytes| {
        let words = |pairs: &[String]| {
            pairs
                .chunks(2)
                .map(<[String]>::concat)
                .collect::<Vec<_>>()
                .join(" ")
        };
        dump(bytes, |at, pairs, text| {
            format!("{at:08x}: {:39}  {text}\n", words(pairs))
        })
    }),
    ("Python's bytes", |bytes| {
        format!("b'{}'", bytes.escape_ascii())
    }),
];

/// For text.
pub const QUOTINGS: &[Wrapper<str>] = &[
    ("a JSON string", json),
    ("a JSON member", |text| {
        format!(
            "{{\n  \"id\": 7,\n  \"data\": {{\"value\": {}}}\n}}\n",
            json(text)
        )
    }),
    ("PHP's JSON", |text| {
        format!("[{}]", json(text).replace('/', "\\/"))
    }),
    ("a JSON list of lines", |text| {
        serde_json::Value::from_iter(text.lines()).to_string()
    }),
    ("an XML element", |text| {
        format!(
            "<?xml version=\"1.0\"?>\n<a xmlns:b=\"c\"><b:d>{}</b:d></a>\n",
            entities(text)
        )
    }),
    ("an XML attribute", |text| {
        format!(
            "<settings><add key=\"k\" value=\"{}\"/></settings>",
            entities(text).replace('\n', "&#10;")
        )
    }),
    ("a URL", |text| {
        format!(
            "https://example.org/?a=1&value={}&b=2",
            percent(text.as_bytes(), "%20")
        )
    }),
    ("a shell variable", |text| {
        format!("export VALUE={}\n", json(text))
    }),
    ("adjacent strings", |text| {
        format!(
            "value = (\n{})\n",
            folded(text, 50)
                .iter()
                .map(|part| format!("    {}\n", json(part)))
                .collect::<String>()
        )
    }),
    ("Java's strings", |text| {
        format!(
            "String value = {};\n",
            text.split_inclusive('\n')
                .map(json)
                .collect::<Vec<_>>()
                .join(" +\n    ")
        )
    }),
    ("YAML", |text| {
        format!(
            "kind: Secret\nvalue: |\n{}other: 1\n",
            prefixed(text, |_| "    ".into())
        )
    }),
    ("a reply", |text| {
        format!(
            "Thank you.\n\nOn Monday you wrote:\n{}\nRegards\n",
            prefixed(text, |_| "> ".into())
        )
    }),
    ("a log", |text| {
        prefixed(text, |i| {
            format!("2026-01-02T03:04:05.{:03}Z app[7]: ", i % 1000)
        })
    }),
    ("Windows' lines", |text| {
        text.replace("\r\n", "\n").replace('\n', "\r\n")
    }),
];
