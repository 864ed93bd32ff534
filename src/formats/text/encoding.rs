//! From bytes to text: the one place that knows of encodings and line ends.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::formats::at_line;
use crate::{
    error::{Error, Result, quoted},
    limits,
};

/// What a byte-order mark, or the zero bytes of UTF-16 without one, say. Also gives the mark's length.
fn marked(bytes: &[u8]) -> Result<Option<(&'static Encoding, usize)>> {
    Ok(match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Error::malformed(
                "UTF-32 is not supported; save it as UTF-8",
            ));
        }
        [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(Error::malformed(
                "this is a workbook or an archive; unpack it, or save the sheet as CSV",
            ));
        }
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => Encoding::for_bom(bytes),
    })
}

fn strictly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>> {
    match encoding.decode_without_bom_handling(bytes) {
        (text, false) => Ok(text),
        (text, true) => {
            let line = line_of(&text, text.find('\u{fffd}').unwrap_or(0));
            Err(at_line(
                line,
                format!(
                    "the text is not valid {}; save it as UTF-8",
                    encoding.name()
                ),
            ))
        }
    }
}

/// For JSON and YAML, which are Unicode by their standards.
pub fn decode_unicode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (encoding, mark) = marked(bytes)?.unwrap_or((UTF_8, 0));
    strictly(encoding, &bytes[mark..])
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head
        .trim_start()
        .strip_prefix("<?xml")?
        .split("?>")
        .next()?;
    let label = declaration
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

/// A code page would garble every accent of such a file for the sake of a stray byte.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let accents = bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars())
        .filter(|letter| !letter.is_ascii());
    accents.count()
        >= bytes
            .utf8_chunks()
            .filter(|chunk| !chunk.invalid().is_empty())
            .count()
}

/// Decodes a file, and makes every line end in a line feed.
pub fn decode(bytes: &[u8], named: Option<&str>, warnings: &mut Vec<String>) -> Result<String> {
    let unknown =
        |label: &str| Error::invalid("encoding", format!("unknown encoding {}", quoted(label)));
    let named = named
        .map(|label| {
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| unknown(label))
        })
        .transpose()?;
    let text = match (marked(bytes)?, named, str::from_utf8(bytes)) {
        (Some((encoding, mark)), ..) => strictly(encoding, &bytes[mark..])?,
        (None, Some(encoding), _) => strictly(encoding, bytes)?,
        // Editors save as UTF-8 and leave the declaration; other encodings are hardly ever valid UTF-8.
        (None, None, Ok(text)) => text.into(),
        (None, None, Err(error)) => match declared(bytes).filter(|&encoding| encoding != UTF_8) {
            Some(encoding) => strictly(encoding, bytes)?,
            None if is_mostly_utf8(bytes) => strictly(UTF_8, bytes)?,
            None => {
                let index = bytes[..error.valid_up_to()]
                    .iter()
                    .filter(|&&byte| byte == b'\n')
                    .count();
                let text = strictly(WINDOWS_1252, bytes)?;
                warnings.push(format!(
                    "line {} is not UTF-8, so the file was read as Windows-1252, which gives {}; \
                     if that is wrong, name the code page with the encoding option",
                    index + 1,
                    quoted(text.lines().nth(index).unwrap_or_default().trim()),
                ));
                text
            }
        },
    };
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\0', '\x1a']);
    let text = text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    match text.find('\0') {
        Some(at) => Err(at_line(
            line_of(&text, at),
            "there is a zero byte, so this is no text file",
        )),
        None if text.trim().is_empty() => Err(Error::malformed("the file is empty")),
        None => Ok(text),
    }
}

pub fn line_of(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset]
        .iter()
        .filter(|&&byte| byte == b'\n')
        .count()
}

/// Finds the lines of many offsets without counting from the start each time.
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn new(text: &str) -> Self {
        Self(text.match_indices('\n').map(|found| found.0).collect())
    }

    pub fn at(&self, offset: usize) -> usize {
        1 + self.0.partition_point(|&end| end < offset)
    }
}

pub fn too_deep(line: usize) -> Error {
    Error::over_limit("levels of nesting", "this many", limits::NESTING).at(format!("line {line}"))
}

/// Refuses brackets nested past the limit, before a parser spends time or stack on them.
pub fn check_nesting(text: &str) -> Result<()> {
    let (mut depth, mut in_string, mut escaped) = (0usize, false, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if std::mem::take(&mut escaped) => {}
            b'\\' => escaped = in_string,
            b'"' => in_string = !in_string,
            b'\n' => in_string = false,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            return Err(too_deep(line_of(text, at)));
        }
    }
    Ok(())
}
