using StreamVerify.Contracts;
using StreamVerify.Engine.Scanning;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;

namespace StreamVerify.Engine.Quality;

public enum ReportState : byte
{
    Usable,
    OutOfRange,
    Excluded,
}

/// <summary>Reports in columns, each station's in time order. A label's value and a missing forecast are NaN.</summary>
public sealed class ReportColumns
{
    /// <summary>The names of the stations that occur, by number.</summary>
    public Dictionary<int, string> Names { get; init; } = [];

    public List<int> Stations { get; init; } = [];

    public List<long> Times { get; init; } = [];

    public List<double> Values { get; init; } = [];

    public List<ReportState> States { get; init; } = [];

    /// <summary>Of the models' forecasts, the nearest to the report, so that one bad run casts no doubt on it.</summary>
    public List<float> Expected { get; init; } = [];

    /// <summary>The first model's forecast.</summary>
    public List<float> Anchor { get; init; } = [];

    /// <summary>By row.</summary>
    public Dictionary<int, string> Labels { get; init; } = [];

    /// <summary>The time from which to ask for the rest, if there is any.</summary>
    public long? Next { get; set; }
}

/// <summary>Asks a first band for one variable's reports, excluded ones too, each with the newest forecasts of it.</summary>
public sealed record ReportsRequest : TileRequest<ReportColumns>
{
    private const int InstalmentReports = 10_000;
    private const int LongestLead = 2 * Days.Seconds;

    public required string Variable { get; init; }

    public string[] Models { get; init; } = [];

    /// <summary>Empty for all.</summary>
    public string[] Stations { get; init; } = [];

    public long From { get; init; }

    /// <summary>Not included.</summary>
    public long To { get; init; }

    internal override ReportColumns AnswerFrom(TileState state)
    {
        var (variable, answer) = (state.Variable(Variable), new ReportColumns());
        var wanted = new Selection { Stations = Stations }.StationMasks(state.Stations);
        var forecasts = new double[Column.Width * Models.Length];
        foreach (var day in variable.Observations?.StoredDays.Between(Days.Of(From), Days.Of(To - 1)) ?? [])
        {
            if (answer.Times.Count >= InstalmentReports)
            {
                answer.Next = Days.Start(day);
                break;
            }

            for (var block = 0; block < wanted.Length; block++)
            {
                var page = wanted[block] == 0 ? null : state.FindPage(variable.Observations, day, block);
                foreach (var report in page is null ? [] : page.Between(From, To - 1))
                {
                    if (((report.Value?.Present ?? 0) & wanted[block]) is var stations and not 0)
                    {
                        FindForecasts(state, variable, report, stations, forecasts);
                        Add(state, variable, report, stations, forecasts, answer);
                    }
                }
            }

            state.Cache.Trim();
        }

        return answer;
    }

    private static double Nearest(ReadOnlySpan<double> forecasts, double value)
    {
        var nearest = double.NaN;
        foreach (var forecast in forecasts)
        {
            nearest = double.IsNaN(nearest) || Math.Abs(forecast - value) < Math.Abs(nearest - value) ? forecast : nearest;
        }

        return nearest;
    }

    private static double? MeanOfMembers(TileState state, Slice slice, int station)
    {
        var (sum, count) = (0.0, 0);
        foreach (var column in slice.Columns)
        {
            if (Bits.Has(column.Present, station) && state.Slots[column.Slot].Kind == SlotKind.Member)
            {
                (sum, count) = (sum + column[station], count + 1);
            }
        }

        return count == 0 ? null : sum / count;
    }

    private void Add(TileState state, TileVariable variable, Slice report, ulong stations, double[] forecasts, ReportColumns answer)
    {
        var outside = Matcher.OutOfRange(variable, report, stations);
        var barred = new Matcher(state).Barred(variable, report, stations);
        var (column, resolution) = (report.Value!, variable.Rules.Resolution);
        foreach (var bit in new Bits(stations))
        {
            var (station, labelled) = (report.Page.Block * Column.Width + bit, Bits.Has(column.Labelled, bit));
            if (labelled)
            {
                answer.Labels[answer.Times.Count] = state.Labels[(int)column[bit]];
            }

            var own = forecasts.AsSpan(bit * Models.Length, Models.Length);
            answer.Names.TryAdd(station, state.Stations.Names[station]);
            answer.Stations.Add(station);
            answer.Times.Add(report.Time);
            answer.Values.Add(labelled ? double.NaN : resolution.ToValue(column[bit]));
            answer.States.Add(Bits.Has(outside, bit) ? ReportState.OutOfRange : Bits.Has(barred, bit)
                ? ReportState.Excluded : ReportState.Usable);
            answer.Anchor.Add(own.IsEmpty ? float.NaN : (float)(own[0] * resolution.Step));
            answer.Expected.Add((float)(Nearest(own, column[bit]) * resolution.Step));
        }
    }

    // Slices come by rising lead. Lead 0 is left out, because an analysis may have drawn on the very report.
    private void FindForecasts(TileState state, TileVariable variable, Slice report, ulong stations, double[] forecasts)
    {
        Array.Fill(forecasts, double.NaN);
        var (first, last) = (report.Time - variable.Rules.Tolerance, report.Time + variable.Rules.Tolerance);
        for (var model = 0; model < Models.Length; model++)
        {
            var lacking = stations;
            for (var day = Days.Of(first); day <= Days.Of(last); day++)
            {
                var page = state.FindPage(variable.Models.GetValueOrDefault(Models[model]), day, report.Page.Block);
                foreach (var slice in page is null ? [] : page.Between(first, last))
                {
                    foreach (var bit in new Bits(slice.Lead is > 0 and <= LongestLead ? lacking & slice.Present : 0))
                    {
                        var ticks = slice.Value is { } value && Bits.Has(value.Present & ~value.Labelled, bit)
                            ? value[bit]
                            : MeanOfMembers(state, slice, bit);
                        forecasts[bit * Models.Length + model] = ticks ?? double.NaN;
                        lacking &= ticks is null ? ulong.MaxValue : ~(1UL << bit);
                    }
                }
            }
        }
    }
}
