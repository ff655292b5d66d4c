//! Spells one argument of a command for a shell.

/// PowerShell takes the curly ones for quotes too.
const SINGLE_QUOTES: [char; 5] = ['\'', '‘', '’', '‚', '‛'];
const SPECIAL_IN_DOUBLE_QUOTES: [char; 6] = ['$', '`', '"', '“', '”', '„'];

/// For a POSIX shell, or on Windows for PowerShell and, wherever one spelling serves both, cmd.exe.
pub fn quoted(argument: &str, is_windows: bool) -> String {
    let plain = if is_windows { r"-_./=:+\" } else { "-_./=:,+" };
    let is_plain = argument.chars().all(|letter| letter.is_alphanumeric() || plain.contains(letter));
    let doubled = |letter: char| std::iter::repeat_n(letter, 1 + usize::from(SINGLE_QUOTES.contains(&letter)));
    match argument {
        _ if is_plain && !argument.is_empty() => argument.into(),
        _ if is_windows && !argument.contains(SPECIAL_IN_DOUBLE_QUOTES) => {
            format!("\"{}\"", argument.trim_end_matches('\\'))
        }
        _ if is_windows => format!("'{}'", argument.chars().flat_map(doubled).collect::<String>()),
        _ => format!("'{}'", argument.replace('\'', r"'\''")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_kind_of_quote_ends_the_argument() {
        assert_eq!(quoted("Run fast", true), "\"Run fast\"");
        assert_eq!(quoted("a”; calc; “b", true), "'a”; calc; “b'");
        assert_eq!(quoted("$a’; calc; ‘b'", true), "'$a’’; calc; ‘‘b'''");
        assert_eq!(quoted("it's", false), r"'it'\''s'");
    }
}
