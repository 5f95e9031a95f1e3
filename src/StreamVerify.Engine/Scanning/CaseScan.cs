using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Scanning;

/// <summary>Walks the stored cases of one model and variable, a slice at a time, with what a query sets beside each.</summary>
internal sealed class CaseScan
{
    private readonly TileState state;
    private readonly Selection selection;
    private readonly ulong[] stationMasks;
    private readonly SeriesQuery query;
    private readonly SummaryPlan plan;
    private readonly CaseFiller filler;
    private readonly (Rival Rival, HashSet<int> Leads, UInt128 NeverForecasts)[] rivals;
    private readonly Page?[] rivalPages;
    private readonly Slice?[] rivalSlices;
    private readonly Observed persisted = new();
    private readonly Observation persistedReport = new();
    private readonly Case rivalCase = new();
    private readonly Forecast reference = new();
    private readonly Forecast climate = new();
    private readonly Forecast previous = new();
    private readonly List<Slice> climates = [];
    private readonly bool usesClimatology;
    private Slice? referenceSlice;

    public CaseScan(TileState state, Selection selection, ulong[] stationMasks, SeriesQuery query)
    {
        (this.state, this.selection, this.stationMasks, this.query) = (state, selection, stationMasks, query);
        (plan, filler, Source) = (query.Plan(), new CaseFiller(state), CaseSource.For(state, query));
        rivals = Array.ConvertAll(query.Rivals, rival => (rival, rival.Leads.ToHashSet(), ~plan.Supported(rival.Fullest())));
        (rivalPages, rivalSlices) = (new Page?[rivals.Length], new Slice?[rivals.Length]);
        usesClimatology = query.Request.HasClimatology && (plan.NeedsClimatology || query.Reference == SeriesQuery.Climatology);
        rivalCase.Observation = Pair.Observation;
    }

    public CaseSource Source { get; }

    /// <summary>The observations of the current slice.</summary>
    public Observed Observed { get; } = new();

    /// <summary>The case that <see cref="Load"/> last filled.</summary>
    public Case Pair { get; } = new();

    public long ValuesRead { get; private set; }

    public List<int> DaysFrom(int first) =>
        Source.DaysOf(query.Model, Math.Max(first, selection.FirstDay), selection.LastDay).FindAll(selection.HasDay);

    /// <summary>Each slice of the day that has selected pairs, with their stations.</summary>
    public IEnumerable<(Slice Slice, ulong Stations)> Slices(int day)
    {
        state.Archive.RequireForecasts(day);
        for (var block = 0; block < stationMasks.Length; block++)
        {
            if (stationMasks[block] == 0 || Source.PageOf(query.Model, day, block) is not { } page)
            {
                continue;
            }

            for (var i = 0; i < rivals.Length; i++)
            {
                rivalPages[i] = Source.PageOf(rivals[i].Rival.Model, day, block);
            }

            var referencePage = query.Reference is null or SeriesQuery.Persistence or SeriesQuery.Climatology
                ? null
                : Source.PageOf(query.Reference, day, block);
            foreach (var slice in page.Slices)
            {
                ValuesRead += Bits.Count(slice.Present) * slice.Columns.Length;
                if (selection.Has(slice.Time, slice.Lead)
                    && Prepare(slice, slice.Present & stationMasks[block], referencePage) is var stations and not 0)
                {
                    yield return (slice, stations);
                }
            }
        }

        state.Cache.Trim();
    }

    /// <summary>The stations of the current slice whose case is one number against another and nothing more.</summary>
    public ulong Plain(Slice slice) =>
        query.Reference is null && !usesClimatology && !plan.NeedsPreviousRun
            && Array.TrueForAll(rivalSlices, rival => rival is null || rival.OnlyValue is not null)
            ? Source.Plain(slice, Observed)
            : 0;

    /// <summary>Fills <see cref="Pair"/>, and returns the parts of the plan that it may feed, and its reference forecast.</summary>
    public (UInt128 Parts, Forecast? Reference) Load(Slice slice, int station)
    {
        Source.Fill(Pair.Forecast, slice, station);
        Source.Fill(Pair.Observation, Observed, station);
        Pair.Climatology = rivalCase.Climatology = usesClimatology ? Climate(station) : null;
        Pair.PreviousRun = rivalCase.PreviousRun = plan.NeedsPreviousRun ? PreviousRun(slice, station) : null;
        var parts = UInt128.MaxValue;
        for (var i = 0; i < rivals.Length; i++)
        {
            if (rivalSlices[i] is { } rival)
            {
                Source.Fill(rivalCase.Forecast, rival, station);
                parts &= plan.Supported(rivalCase) | rivals[i].NeverForecasts;
            }
        }

        return (parts, query.Reference switch
        {
            null => null,
            SeriesQuery.Climatology => Pair.Climatology,
            SeriesQuery.Persistence => Persisted(station),
            _ => Filled(reference, referenceSlice, station),
        });
    }

    private ulong Prepare(Slice slice, ulong stations, Page? referencePage)
    {
        var block = slice.Page.Block;
        for (var i = 0; i < rivals.Length; i++)
        {
            var hasSay = rivals[i].Leads.Contains(slice.Lead);
            rivalSlices[i] = hasSay ? rivalPages[i]?.Find(slice.Second, slice.Lead) : null;
            stations &= hasSay ? rivalSlices[i]?.Present ?? 0 : ulong.MaxValue;
        }

        if (stations == 0)
        {
            return 0;
        }

        Source.Observe(slice.Time, block, stations, Observed);
        stations &= Source.Paired(slice, Observed);
        referenceSlice = referencePage?.Find(slice.Second, query.ReferenceIsAnalysis ? 0 : slice.Lead);
        if (query.Reference == SeriesQuery.Persistence)
        {
            var sameHour = Source.Variable.Rules.Settings.Persistence == PersistenceRule.SameHour;
            var back = sameHour ? (slice.Lead + Days.Seconds - 1L) / Days.Seconds * Days.Seconds : slice.Lead;
            state.Archive.RequireReports(Source.Variable, slice.Time - back);
            Source.Observe(slice.Time - back, block, stations, persisted);
        }

        if (usesClimatology)
        {
            climates.Clear();
            climates.AddRange(
                ClimateCalendar.Describing(slice.Time)
                    .Select(time => state.FindSlice(Source.Variable.Climatology, time, 0, block))
                    .OfType<Slice>());
        }

        return stations;
    }

    private Forecast? Climate(int station)
    {
        foreach (var entry in climates)
        {
            if (Bits.Has(entry.Present, station))
            {
                filler.Fill(climate, entry, station);
                return climate;
            }
        }

        return null;
    }

    private Forecast? PreviousRun(Slice slice, int station)
    {
        foreach (var earlier in slice.Page.Between(slice.Time, slice.Time))
        {
            if (earlier.Lead > slice.Lead && Filled(previous, earlier, station) is { } found)
            {
                return found;
            }
        }

        return null;
    }

    private Forecast? Persisted(int station)
    {
        if (!Bits.Has(persisted.Present, station))
        {
            return null;
        }

        Source.Fill(persistedReport, persisted, station);
        reference.Clear();
        (reference.Value, reference.Label, reference.Wind, reference.Certain) =
            (persistedReport.Value, persistedReport.Label, persistedReport.Wind, true);
        return reference;
    }

    private Forecast? Filled(Forecast forecast, Slice? slice, int station)
    {
        if (slice is null || !Bits.Has(slice.Present, station))
        {
            return null;
        }

        Source.Fill(forecast, slice, station);
        forecast.Certain = forecast == reference && query.ReferenceIsCertain;
        return forecast;
    }
}
