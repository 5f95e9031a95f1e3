using System.Globalization;
using System.Text;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tests;

/// <summary>Keeps what it is given as one line of text for each value, and checks what every block promises.</summary>
internal sealed class RecordingSink : IRecordSink, IPairSink
{
    public List<string> Values { get; } = [];

    /// <summary>The same, cut down to station, lead, slot and value.</summary>
    public List<string> Brief { get; } = [];

    public List<StationRecord> Stations { get; } = [];

    public List<string> Rejections { get; } = [];

    public int Blocks { get; private set; }

    /// <summary>A block that holds this value is refused.</summary>
    public double? Refuses { get; init; }

    public RecordEncoder Encoder { get; init; }

    public DecodeResult Decode(string json, RecordKind kind) => Decode(Encoding.UTF8.GetBytes(json), kind);

    public DecodeResult Decode(byte[] message, RecordKind kind) => new RecordDecoder().Decode(message, kind, this);

    public ReadResult Read(string text, InputKind kind) => Read(Encoding.UTF8.GetBytes(text), kind);

    public ReadResult Read(byte[] file, InputKind kind) => InputReader.Read(new Trickle(file), "in", kind, new ReadOptions(), this, Reject);

    public ReadResult ReadPairs(string text) =>
        InputReader.ReadPairs(new Trickle(Encoding.UTF8.GetBytes(text)), "in", new ReadOptions(), this, Reject);

    public Refusal Add(in ValueBlock block)
    {
        Assert.NotEqual(0, block.Values.Length);
        Assert.Equal(block.Stations.Length * block.Leads.Length * block.Slots.Length, block.Values.Length);
        Assert.Equal(block.Stations.Length, block.Stations.ToArray().Distinct().Count());
        Assert.Equal(block.Leads.Length, block.Leads.ToArray().Distinct().Count());
        Assert.Equal(block.Slots.Length, block.Slots.ToArray().Distinct().Count());
        Assert.False(block.Values.Contains(double.PositiveInfinity));
        if (Refuses is { } refused && block.Values.Contains(refused))
        {
            return new Refusal("test", "not wanted");
        }

        Blocks++;
        Encoder?.Write(block);
        var when = block.Kind == RecordKind.Climatology
            ? $"d{block.Period.DayOfYear}m{block.Period.Month}h{block.Period.Hour}"
            : Times.Format(block.Time);
        var index = 0;
        foreach (var station in block.Stations)
        {
            foreach (var lead in block.Leads)
            {
                foreach (var slot in block.Slots)
                {
                    var (value, label) = (block.Values[index], block.Labels.IsEmpty ? null : block.Labels[index]);
                    index++;
                    if (value != ValueBlock.NotSent)
                    {
                        var shown = label is not null ? $"'{label}'" : double.IsNaN(value) ? "null" : Show(value + 0.0);
                        Brief.Add($"{station}+{Show(lead / 3600.0)}{Show(slot)}={shown}");
                        Values.Add($"{block.Model} {block.Variable} {when} {Brief[^1]} {block.Unit} r{block.Revision}".Trim());
                    }
                }
            }
        }

        return null;
    }

    public Refusal Add(StationRecord station)
    {
        Stations.Add(station);
        Encoder?.Write(station);
        return null;
    }

    public Refusal Add(in ValueBlock forecast, in ValueBlock observation) => Add(forecast) ?? Add(observation);

    private static string Show(double number) => number.ToString(CultureInfo.InvariantCulture);

    private static string Show(Slot slot) => slot.Kind switch
    {
        SlotKind.Value => "",
        SlotKind.Member => $"#{Show(slot.Number)}",
        SlotKind.Probability => $"P({new Threshold(slot.Comparison, slot.Number)})",
        SlotKind.Category => $"[{slot.Label}@{Show(slot.Number)}]",
        SlotKind.Quantile => $"q{Show(slot.Number)}",
        _ => "sd",
    };

    private void Reject(RowRejection rejection) => Rejections.Add(rejection.ToString());

    /// <summary>Like a pipe: it cannot seek, and gives less than it is asked for.</summary>
    private sealed class Trickle(byte[] bytes) : MemoryStream(bytes)
    {
        public override bool CanSeek => false;

        public override int Read(byte[] buffer, int offset, int count) => base.Read(buffer, offset, Math.Min(count, 997));
    }
}
