using System.Text;
using StreamVerify.Contracts;
using StreamVerify.Formats;

namespace StreamVerify.Files.Tests;

/// <summary>All that a reader offered, a line of text for each value.</summary>
internal sealed class Collected : IRecordSink, IPairSink
{
    public List<string> Values { get; } = [];

    public List<StationRecord> Stations { get; } = [];

    public List<string> Messages { get; } = [];

    public ReadResult Result { get; private set; }

    public static Collected Read(string text, InputKind? kind, ReadOptions? options = null) => Read(Encoding.UTF8.GetBytes(text), kind, options);

    /// <summary>A null kind is pairs.</summary>
    public static Collected Read(byte[] bytes, InputKind? kind, ReadOptions? options = null, string name = "in")
    {
        var all = new Collected();
        options = (options ?? new ReadOptions()) with { FoundStation = all.Stations.Add, Warn = all.Messages.Add };
        using var input = new MemoryStream(bytes);
        all.Result = kind is { } known
            ? InputReader.Read(input, name, known, options, all, row => all.Messages.Add(row.ToString()))
            : InputReader.ReadPairs(input, name, options, all, row => all.Messages.Add(row.ToString()));
        return all;
    }

    public static ReadOptions Set(params string[] constants) =>
        new() { Constants = constants.Select(text => text.Split('=')).ToDictionary(parts => parts[0], parts => parts[1]) };

    public Refusal? Add(in ValueBlock forecast, in ValueBlock observation) => Add(forecast) ?? Add(observation);

    public Refusal? Add(StationRecord station)
    {
        Stations.Add(station);
        return null;
    }

    public Refusal? Add(in ValueBlock block)
    {
        var index = 0;
        foreach (var station in block.Stations)
        {
            foreach (var lead in block.Leads)
            {
                foreach (var slot in block.Slots)
                {
                    var run = block.Model is null ? "" : $"+{Leads.ToHours(lead)}{(slot == Slot.Value ? "" : $" {slot.Kind}{slot.Number}")}";
                    object value = block.Labels.IsEmpty ? block.Values[index] : block.Labels[index]!;
                    Values.Add($"{block.Model} {block.Variable} {station} {Times.Format(block.Time)[..16]}{run} = {value} {block.Unit}".Trim());
                    index++;
                }
            }
        }

        return null;
    }
}
