//! What the two XML formats share.

use roxmltree::{Document, Node};

use crate::formats::{
    at_line,
    text::encoding::{line_of, too_deep},
};
use crate::{
    error::{Error, Result, quoted},
    limits,
};

/// The parser compares each attribute of a tag with all the others.
const MAX_TAG_BYTES: usize = 8 << 10;

/// Document type definitions, and so entity expansion, are refused.
pub fn parse(text: &str) -> Result<Document<'_>> {
    check_shape(text)?;
    // The declaration must come first, but files get blank lines put above it.
    let text = if text.trim_start().starts_with("<?xml") {
        text.trim_start()
    } else {
        text
    };
    Document::parse(text).map_err(|error| Error::malformed(format!("not valid XML: {error}")))
}

/// The parser recurses, so depth is checked before it runs.
fn check_shape(text: &str) -> Result<()> {
    let (mut depth, mut at) = (0usize, 0);
    while let Some(found) = text[at..].find('<') {
        at += found;
        let rest = &text[at..];
        if let Some((open, close)) = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")]
            .into_iter()
            .find(|marks| rest.starts_with(marks.0))
        {
            at += rest[open.len()..]
                .find(close)
                .map_or(rest.len(), |end| open.len() + end);
            continue;
        }
        let mut quote = None;
        let end = rest.bytes().take(MAX_TAG_BYTES).position(|byte| {
            if matches!(byte, b'"' | b'\'') && quote.is_none_or(|open| open == byte) {
                quote = quote.xor(Some(byte));
            }
            byte == b'>' && quote.is_none()
        });
        let end = end.ok_or_else(|| {
            at_line(
                line_of(text, at),
                format!("a tag does not end within {MAX_TAG_BYTES} bytes"),
            )
        })?;
        depth = if rest.starts_with("</") {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!rest[..end].ends_with('/'))
        };
        if depth > limits::NESTING {
            return Err(too_deep(line_of(text, at)));
        }
        at += end;
    }
    Ok(())
}

pub fn children<'a, 'x>(
    parent: Node<'a, 'x>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'x>> {
    parent
        .children()
        .filter(move |child| child.tag_name().name() == name)
}

pub fn child_text<'a>(parent: Node<'a, '_>, name: &'static str) -> Option<&'a str> {
    children(parent, name).next()?.text().map(str::trim)
}

pub fn at_node(node: Node, cause: impl std::fmt::Display) -> Error {
    at_line(
        line_of(node.document().input_text(), node.range().start),
        cause,
    )
}

pub fn required<'a>(node: Node, name: &str, value: Option<&'a str>) -> Result<&'a str> {
    value
        .map(str::trim)
        .ok_or_else(|| at_node(node, format!("<{}> has no {name}", node.tag_name().name())))
}

pub fn number(node: Node, text: Option<&str>) -> Result<Option<f64>> {
    let parse = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    let given = text.map(str::trim).filter(|text| !text.is_empty());
    given
        .map(|text| {
            parse(text).ok_or_else(|| at_node(node, format!("{} is not a number", quoted(text))))
        })
        .transpose()
}
