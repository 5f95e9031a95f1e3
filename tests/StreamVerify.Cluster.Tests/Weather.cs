using System.Text.Json;

namespace StreamVerify.Cluster.Tests;

/// <summary>Synthetic records that reach every tile, with corrections and withdrawals. Rising revisions make their order of arrival irrelevant.</summary>
internal sealed class Weather(int seed)
{
    public const long Start = 1_767_225_600;
    public const int StepSeconds = 6 * 3600;

    private static readonly string[] Stations = [.. Enumerable.Range(0, 24).Select(number => $"s{number}")];
    private static readonly int[] Leads = [6, 48, 96, 192];
    private readonly Random random = new(seed);
    private readonly List<string> forecasts = [];
    private readonly List<string> observations = [];
    private readonly Lock gate = new();
    private int step;

    /// <summary>The next run, its time's observations, and a new version of one earlier observation.</summary>
    public (string Forecasts, string Observations) Next()
    {
        lock (gate)
        {
            var time = Start + (long)step++ * StepSeconds;
            var ensemble = step % 3 == 0;
            forecasts.Add(JsonSerializer.Serialize(new Dictionary<string, object>
            {
                ["model"] = ensemble ? "eps" : "det",
                ["variable"] = "t2m",
                ["stations"] = Stations,
                ["issued"] = time,
                ["leads"] = Leads,
                [ensemble ? "members" : "values"] = Stations.Select(_ => Leads.Select(object (_) => ensemble ? new[] { Value(), Value(), Value() } : Value())),
            }));
            var earlier = Start + (long)random.Next(step) * StepSeconds;
            observations.Add(JsonSerializer.Serialize(Stations
                .Select(station => new { station, variable = "t2m", time, value = (double?)Value(), revision = 0 })
                .Append(
                    new
                    {
                        station = Stations[random.Next(24)],
                        variable = "t2m",
                        time = earlier,
                        value = step % 4 == 0 ? null : (double?)Value(),
                        revision = step,
                    })));
            return (forecasts[^1], observations[^1]);
        }
    }

    /// <summary>What <c>streamverify score</c> makes of all the records so far.</summary>
    public async Task<string> OfflineAsync(string query)
    {
        using var folder = new TemporaryFolder();
        string[] files;
        lock (gate)
        {
            files =
            [
                "--forecasts",
                folder.Write("f.jsonl", string.Join('\n', forecasts)),
                "--observations",
                folder.Write("o.jsonl", string.Join('\n', observations)),
            ];
        }

        var flags = query.Split('&').Select(pair => "--" + pair);
        var csv = (await Tool.RunAsync(["score", .. files, .. flags, "--format", "csv"])).Success;
        Assert.True(csv.Count(character => character == '\n') > 1, $"No rows for {query}");
        return csv;
    }

    private double Value() => random.Next(-200, 300) / 10.0;
}
