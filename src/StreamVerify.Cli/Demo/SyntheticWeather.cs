using StreamVerify.Contracts;

namespace StreamVerify.Cli.Demo;

/// <summary>
/// Synthetic observations and forecasts for the demo, with four faults planted shortly before <c>now</c> that last from
/// then on. Times are epoch seconds. What is written depends only on the seed, <c>now</c> and the time asked for, and any
/// thread may ask.
/// </summary>
internal sealed class SyntheticWeather(int seed, long now)
{
    public const int ObservationInterval = 6 * Hour;
    public const int RunInterval = 12 * Hour;

    /// <summary>The drifting thermometer's error from <c>now</c> on, in K.</summary>
    public const double FullDrift = 5;

    /// <summary>What the stuck gauge reports, in mm.</summary>
    public const double StuckRain = 2.4;

    /// <summary>The temperature bias that the upgrade brings, in K.</summary>
    public const double UpgradeBias = -1.8;

    private const int Hour = 3600;
    private const int Day = 24 * Hour;
    private const double UpgradeNoise = 1.2;
    private const double StationBias = 0.35;
    private const double MissingFraction = 0.01;

    private static readonly SyntheticStation[] Stations = [.. SyntheticStation.All];
    private static readonly string[] Ids = [.. Stations.Select(station => station.Id)];
    private static readonly Slot[] Members = [.. Enumerable.Range(0, 10).Select(Slot.Member)];
    private static readonly int[] ThreeDays = [.. Enumerable.Range(1, 12).Select(step => step * ObservationInterval)];

    private static readonly SyntheticModel Global = new("global", 0, 0.33, 0.07, [.. ThreeDays, 4 * Day, 5 * Day]);
    private static readonly SyntheticModel Regional = new("regional", 1, 0.23, 0.115, ThreeDays);
    private static readonly SyntheticModel Ensemble = new("ensemble", 2, 0.32, 0.06, [12 * Hour, Day, 2 * Day, 3 * Day]);

    private static readonly Variable Temperature = new("t2m", "degC");
    private static readonly Variable Rain = new("tp6h", "mm");
    private static readonly Variable WindSpeed = new("ws10m", "m/s");
    private static readonly Variable WindDirection = new("wd10m", "deg");
    private static readonly Variable[] Variables = [Temperature, Rain, WindSpeed, WindDirection];

    private readonly StationRecord[] network = Array.ConvertAll(Stations, station => station.ToRecord());
    private readonly Atmosphere atmosphere = new(Source(seed, 0));
    private readonly Noise outages = Source(seed, 1);
    private readonly Noise biases = Source(seed, 2);
    private readonly Noise upgrade = Source(seed, 3);

    /// <summary>The station whose t2m warms steadily from <see cref="DriftStart"/> until <c>now</c>.</summary>
    public string DriftingThermometer { get; } = IdOf("Frankfurt");

    public long DriftStart => now - (6 * Day);

    /// <summary>The station whose tp6h is <see cref="StuckRain"/> from <see cref="StuckSince"/> on.</summary>
    public string StuckGauge { get; } = IdOf("Reims");

    public long StuckSince => now - (3 * Day);

    /// <summary>The model whose t2m is colder and noisier in runs issued from <see cref="UpgradeTime"/> on.</summary>
    public string UpgradedModel { get; } = Regional.Name;

    public long UpgradeTime => now - (6 * Day);

    /// <summary>The model that issues no run after <see cref="LateSince"/>.</summary>
    public string LateModel { get; } = Ensemble.Name;

    public long LateSince => now - (60 * Hour);

    public void WriteStations(IRecordSink sink)
    {
        foreach (var station in network)
        {
            Require(sink.Add(station));
        }
    }

    /// <summary>One block per variable, without the few stations that missed this report.</summary>
    public void WriteObservations(long validTime, IRecordSink sink)
    {
        RequireMultiple(validTime, ObservationInterval);
        var weather = Weather(validTime, element => atmosphere.Truth(element, validTime));
        var (drifting, stuck) = (Array.IndexOf(Ids, DriftingThermometer), Array.IndexOf(Ids, StuckGauge));
        weather[Temperature][drifting] += FullDrift * Math.Clamp((double)(validTime - DriftStart) / (now - DriftStart), 0, 1);
        if (validTime >= StuckSince)
        {
            weather[Rain][stuck] = StuckRain;
        }

        int[] reporting = [.. Enumerable.Range(0, Ids.Length)
            .Where(s => s == drifting || s == stuck || outages.For(validTime).For(s).Uniform >= MissingFraction)];
        foreach (var variable in Variables)
        {
            Require(sink.Add(new ValueBlock
            {
                Kind = RecordKind.Observation,
                Variable = variable.Name,
                Unit = variable.Unit,
                Stations = Array.ConvertAll(reporting, s => Ids[s]),
                Time = validTime,
                Leads = [0],
                Slots = [Slot.Value],
                Values = Array.ConvertAll(reporting, s => Round(weather[variable][s])),
            }));
        }
    }

    /// <summary>One block per model and variable. The ensemble runs at 00 UTC only.</summary>
    public void WriteRuns(long issued, IRecordSink sink)
    {
        RequireMultiple(issued, RunInterval);
        WriteSingleRun(Global, issued, sink);
        WriteSingleRun(Regional, issued, sink);
        if (issued % Day == 0 && issued <= LateSince)
        {
            WriteEnsembleRun(issued, sink);
        }
    }

    private void WriteSingleRun(SyntheticModel model, long issued, IRecordSink sink)
    {
        var leads = Array.ConvertAll(model.Leads, lead =>
        {
            var weather = Weather(issued + lead, element => atmosphere.Forecast(model, element, issued, lead));
            AddModelErrors(weather[Temperature], model, issued, lead);
            return weather;
        });
        foreach (var variable in Variables)
        {
            Write(sink, model, variable, issued, [Slot.Value], [.. leads.Select(weather => weather[variable])]);
        }
    }

    private void WriteEnsembleRun(long issued, IRecordSink sink)
    {
        Write(sink, Ensemble, Temperature, issued, Members, [.. Ensemble.Leads.SelectMany(lead => atmosphere
            .Members(Ensemble, Element.Warmth, issued, lead, Members.Length)
            .Select(warmth => AddModelErrors(Temperatures(issued + lead, warmth), Ensemble, issued, lead)))]);
        Write(sink, Ensemble, Rain, issued, Members, [.. Ensemble.Leads.SelectMany(lead => atmosphere
            .Members(Ensemble, Element.Wetness, issued, lead, Members.Length)
            .Select(wetness => Rainfall(issued + lead, wetness)))]);
    }

    /// <summary>Each model's lasting bias at each station, and the bad upgrade.</summary>
    private double[] AddModelErrors(double[] temperatures, SyntheticModel model, long issued, int lead)
    {
        var upgraded = model.Name == UpgradedModel && issued >= UpgradeTime;
        var (bias, scatter) = (biases.For(model.Number), upgrade.For(issued).For(lead));
        for (var s = 0; s < temperatures.Length; s++)
        {
            temperatures[s] += (StationBias * bias.For(s).Normal) + (upgraded ? UpgradeBias + (UpgradeNoise * scatter.For(s).Normal) : 0);
        }

        return temperatures;
    }

    private static Dictionary<Variable, double[]> Weather(long time, Func<Element, double[]> anomalies)
    {
        var (east, north, summer) = (anomalies(Element.EastWind), anomalies(Element.NorthWind), Climate.Summer(time));
        var (speeds, directions) = (new double[Stations.Length], new double[Stations.Length]);
        for (var s = 0; s < Stations.Length; s++)
        {
            (speeds[s], var direction) = Climate.Wind(Stations[s], summer, east[s], north[s]);
            directions[s] = Math.Round(direction) % 360;
        }

        return new()
        {
            [Temperature] = Temperatures(time, anomalies(Element.Warmth)),
            [Rain] = Rainfall(time, anomalies(Element.Wetness)),
            [WindSpeed] = speeds,
            [WindDirection] = directions,
        };
    }

    private static double[] Temperatures(long time, double[] warmth)
    {
        var summer = Climate.Summer(time);
        return [.. Stations.Select((station, s) => Climate.Temperature(station, time, summer, warmth[s]))];
    }

    private static double[] Rainfall(long time, double[] wetness)
    {
        var summer = Climate.Summer(time);
        return [.. Stations.Select((station, s) => Climate.Rain(station, summer, wetness[s]))];
    }

    /// <summary>Sends maps of all stations, given by lead and then by slot, as one block.</summary>
    private static void Write(IRecordSink sink, SyntheticModel model, Variable variable, long issued, Slot[] slots, double[][] maps)
    {
        var values = new double[Ids.Length * maps.Length];
        for (var map = 0; map < maps.Length; map++)
        {
            for (var s = 0; s < Ids.Length; s++)
            {
                values[(s * maps.Length) + map] = Round(maps[map][s]);
            }
        }

        Require(sink.Add(new ValueBlock
        {
            Kind = RecordKind.Forecast,
            Model = model.Name,
            Variable = variable.Name,
            Unit = variable.Unit,
            Stations = Ids,
            Time = issued,
            Leads = model.Leads,
            Slots = slots,
            Values = values,
        }));
    }

    /// <summary>To tenths, as stations report. Adding zero turns -0 into 0.</summary>
    private static double Round(double value) => (Math.Round(value * 10) / 10) + 0.0;

    private static Noise Source(int seed, int purpose) => new Noise(0).For(seed).For(purpose);

    private static string IdOf(string town) => Stations.Single(station => station.Name == town).Id;

    private static void RequireMultiple(long time, int interval)
    {
        if (time % interval != 0)
        {
            throw new ArgumentOutOfRangeException(nameof(time), time, $"The time must be a multiple of {interval / Hour} hours.");
        }
    }

    private static void Require(Refusal? refusal)
    {
        if (refusal is not null)
        {
            throw new InvalidOperationException($"The demo's synthetic weather was refused: {refusal.Reason}");
        }
    }

    private sealed record Variable(string Name, string Unit);
}
