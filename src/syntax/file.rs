//! The one place that reads a file and decodes it, however an editor saved it.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Diagnostic, Severity};
use crate::theory::Source;

/// The largest spec, configuration or theme that is read.
pub const MOST_BYTES: usize = 256 << 20;

/// Reads and decodes a file. `-` is standard input, which is kept so that it can be read again.
pub fn read(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    static STANDARD_INPUT: OnceLock<Result<Arc<Source>, Diagnostic>> = OnceLock::new();
    if path == Path::new("-") {
        return STANDARD_INPUT.get_or_init(|| decode("<stdin>", None, bytes(path, MOST_BYTES)?)).clone();
    }
    decode(&path.display().to_string(), Some(path), bytes(path, MOST_BYTES)?)
}

/// The bytes of a file or of standard input, unless there are more than `most`.
pub fn bytes(path: &Path, most: usize) -> Result<Vec<u8>, Diagnostic> {
    let refuse =
        |why: &str| Diagnostic::new(Severity::Error, format!("cannot read {}: {why}", path.display()));
    let too_large = || refuse(&format!("it is larger than the limit of {} MiB", most >> 20));
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => refuse("there is no such file"),
        io::ErrorKind::IsADirectory => refuse("it is a directory"),
        _ => refuse(&error.to_string()),
    };
    let mut bytes = Vec::new();
    let input: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(failed)?;
        let length = file.metadata().map_err(failed)?.len();
        if length > most as u64 {
            return Err(too_large());
        }
        bytes.reserve(length as usize + 1);
        Box::new(file)
    };
    input.take((most as u64).saturating_add(1)).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() > most { Err(too_large()) } else { Ok(bytes) }
}

/// Text with `\n` for each line end and ordinary spaces, from UTF-8, UTF-16, Latin-1 or a mix of UTF-8 and Latin-1.
pub fn decode(name: &str, path: Option<&Path>, bytes: Vec<u8>) -> Result<Arc<Source>, Diagnostic> {
    let refuse = |why: &str| Diagnostic::new(Severity::Error, format!("cannot read {name}: {why}"));
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(refuse("it is saved as UTF-32").help("save it as UTF-8"));
    }
    let text = match utf16(&bytes) {
        Some(encoding) => match encoding.decode_with_bom_removal(&bytes) {
            (text, false) => text.into_owned(),
            (_, true) => return Err(refuse("it starts as UTF-16 but is cut short or damaged")),
        },
        None => String::from_utf8(bytes).unwrap_or_else(|error| with_latin1(error.as_bytes())),
    };
    let source = Source::new(name, path.map(Path::to_owned), clean(text));
    match source.text.find('\0') {
        Some(at) => Err(Diagnostic::error(source.span(at..at + 1), "not a text file: it holds a NUL byte")),
        None => Ok(source),
    }
}

/// UTF-16 shows by its byte-order mark, or by the zero half of each ASCII character at the start.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn with_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// Mends line ends, and drops or replaces the invisible characters that editors and web pages leave behind.
/// Between a pair of double quotes on one line they are data, and stay.
pub fn clean(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.ends_with('\u{1a}') {
        text.pop();
    }
    if text.is_ascii() {
        return text;
    }
    let mut cleaned = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let last_quote = line.rfind('"');
        let (mut quoted, mut escaped) = (false, false);
        for (at, character) in line.char_indices() {
            match character {
                '"' if !escaped => quoted = !quoted && Some(at) != last_quote,
                '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{ad}' if !quoted => continue,
                _ if !quoted && !character.is_ascii() && character.is_whitespace() => {
                    cleaned.push(' ');
                    continue;
                }
                _ => {}
            }
            escaped = quoted && !escaped && character == '\\';
            cleaned.push(character);
        }
    }
    cleaned
}

/// Whether a terminal would act on the character, or reorder the text around it.
pub fn is_unprintable(character: char) -> bool {
    character.is_control() && !matches!(character, '\n' | '\t')
        || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with a visible stand-in for each [unprintable](is_unprintable) character, such as `␛` for escape.
pub fn printable(text: &str) -> Cow<'_, str> {
    let plain = text.bytes().fold(true, |plain, byte| plain & matches!(byte, b' '..=b'~' | b'\n'));
    if plain || !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let picture = |character: char| match character {
        _ if !is_unprintable(character) => character,
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(character)).unwrap_or('�'),
        '\x7f' => '␡',
        _ => '�',
    };
    Cow::Owned(text.chars().map(picture).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: impl Into<Vec<u8>>) -> Result<String, String> {
        decode("file", None, bytes.into()).map(|source| source.text.clone()).map_err(|error| error.message)
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let text = "op _∧_ é\nend\n";
        let units = || text.encode_utf16();
        let saved: [Vec<u8>; 9] = [
            format!("\u{feff}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(' ', "\u{a0}").into(),
            text.replace("end", "en\u{200b}d").into(),
            b"op _\xe2\x88\xa7_\xa0\xe9\nend\n\x1a".into(),
            [0xfeff].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect(),
            [0xfeff].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect(),
            units().flat_map(u16::to_le_bytes).collect(),
        ];
        for bytes in saved {
            assert_eq!(decoded(bytes).as_deref(), Ok(text));
        }
    }

    #[test]
    fn a_string_keeps_its_non_breaking_space() {
        assert_eq!(decoded("a\u{a0}\"\\\"\u{a0}\"\u{a0}\"\u{a0}").unwrap(), "a \"\\\"\u{a0}\" \" ");
    }

    #[test]
    fn what_is_not_text_is_refused_by_name() {
        assert!(decoded(*b"\xff\xfe\0\0a\0\0\0").unwrap_err().contains("UTF-32"));
        assert!(decoded(*b"\xff\xfea\0b").unwrap_err().contains("UTF-16"));
        assert!(decoded(*b"\x7fELF\0").unwrap_err().contains("NUL"));
    }

    #[test]
    fn a_file_past_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(MOST_BYTES as u64 + 1).unwrap();
        assert!(read(file.path()).err().unwrap().message.contains("256 MiB"));
    }

    #[test]
    fn control_characters_become_pictures() {
        assert_eq!(printable("a\x1b[2J\u{9b}\u{202e}\tb\n"), "a␛[2J��\tb\n");
    }
}
