using StreamVerify.Contracts;
using StreamVerify.Formats;
using StreamVerify.Server.Api;

namespace StreamVerify.Cli.Input;

/// <summary>
/// Posts records a few megabytes at a time, one request after another, so that the server receives them in order. It remembers the
/// lines behind each record in flight, so as to say where a refused one came from.
/// </summary>
internal sealed class HttpPublisher(ServerClient client, InputReport report, ReadPosition position) : IRecordSink
{
    private const int RequestBytes = 4 << 20;

    private readonly OrderedDictionary<RecordKind, Request> requests = new()
    {
        [RecordKind.Station] = new("v1/stations"),
        [RecordKind.Observation] = new("v1/observations"),
        [RecordKind.Climatology] = new("v1/climatology"),
        [RecordKind.Forecast] = new("v1/forecasts"),
    };

    private string file = "";
    private long lastRefusedLine;

    public void BeginFile(string name)
    {
        Flush();
        (file, lastRefusedLine) = (name, 0);
    }

    public Refusal? Add(in ValueBlock block)
    {
        var request = Prepare(block.Kind);
        request.Add(HeldBlock.Of(block, position.Line, position.Lines.Length == block.Values.Length ? position.Lines.Span : []));
        return null;
    }

    public Refusal? Add(StationRecord station)
    {
        var request = Prepare(RecordKind.Station);
        request.Encoder.Write(station);
        request.Sources.Add((position.Line, null));
        return null;
    }

    public void Flush()
    {
        foreach (var request in requests.Values.Where(request => request.Encoder.Count > 0))
        {
            Send(request);
        }
    }

    private Request Prepare(RecordKind kind)
    {
        if (requests[kind].Encoder.Length >= RequestBytes)
        {
            Flush();
        }

        return requests[kind];
    }

    private void Send(Request request)
    {
        var sources = request.Sources.ToArray();
        request.Sources.Clear();
        var reply = client.PostRecordsAsync(request.Route, request.Encoder.Take()).GetAwaiter().GetResult();
        foreach (var warning in reply.Warnings ?? [])
        {
            report.Warn(warning);
        }

        (long Line, HeldBlock? Block) SourceOf(RejectedRecord refusal) => sources.ElementAtOrDefault(refusal.Index ?? -1);
        var joined = reply.Reasons.Select(refusal => SourceOf(refusal).Block).Where(block => block is { Lines.Length: > 1 }).ToHashSet();
        if (joined.Count > 0)
        {
            Resend(request, sources.Select(source => source.Block!).Distinct(), joined);
            return;
        }

        foreach (var refusal in reply.Reasons)
        {
            var (line, block) = SourceOf(refusal);
            var place = line > 0 ? $"{file}:{line}" : block is null ? file : $"{file} ({block.Describe()})";
            report.Reject(refusal.Code, $"{place}: the server refused this: {refusal.Reason}");
            report.Retract(line == 0 || line != lastRefusedLine ? 1 : 0);
            lastRefusedLine = line;
        }

        for (var unlisted = reply.Rejected - reply.Reasons.Count; unlisted > 0; unlisted--)
        {
            report.Reject("unlisted", $"{file}: the server refused a record.");
            report.Retract(1);
        }
    }

    // One bad row must not take with it the rows that it was joined to. The other blocks go again too, so that a later row still wins.
    private void Resend(Request request, IEnumerable<HeldBlock> blocks, HashSet<HeldBlock?> refused)
    {
        foreach (var block in blocks.SelectMany(block => refused.Contains(block) ? block.Rows() : [block]))
        {
            request.Add(block);
            if (request.Encoder.Count >= IngestReply.MaxReasons)
            {
                Send(request);
            }
        }

        if (request.Encoder.Count > 0)
        {
            Send(request);
        }
    }

    private sealed record Request(string Route)
    {
        public RecordEncoder Encoder { get; } = new(WireFormat.MessagePack);

        /// <summary>One for each record in the encoder.</summary>
        public List<(long Line, HeldBlock? Block)> Sources { get; } = [];

        public void Add(HeldBlock block)
        {
            Encoder.Write(block.Block);
            while (Sources.Count < Encoder.Count)
            {
                Sources.Add((block.Line, block));
            }
        }
    }
}
