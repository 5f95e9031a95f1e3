namespace StreamVerify.Contracts;

/// <summary>Shows input inside a message.</summary>
internal static class Quoting
{
    private const int Shown = 60;

    /// <summary>In quotes, cut short, and with nothing that a terminal, log or header would act on.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        var shown = text.Length <= Shown ? text : text[..(char.IsHighSurrogate(text[Shown - 1]) ? Shown - 1 : Shown)];
        return $"'{Printable(shown.ToString())}{(shown.Length < text.Length ? "..." : "")}'";
    }

    public static string Printable(string text) => text.Any(IsControl) ? string.Concat(text.Select(c => IsControl(c) ? '?' : c)) : text;

    /// <summary>Control characters, line and paragraph separators, and the marks that reorder the text around them.</summary>
    public static bool IsControl(char c) => char.IsControl(c) || c is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
}
