using static StreamVerify.Engine.Quality.Wording;

namespace StreamVerify.Engine.Quality;

internal readonly record struct Flag(Report Report, QualityCheck Check, string Detail);

/// <summary>
/// The two steps of Bougeault's survey for the WGNE (2002, section 3.2): gross errors first, then large departures from
/// the forecasts that the neighbours do not bear out. A flag depends only on the values within <see cref="Margin"/> of it.
/// </summary>
internal sealed class QualityChecks(CheckLimits limits, ReportSheet sheet, Network network)
{
    private const int Hour = 3600;
    private const int StuckReports = 6;
    private const int StuckGap = 12 * Hour;
    private const int SpikeGap = 6 * Hour;
    private const int NeighbourReach = Hour;
    private const int FewestNeighbours = 2;

    /// <summary>In seconds.</summary>
    public static int Margin(CheckLimits limits) => Math.Max((StuckReports - 1) * StuckGap, limits.StuckFor + StuckGap);

    /// <summary>The station's flags from one time up to another, in time order.</summary>
    public List<Flag> FlagsOf(string station, long from, long to)
    {
        var flags = new List<Flag>();
        var track = sheet.Tracks.GetValueOrDefault(station) ?? [];
        for (int i = 0, spellStart = 0, spellEnd = 0; i < track.Count && track[i].Time < to; i++)
        {
            (spellStart, spellEnd) = i < spellEnd ? (spellStart, spellEnd) : (i, EndOfSpell(track, i));
            var report = track[i];
            if (report.Time < from)
            {
                continue;
            }

            if (report.State == ReportState.OutOfRange)
            {
                var (low, high) = limits.Range.GetValueOrDefault();
                Note(QualityCheck.Range, $"{Show(report.Value)} lies outside the physical range of {Amount(low, null)} to {Show(high)}");
                Note(QualityCheck.Unit, UnitMistake(report));
            }
            else if (report.IsPlausible)
            {
                var departure = Departure(station, report);
                Note(QualityCheck.Unit, departure is null ? null : UnitMistake(report));
                Note(QualityCheck.Spike, Spike(station, track, i));
                Note(QualityCheck.Stuck, Stuck(track, spellStart, spellEnd));
                Note(QualityCheck.Departure, departure);
            }

            void Note(QualityCheck check, string? detail)
            {
                if (detail is not null)
                {
                    flags.Add(new Flag(report, check, detail));
                }
            }
        }

        return flags;
    }

    private static int EndOfSpell(List<Report> track, int start)
    {
        var end = start + 1;
        while (end < track.Count && track[end].Value == track[start].Value && track[end].Time - track[end - 1].Time <= StuckGap)
        {
            end++;
        }

        return end;
    }

    /// <summary>How far a report stands out from both of those beside it; NaN without them.</summary>
    private static double Excursion(List<Report> track, int i)
    {
        if (i == 0 || i + 1 == track.Count || !track[i].IsPlausible || !Adjoins(track[i - 1]) || !Adjoins(track[i + 1]))
        {
            return double.NaN;
        }

        var (rise, fall) = (track[i].Value - track[i - 1].Value, track[i].Value - track[i + 1].Value);
        return rise * fall > 0 ? Math.MinMagnitude(rise, fall) : 0;

        bool Adjoins(Report other) => other.IsPlausible && Math.Abs(other.Time - track[i].Time) <= SpikeGap;
    }

    /// <summary>Whether one neighbour has a good part of the same anomaly, or two have a marked one of the same sign.</summary>
    private static bool IsShared(double own, double[] others, double limit) =>
        others.Any(other => other / own >= 0.4) || others.Count(other => other * Math.Sign(own) >= limit / 2) >= 2;

    private string Show(double value) => Amount(value, limits.Unit);

    private string? Stuck(List<Report> track, int start, int end) =>
        limits.StuckFor > 0 && end - start >= StuckReports && track[end - 1].Time - track[start].Time >= limits.StuckFor
            && !limits.IsAtRest(track[start].Value)
            ? $"the sensor has repeated {Show(track[start].Value)} for at least {Span(limits.StuckFor)}"
            : null;

    private string? Spike(string station, List<Report> track, int i)
    {
        var (report, excursion) = (track[i], Excursion(track, i));
        if (!(Math.Abs(excursion) > limits.Spike) || Math.Abs(report.Departure) < Math.Abs(excursion) / 2)
        {
            return null;
        }

        return IsShared(excursion, Around(station, report.Time, Excursion), limits.Spike)
            || IsShared(excursion, DeparturesAround(station, report.Time), limits.Spike)
            ? null
            : $"{Show(report.Value)} is {Show(Math.Abs(excursion))} {(excursion > 0 ? "above" : "below")} the reports before and after it";
    }

    private string? Departure(string station, Report report)
    {
        var departure = report.Departure;
        if (!(Math.Abs(departure) > limits.Departure))
        {
            return null;
        }

        // Where the forecast is poor all round, it is no yardstick for one station.
        var others = DeparturesAround(station, report.Time);
        var poorAllRound = Robust.MedianOf(others.Select(Math.Abs)) > limits.Departure / 4;
        return others.Length < FewestNeighbours || poorAllRound || IsShared(departure, others, limits.Departure)
            ? null
            : $"{Show(report.Value)} is {Show(Math.Abs(departure))} {(departure > 0 ? "above" : "below")} the forecasts, "
                + $"which {others.Length} neighbours do not bear out";
    }

    private string? UnitMistake(Report report)
    {
        var (low, high) = limits.Range ?? (double.MinValue, double.MaxValue);
        var readings = limits.Mistakes.Select(mistake => (mistake.Unit, Value: mistake.Convert(report.Value)))
            .Where(r => r.Value >= low && r.Value <= high);

        // Without a forecast, only a value far beyond the range says which unit it is in.
        var likely = float.IsNaN(report.Expected)
            ? readings.Where(_ => report.Value > high + (high - low) / 2 || report.Value < low - (high - low) / 2)
            : readings.Where(r => Math.Abs(r.Value - report.Expected) <= limits.Departure / 3)
                .OrderBy(r => Math.Abs(r.Value - report.Expected));
        return likely.Select(r => $"{Amount(report.Value, null)} is probably in {r.Unit}, and so means {Show(r.Value)}").FirstOrDefault();
    }

    private double[] DeparturesAround(string station, long time) => Around(station, time, (track, i) => track[i].Departure);

    private double[] Around(string station, long time, Func<List<Report>, int, double> measure) =>
    [
        .. network.NeighboursOf(station).Select(sheet.Tracks.GetValueOrDefault).OfType<List<Report>>()
            .Select(track => ReportSheet.Nearest(track, time, NeighbourReach) is >= 0 and var i ? measure(track, i) : double.NaN)
            .Where(value => !double.IsNaN(value)).Take(Network.Consulted),
    ];
}
