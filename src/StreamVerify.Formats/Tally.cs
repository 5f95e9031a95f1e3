using StreamVerify.Contracts;

namespace StreamVerify.Formats;

/// <summary>Counts what became of a file's rows, and reports the refused ones.</summary>
internal sealed class Tally(string source, Action<RowRejection> reject)
{
    public long Accepted { get; set; }

    public long Rejected { get; private set; }

    public long Skipped { get; set; }

    public long Rows => Accepted + Rejected + Skipped;

    /// <summary>Counts a row as accepted if there is no refusal.</summary>
    public void Count(long line, Refusal? refusal)
    {
        if (refusal is null)
        {
            Accepted++;
            return;
        }

        Rejected++;
        reject(new RowRejection(source, line, refusal));
    }

    public InputException Fault(string reason, Exception? cause = null) => new($"{source}: {reason}", cause);

    public ReadResult Result(IReadOnlyDictionary<string, long> unknown) => new(Accepted, Rejected, unknown) { Skipped = Skipped };
}
