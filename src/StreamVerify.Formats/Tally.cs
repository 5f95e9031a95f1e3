using StreamVerify.Contracts;

namespace StreamVerify.Formats;

/// <summary>Counts what became of a file's rows, and reports the refused ones.</summary>
internal sealed class Tally(string source, ReadOptions options, Action<RowRejection> reject)
{
    private readonly HashSet<string> _warned = [];

    public string Source => source;

    public ReadOptions Options => options;

    public long Accepted { get; set; }

    public long Rejected { get; private set; }

    public long Skipped { get; set; }

    public long Rows => Accepted + Rejected + Skipped;

    /// <summary>Says where the next offer to the sink comes from.</summary>
    public void At(long line, ReadOnlyMemory<long> lines = default) => (options.Position.Line, options.Position.Lines) = (line, lines);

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

    /// <summary>Only the first warning on each topic is given.</summary>
    public void Warn(string topic, string warning)
    {
        if (options.Warn is { } warn && _warned.Add(topic))
        {
            warn($"{source}: {warning}");
        }
    }

    public void Explain(string topic, string finding) => options.Explain?.Invoke(topic, Quoting.Printable(finding));

    public InputException Fault(string reason, Exception? cause = null) => new($"{source}: {reason}", cause);

    public ReadResult Result(IReadOnlyDictionary<string, long> unknown) => new(Accepted, Rejected, unknown) { Skipped = Skipped };
}
