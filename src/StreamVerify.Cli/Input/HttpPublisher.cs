using StreamVerify.Contracts;

namespace StreamVerify.Cli.Input;

/// <summary>Posts records a few megabytes at a time, one request after another, so that the server receives them in order.</summary>
internal sealed class HttpPublisher(ServerClient client, InputReport report) : IRecordSink
{
    private const int RequestBytes = 4 << 20;

    private readonly RecordEncoder encoder = new(WireFormat.MessagePack);
    private RecordKind kind;
    private string file = "";

    public void BeginFile(string name)
    {
        Flush();
        file = name;
    }

    public Refusal? Add(in ValueBlock block)
    {
        Prepare(block.Kind);
        encoder.Write(block);
        return null;
    }

    public Refusal? Add(StationRecord station)
    {
        Prepare(RecordKind.Station);
        encoder.Write(station);
        return null;
    }

    public void Flush()
    {
        if (encoder.Count == 0)
        {
            return;
        }

        var route = kind switch
        {
            RecordKind.Observation => "v1/observations",
            RecordKind.Forecast => "v1/forecasts",
            RecordKind.Station => "v1/stations",
            _ => "v1/climatology",
        };
        var reply = client.PostRecordsAsync(route, encoder.Take()).GetAwaiter().GetResult();
        foreach (var refusal in reply.Reasons)
        {
            report.Reject(refusal.Code, $"{file}: the server refused a record: {refusal.Reason}");
        }

        for (var unlisted = reply.Rejected - reply.Reasons.Count; unlisted > 0; unlisted--)
        {
            report.Reject("unlisted", $"{file}: the server refused a record.");
        }

        foreach (var warning in reply.Warnings ?? [])
        {
            report.Warn(warning);
        }
    }

    private void Prepare(RecordKind next)
    {
        if (next != kind || encoder.Length >= RequestBytes)
        {
            Flush();
            kind = next;
        }
    }
}
