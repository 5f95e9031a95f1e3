using StreamVerify.Engine.Quality;

namespace StreamVerify.Engine.Alerts;

/// <summary>
/// A shift test for each station of one variable, on its reports' departures from one model, less what the stations
/// around it share. So a change in the model or the weather is not laid at a station's door. The properties are stored.
/// </summary>
internal sealed class StationBiases
{
    private const int FewestNeighbours = 3;
    private const int FewestForNetwork = 5;
    private const int FewestForUnrest = 10;
    private const int UsualMemory = 45;

    public required string Model { get; init; }

    /// <summary>The tests have taken in everything before this time.</summary>
    public long Settled { get; set; }

    public Dictionary<string, Watched> Stations { get; init; } = [];

    public StationBiases Copy() => new()
    {
        Model = Model,
        Settled = Settled,
        Stations = Stations.ToDictionary(station => station.Key, station => station.Value.Copy()),
    };

    /// <summary>Takes in the sheet's reports from <see cref="Settled"/> up to a time, as means over quarters of a day.</summary>
    public void Advance(ReportSheet sheet, Network network, long to, double smallestSd)
    {
        foreach (var name in sheet.Tracks.Keys.Where(name => !Stations.ContainsKey(name)))
        {
            Stations[name] = new Watched(new ShiftTest { LastTime = Settled }, new double[ShiftTest.Phases], new int[ShiftTest.Phases]);
        }

        var names = Stations.Keys.ToArray();
        var places = names.Index().ToDictionary(name => name.Item, name => name.Index);
        var watched = Array.ConvertAll(names, name => Stations[name]);
        var tracks = Array.ConvertAll(names, name => sheet.Tracks.GetValueOrDefault(name) ?? []);
        var neighbours = Array.ConvertAll(names, name =>
            network.NeighboursOf(name).Where(places.ContainsKey).Take(Network.Consulted).Select(other => places[other]).ToArray());
        var (read, errors) = (new int[names.Length], new double[names.Length]);
        for (; Settled < to; Settled += ShiftTest.Phase)
        {
            for (var s = 0; s < names.Length; s++)
            {
                errors[s] = MeanError(tracks[s], ref read[s]);
            }

            Step(watched, neighbours, errors, smallestSd);
        }

        Stations.Where(station => Settled - station.Value.Test.LastTime > ShiftTest.LongestShift).ToList()
            .ForEach(station => Stations.Remove(station.Key));
    }

    private double MeanError(List<Report> track, ref int read)
    {
        var (sum, count) = (0.0, 0);
        for (; read < track.Count && track[read].Time < Settled + ShiftTest.Phase; read++)
        {
            if (track[read] is { State: ReportState.Usable } report && report.Time >= Settled
                && double.IsFinite(report.Value - report.Anchor))
            {
                (sum, count) = (sum + report.Value - report.Anchor, count + 1);
            }
        }

        return sum / count;
    }

    private void Step(Watched[] watched, int[][] neighbours, double[] errors, double smallestSd)
    {
        var (phase, count) = (ShiftTest.PhaseOf(Settled), watched.Length);
        var (anomalies, residuals, excuses, scores) = (new double[count], new double[count], new double[count], new double[count]);
        for (var s = 0; s < count; s++)
        {
            anomalies[s] = watched[s].Anomaly(phase, errors[s]);
        }

        var everywhere = anomalies.Count(double.IsFinite) >= FewestForNetwork ? Robust.MedianOf(anomalies) : 0;
        Span<double> around = stackalloc double[Network.Consulted];
        for (var s = 0; s < count; s++)
        {
            var present = 0;
            foreach (var other in neighbours[s])
            {
                if (!double.IsNaN(anomalies[other]))
                {
                    around[present++] = anomalies[other];
                }
            }

            // Too few neighbours cannot be subtracted, since a fault of theirs would pass to this station; but they can excuse it.
            var (nearby, isSparse) = (Robust.Median(around[..present]), neighbours[s].Length <= FewestNeighbours);
            residuals[s] = errors[s] - (isSparse ? everywhere : present >= FewestNeighbours ? nearby : double.NaN);
            excuses[s] = isSparse && present > 0 ? nearby - everywhere : 0;
            scores[s] = Math.Abs(watched[s].Test.Standardise(Settled, residuals[s], smallestSd));
        }

        // A bad run scatters the errors of all stations at once.
        var unrest = scores.Count(double.IsFinite) >= FewestForUnrest ? Math.Max(1, Robust.MadToSd * Robust.Median(scores)) : 1;
        for (var s = 0; s < count; s++)
        {
            if (!double.IsNaN(residuals[s]))
            {
                watched[s].Test.Add(Settled, residuals[s], smallestSd, new(unrest, excuses[s], Math.Sqrt(watched[s].Variance)));
            }
        }
    }

    /// <summary>A station's test, and its usual departure in each quarter of the day.</summary>
    internal sealed record Watched(ShiftTest Test, double[] Usual, int[] Counts)
    {
        /// <summary>Of the departures from the usual.</summary>
        public double Variance { get; set; }

        public Watched Copy() => this with { Test = Test.Copy(), Usual = [.. Usual], Counts = [.. Counts] };

        /// <summary>What the station tells its neighbours; NaN if it has no report or has shifted itself.</summary>
        public double Anomaly(int phase, double error)
        {
            if (double.IsNaN(error) || Test.Sign != 0)
            {
                return double.NaN;
            }

            var anomaly = error - Usual[phase];
            Counts[phase] = Math.Min(Counts[phase] + 1, UsualMemory);
            Usual[phase] += anomaly / Counts[phase];
            anomaly = Counts[phase] == 1 ? 0 : anomaly;
            Variance += (anomaly * anomaly - Variance) / Counts.Sum();
            return anomaly;
        }
    }
}
