using System.Diagnostics;
using System.Globalization;
using System.Text;
using DuckDB.NET.Data;

namespace StreamVerify.Benchmarks.Peers;

/// <summary>The same question in SQL, with DuckDB's defaults: all cores, and no memory limit.</summary>
internal sealed class DuckDb : IDisposable
{
    private readonly DuckDBConnection connection = new("DataSource=:memory:");
    private readonly string pairs;

    public DuckDb(string forecasts, string observations)
    {
        connection.Open();
        pairs = $$"""
            SELECT f.model, f.station, f.lead, f.value AS f, o.value AS o
            FROM read_csv('{{forecasts}}', header = true, auto_detect = false,
                columns = {model: VARCHAR, station: VARCHAR, variable: VARCHAR, issued: TIMESTAMP, lead: INTEGER, value: DOUBLE}) f
            JOIN read_csv('{{observations}}', header = true, auto_detect = false,
                columns = {station: VARCHAR, variable: VARCHAR, time: TIMESTAMP, value: DOUBLE}) o
            ON o.station = f.station AND o.variable = f.variable AND o.time = f.issued + to_hours(f.lead)
            """;
    }

    /// <summary>
    /// As a process of its own. The first line is its time and its memory, both without the .NET runtime that hosts it here.
    /// </summary>
    public static void ScoreFiles(string forecasts, string observations)
    {
        var (host, started) = (Bench.ResidentMegabytes(Environment.ProcessId), Stopwatch.GetTimestamp());
        using var duck = new DuckDb(forecasts, observations);
        var answer = duck.Ask("lead", $"({duck.pairs})");
        Console.Write($"{Stopwatch.GetElapsedTime(started).TotalSeconds} {Bench.ResidentMegabytes(Environment.ProcessId, "VmHWM") - host}\n{answer}");
    }

    public void LoadPairs() => Run($"CREATE TABLE pairs AS {pairs}");

    public string Ask(string key, string from = "pairs") => Run($"""
        SELECT model, {key}, avg(f - o), avg(abs(f - o)), sqrt(avg((f - o) * (f - o))), corr(f, o),
            count_if(f <= 0 AND o <= 0), count_if(f <= 0 AND o > 0), count_if(f > 0 AND o <= 0), count_if(f > 0 AND o > 0)
        FROM {from} GROUP BY ALL ORDER BY ALL
        """);

    public void Dispose() => connection.Dispose();

    private string Run(string sql)
    {
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        using var reader = command.ExecuteReader();
        var text = new StringBuilder();
        while (reader.Read())
        {
            text.AppendJoin(',', Enumerable.Range(0, reader.FieldCount).Select(i => Convert.ToString(reader.GetValue(i), CultureInfo.InvariantCulture))).Append('\n');
        }

        return text.ToString();
    }
}
