//! Numbers, strings and quoted identifiers as Maude writes them.

use std::fmt::{self, Write};

use crate::term::{Float, Literal};

impl fmt::Display for Float {
    /// Seventeen significant digits without the trailing zeros, as in `1.0000000000000001e-1`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.get();
        if value.is_infinite() {
            return f.write_str(if value < 0.0 { "-Infinity" } else { "Infinity" });
        }
        let scientific = format!("{value:.16e}");
        let (mantissa, exponent) = scientific.split_once('e').ok_or(fmt::Error)?;
        let mantissa = mantissa.trim_end_matches('0');
        write!(f, "{mantissa}{}", if mantissa.ends_with('.') { "0" } else { "" })?;
        match exponent {
            "0" => Ok(()),
            _ if exponent.starts_with('-') => write!(f, "e{exponent}"),
            _ => write!(f, "e+{exponent}"),
        }
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value}"),
            Self::Qid(name) => write!(f, "'{name}"),
            Self::String(bytes) => {
                f.write_char('"')?;
                for &byte in bytes.iter() {
                    match Self::ESCAPES.iter().find(|(_, escaped)| *escaped == byte) {
                        Some(&(letter, _)) => write!(f, "\\{}", char::from(letter))?,
                        None if (b' '..=b'~').contains(&byte) => f.write_char(byte.into())?,
                        None => write!(f, "\\{byte:03o}")?,
                    }
                }
                f.write_char('"')
            }
        }
    }
}

impl Literal {
    /// What follows a backslash in a string, and the byte that it stands for.
    pub const ESCAPES: [(u8, u8); 9] = [
        (b'"', b'"'),
        (b'\\', b'\\'),
        (b'a', 7),
        (b'b', 8),
        (b't', 9),
        (b'n', 10),
        (b'v', 11),
        (b'f', 12),
        (b'r', 13),
    ];
}
