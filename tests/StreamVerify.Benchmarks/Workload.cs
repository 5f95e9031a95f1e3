using System.Globalization;
using StreamVerify.Contracts;

namespace StreamVerify.Benchmarks;

/// <summary>Synthetic temperatures: 2 models, 12-hourly runs of 40 leads, and 6-hourly observations, all in hundredths of a degree.</summary>
internal sealed record Workload(int Stations = 1000, int Runs = 60)
{
    public const int Step = 6 * 3600;
    public const long Start = 1_767_225_600;
    public const string Question = "score=me,mae,rmse,pearson,hits,false_alarms,misses,correct_negatives&threshold=le0";

    public static readonly string[] Models = ["alpha", "omega"];
    public static readonly int[] Leads = [.. Enumerable.Range(1, 40).Select(step => step * Step)];

    public string[] Names { get; } = [.. Enumerable.Range(0, Stations).Select(i => $"{10_000 + i}")];

    public long Pairs => (long)Stations * Runs * Models.Length * Leads.Length;

    /// <summary>The last six-hour step with an observation.</summary>
    public int LastStep => 2 * (Runs - 1) + Leads.Length;

    public static double Observed(int station, int step) => Math.Round(Truth(station, step), 1);

    public static double Forecast(int model, int station, int run, int lead) =>
        Math.Round(Truth(station, 2 * run + lead + 1) + 0.3 * model + (1 + lead * 0.06) * Noise(model + 1, station, run * 64 + lead), 2);

    /// <summary>One station's run.</summary>
    public void WriteRun(RecordEncoder encoder, int model, int station, int run)
    {
        Span<double> values = stackalloc double[Leads.Length];
        for (var lead = 0; lead < values.Length; lead++)
        {
            values[lead] = Forecast(model, station, run, lead);
        }

        encoder.Write(new ValueBlock
        {
            Kind = RecordKind.Forecast,
            Model = Models[model],
            Variable = "t2m",
            Stations = Names.AsSpan(station, 1),
            Time = Start + 2L * run * Step,
            Leads = Leads,
            Slots = [Slot.Value],
            Values = values,
        });
    }

    public void WriteObservation(RecordEncoder encoder, int station, int step) => encoder.Write(new ValueBlock
    {
        Kind = RecordKind.Observation,
        Variable = "t2m",
        Stations = Names.AsSpan(station, 1),
        Time = Start + (long)step * Step,
        Leads = [0],
        Slots = [Slot.Value],
        Values = [Observed(station, step)],
    });

    /// <summary>Every record in the order in which a weather service would send it, each written by its action.</summary>
    public IEnumerable<(RecordKind Kind, int Station, Action<RecordEncoder> Write)> Records(int firstStep = 0)
    {
        for (var next = firstStep; next <= LastStep; next++)
        {
            var step = next;
            foreach (var station in Enumerable.Range(0, step > 0 ? Stations : 0))
            {
                yield return (RecordKind.Observation, station, encoder => WriteObservation(encoder, station, step));
            }

            foreach (var index in Enumerable.Range(0, step % 2 == 0 && step / 2 < Runs ? Models.Length * Stations : 0))
            {
                yield return (RecordKind.Forecast, index % Stations, encoder => WriteRun(encoder, index / Stations, index % Stations, step / 2));
            }
        }
    }

    /// <summary>Messages of a few thousand records each, for HTTP.</summary>
    public List<(string Route, byte[] Body)> Bodies()
    {
        var (bodies, encoder, current) = (new List<(string, byte[])>(), new RecordEncoder(WireFormat.MessagePack), RecordKind.Forecast);
        foreach (var (kind, _, write) in Records())
        {
            if (kind != current || encoder.Count >= 2000)
            {
                bodies.Add((RouteOf(current), encoder.Take()));
                current = kind;
            }

            write(encoder);
        }

        return [.. bodies, (RouteOf(current), encoder.Take())];
    }

    public (string Forecasts, string Observations) WriteCsv(string folder)
    {
        var (forecasts, observations) = (Path.Combine(folder, "forecasts.csv"), Path.Combine(folder, "observations.csv"));
        File.WriteAllLines(observations, (
            from step in Enumerable.Range(1, LastStep)
            let time = Times.Format(Start + (long)step * Step)
            from station in Enumerable.Range(0, Stations)
            select string.Create(CultureInfo.InvariantCulture, $"{Names[station]},t2m,{time},{Observed(station, step)}")).Prepend("station,variable,time,value"));
        File.WriteAllLines(forecasts, (
            from run in Enumerable.Range(0, Runs)
            let issued = Times.Format(Start + 2L * run * Step)
            from model in Enumerable.Range(0, Models.Length)
            from station in Enumerable.Range(0, Stations)
            from lead in Enumerable.Range(0, Leads.Length)
            select string.Create(CultureInfo.InvariantCulture, $"{Models[model]},{Names[station]},t2m,{issued},{Leads[lead] / 3600},{Forecast(model, station, run, lead):F2}"))
            .Prepend("model,station,variable,issued,lead,value"));
        return (forecasts, observations);
    }

    /// <summary>Roughly normal, and the same for the same arguments.</summary>
    public static double Noise(int stream, int station, int index)
    {
        var z = ((ulong)stream << 56 ^ (ulong)station << 28 ^ (uint)index) * 0x9E3779B97F4A7C15;
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
        z = (z ^ z >> 27) * 0x94D049BB133111EB;
        z ^= z >> 31;
        return (((z & 0xffff) + (z >> 16 & 0xffff) + (z >> 32 & 0xffff) + (z >> 48)) / 65536.0 - 2) * Math.Sqrt(3);
    }

    private static string RouteOf(RecordKind kind) => kind == RecordKind.Forecast ? "/v1/forecasts" : "/v1/observations";

    private static double Truth(int station, int step) => station % 25 - 8 + 4 * Math.Sin(step * 0.3 + station) - 3 * Math.Cos(step * Math.PI / 2) + Noise(0, station, step);
}
