namespace StreamVerify.Contracts;

/// <summary>A tidy result. A cell is null, a string, a finite double, a long or a bool.</summary>
public sealed record ResultTable(IReadOnlyList<string> Columns, IReadOnlyList<object?[]> Rows)
{
    /// <summary>What the reader should know about the whole table, such as why it is empty.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}
