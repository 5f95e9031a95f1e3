namespace StreamVerify.Contracts;

/// <summary>Finds what a misspelt name probably meant.</summary>
public static class Spelling
{
    /// <summary>The known name with the fewest edits from <paramref name="name"/>, ignoring case; null if none is known.</summary>
    public static string? Nearest(string name, IEnumerable<string> known)
    {
        var wanted = name[..Math.Min(name.Length, RecordLimits.NameLength)].ToUpperInvariant();
        return known.Order(StringComparer.Ordinal).MinBy(candidate => Edits(wanted, candidate.ToUpperInvariant()));
    }

    /// <summary>" Did you mean 'x'?", or nothing if no name is known.</summary>
    public static string Suggest(string name, IEnumerable<string> known) =>
        Nearest(name, known) is { } nearest ? $" Did you mean '{nearest}'?" : "";

    // Levenshtein distance, counting a swap of neighbours as one edit.
    private static int Edits(string a, string b)
    {
        var edits = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                var best = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1, edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                var swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                edits[i, j] = swapped ? Math.Min(best, edits[i - 2, j - 2] + 1) : best;
            }
        }

        return edits[a.Length, b.Length];
    }
}
