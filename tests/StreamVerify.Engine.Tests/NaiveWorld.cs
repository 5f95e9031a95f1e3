using StreamVerify.Engine.Ingest;

namespace StreamVerify.Engine.Tests;

/// <summary>A value's identity. Times are minutes from the simulation's start; a report has no model.</summary>
internal readonly record struct Identity(string? Model, string Variable, string Station, int Issued, int Lead = 0, int Member = -1);

internal sealed record NaiveCase(string Model, string Variable, string Station, int Valid, int Lead, decimal[] Members, decimal Observed)
{
    public decimal Forecast => Math.Round(Members.Average(), 6, MidpointRounding.AwayFromZero);
}

/// <summary>The current values in a dictionary, and the pairs worked out from them the slow, plain way.</summary>
internal sealed class NaiveWorld
{
    public const int ToleranceMinutes = 10;

    public Dictionary<Identity, (decimal? Value, (int Revision, long Timestamp, int Partition, long Offset) Version)> Values { get; } = [];

    public Dictionary<string, Exclusion> Exclusions { get; } = [];

    public static long Seconds(int minutes) => new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero).ToUnixTimeSeconds() + minutes * 60L;

    public void Put(Identity identity, decimal? value, int revision, Origin origin)
    {
        var version = (revision, origin.Timestamp, origin.Partition, origin.Offset);
        if (!Values.TryGetValue(identity, out var current) || current.Version.CompareTo(version) <= 0)
        {
            Values[identity] = (value, version);
        }
    }

    public List<NaiveCase> Cases() =>
    [
        .. from entry in Values
           where entry.Key.Model is not null && entry.Value.Value is not null
           group entry.Value.Value!.Value by entry.Key with { Member = -1 } into members
           let key = members.Key
           let observed = Observed(key.Variable, key.Station, key.Issued + key.Lead)
           where observed is not null
           select new NaiveCase(key.Model!, key.Variable, key.Station, key.Issued + key.Lead, key.Lead, [.. members], observed.Value),
    ];

    private decimal? Observed(string variable, string station, int time)
    {
        if (variable == "t2m")
        {
            return Enumerable.Range(-ToleranceMinutes, 2 * ToleranceMinutes + 1).OrderBy(Math.Abs)
                .Select(offset => Report(variable, station, time + offset)).FirstOrDefault(value => value is not null);
        }

        decimal?[] halves = [Report("rain3h", station, time), Report("rain3h", station, time - 180)];
        return Report(variable, station, time) ?? (halves.Contains(null) ? null : halves.Sum());
    }

    private decimal? Report(string variable, string station, int time) =>
        Values.GetValueOrDefault(new Identity(null, variable, station, time)).Value is { } value
        && !(variable == "t2m" && value > 60)
        && !Exclusions.Values.Any(e => e.Active && e.Station == station && e.From <= Seconds(time) && Seconds(time) < e.To && e.Variable == variable)
            ? value
            : null;
}
