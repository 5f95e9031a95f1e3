using StreamVerify.Formats;

namespace StreamVerify.Cli.Input;

/// <summary>Tells standard error what became of the input.</summary>
internal sealed class InputReport
{
    /// <summary>Beyond this many, refusals are only counted.</summary>
    public const int MaxShown = 1_000;

    private readonly SortedDictionary<string, long> refused = new(StringComparer.Ordinal);
    private readonly HashSet<string> warned = [];
    private long total;

    public long Accepted { get; private set; }

    public void Reject(RowRejection row) => Reject(row.Refusal.Code, row.ToString());

    public void Reject(string code, string message)
    {
        refused[code] = refused.GetValueOrDefault(code) + 1;
        if (++total <= MaxShown)
        {
            ProgressBar.WriteLine(message);
        }
    }

    public void Warn(string warning)
    {
        if (warned.Add(warning))
        {
            ProgressBar.WriteLine($"warning: {warning}");
        }
    }

    /// <summary>Takes back rows that were read and sent, but then refused.</summary>
    public void Retract(long rows) => Accepted -= rows;

    public void Add(string file, ReadResult result)
    {
        Accepted += result.Accepted;
        if (result.UnknownColumns.Count > 0)
        {
            Warn($"{file}: ignored {string.Join(", ", result.UnknownColumns.Keys.Select(name => $"'{name}'"))}. "
                + "'streamverify inspect' shows how the file is read.");
        }

        if (result.Skipped > 0)
        {
            Warn($"{file}: {result.Skipped} rows lack a forecast or an observation, and are skipped.");
        }
    }

    /// <summary>The exit code.</summary>
    public int Finish(bool skipBad)
    {
        if (total > 0)
        {
            var why = string.Join(", ", refused.Select(entry => $"{entry.Value} {entry.Key}"));
            Console.Error.WriteLine(
                $"Refused {total} ({why}); the rest was used.{(skipBad ? "" : " Mend the input, or accept this with --skip-bad.")}");
        }

        return total == 0 || skipBad ? Exit.Done : Exit.Failed;
    }
}
