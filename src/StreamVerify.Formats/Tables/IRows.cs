using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tables;

/// <summary>The header and rows of a table in any format, with cells as trimmed text. Knows nothing of their meaning.</summary>
internal interface IRows : IDisposable
{
    string[] Header { get; }

    /// <summary>The first rows, as evidence of how the table spells things.</summary>
    IReadOnlyList<string[]> Sample { get; }

    /// <summary>Null for a table that is not plain text.</summary>
    Dialect? Dialect => null;

    /// <summary>The line on which the row starts; where there are no lines, its number.</summary>
    long Line { get; }

    ReadOnlySpan<char> this[int column] { get; }

    /// <summary>Goes to the next row that is not blank.</summary>
    bool MoveNext();

    /// <summary>Why the row's cells cannot be matched with the columns; null if they can.</summary>
    Refusal? CheckShape();
}
