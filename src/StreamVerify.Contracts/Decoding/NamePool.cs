namespace StreamVerify.Contracts.Decoding;

/// <summary>Checks names, and gives equal ones the same string so that reading them again allocates nothing.</summary>
internal sealed class NamePool
{
    // Above the stations of a global network. When it fills, the pool starts again.
    private const int Capacity = 250_000;

    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> _names =
        new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>What is wrong with a name, to follow the field in a message; null if nothing is.</summary>
    public static string? WhyNot(ReadOnlySpan<char> text)
    {
        if (text.IsWhiteSpace())
        {
            return "is empty; give it a name";
        }

        foreach (var c in text)
        {
            if (Quoting.IsControl(c))
            {
                return $"{Quoting.Quote(text)} holds the control character U+{(int)c:X4}; remove it";
            }

            if (c == '\uFFFD')
            {
                return $"{Quoting.Quote(text)} holds a character that was not valid UTF-8; save the input as UTF-8";
            }
        }

        return text.Length > RecordLimits.NameLength
            ? $"{Quoting.Quote(text)} is longer than {RecordLimits.NameLength} characters; shorten it"
            : null;
    }

    /// <summary>Null if the text is no valid name.</summary>
    public string? Find(ReadOnlySpan<char> text)
    {
        if (_names.TryGetValue(text, out var name) || WhyNot(text) is not null)
        {
            return name;
        }

        if (_names.Set.Count == Capacity)
        {
            _names.Set.Clear();
        }

        name = text.ToString();
        _names.Set.Add(name);
        return name;
    }
}
