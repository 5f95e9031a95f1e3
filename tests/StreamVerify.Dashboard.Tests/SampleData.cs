using System.Globalization;
using System.Text;

namespace StreamVerify.Dashboard.Tests;

/// <summary>Synthetic files to which every diagram applies, with names that would do harm if they were taken for markup or formulas.</summary>
internal sealed class SampleData
{
    public const string Markup = "<img src=x onerror=window.pwned=1></script><!--";
    public const string Formula = "=1+1";
    public const string MarkupModel = "<b>eps</b>";
    public const int Days = 24;

    public static readonly string[] StationNames = ["01492", Markup, Formula];

    private static readonly DateTime Start = DateTime.UtcNow.Date.AddDays(-Days);

    public SampleData(TemporaryFolder folder)
    {
        var random = new Random(5);
        var observations = new StringBuilder("station,variable,time,value\n");
        var forecasts = new StringBuilder("model,station,variable,issued,lead,member,value\n");
        var invariant = CultureInfo.InvariantCulture;
        double Noise() => random.NextDouble() + random.NextDouble() - 1;
        foreach (var (station, day) in StationNames.SelectMany(station => Enumerable.Range(0, Days).Select(day => (station, day))))
        {
            var truth = (5 * Math.Sin(day / 2.0)) + Noise();
            observations.Append(invariant, $"{station},t2m,{Start.AddDays(day):s}Z,{truth:F1}\n");
            foreach (var lead in new[] { 24, 48 })
            {
                var issued = Start.AddDays(day).AddHours(-lead);
                forecasts.Append(invariant, $"det,{station},t2m,{issued:s}Z,{lead},,{truth + Noise():F1}\n");

                // The ensemble stops five days early, so it is late.
                for (var member = 0; member < 4 && day < Days - 5; member++)
                {
                    forecasts.Append(invariant, $"{MarkupModel},{station},t2m,{issued:s}Z,{lead},{member},{truth + (3 * Noise()):F1}\n");
                }
            }
        }

        string Table(string header, Func<string, int, string> row) => string.Join('\n', StationNames.Select(row).Prepend(header)) + "\n";
        Config = folder.Write("config.yaml", "variables:\n  t2m:\n    unit: degC\n    thresholds: [\"<=0\"]\n");
        Flags =
        [
            "--forecasts", folder.Write("forecasts.csv", forecasts.ToString()),
            "--observations", folder.Write("observations.csv", observations.ToString()),
            "--stations", folder.Write("stations.csv", Table("station,lat,lon,coast", (name, i) => $"{name},{59 + i},{6 + (3 * i)},{i == 0}")),
            "--climatology", folder.Write("climatology.csv", Table("station,variable,mean,sd", (name, _) => $"{name},t2m,0,4")),
        ];
    }

    public string Config { get; }

    public string[] Flags { get; }
}
