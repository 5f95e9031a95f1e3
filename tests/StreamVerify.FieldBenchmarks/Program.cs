// Times the field methods and prints Markdown. Usage: dotnet run -c Release -- [FOLDER OF THE ICP PAIR]
// PYTHON names an interpreter that has SciPy. The exit code is 1 if its answers differ from ours.
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;
using StreamVerify.Scores;

const int Columns = 1800, Rows = 1060, Repeats = 5;
const double Tolerance = 1e-5;
double[] thresholds = [0.5, 1, 2, 5, 10];
int[] scales = [1, 3, 5, 11, 21, 41, 81, 161];
var (forecast, observed) = (Showers(6, 1.1), Showers(0, 1));
var options = new FieldOptions { Methods = FieldMethods.Fss, Events = [.. thresholds.Select(AtLeast)], Scales = scales };
FieldComparison Compare(FieldOptions asked, bool parallel) => FieldComparison.Run(
    new(new(Columns, Rows, forecast), new(Columns, Rows, observed)), asked, null, parallel ? Parallel.Invoke : null);

var peer = SciPy();
var (peerWall, peerCpu) = (peer.GetProperty("wall").GetDouble(), peer.GetProperty("cpu").GetDouble());
var difference = Compare(options, false).Sums.Score("fss")
    .Select((row, i) => Math.Abs(row.Value!.Value - peer.GetProperty("fss")[i].GetDouble())).Max();
Console.WriteLine($"Synthetic showers on {Columns} × {Rows} cells, {thresholds.Length} thresholds and {scales.Length} scales.");
Console.WriteLine($"The best of {Repeats} runs, from arrays in memory. The two routes' scores differ by at most {difference:0.0e0}.\n");
Console.WriteLine("| Fractions skill score | Elapsed ms | CPU ms | Times as fast, elapsed | By CPU |\n|---|---|---|---|---|");
foreach (var (name, (wall, cpu)) in new[]
{
    ($"SciPy {peer.GetProperty("version")} `uniform_filter`, float32", (peerWall, peerCpu)),
    ("StreamVerify, one thread", Time(() => Compare(options, false))),
    ($"StreamVerify, {Environment.ProcessorCount} threads", Time(() => Compare(options, true))),
})
{
    Console.WriteLine($"| {name} | {wall * 1000:0} | {cpu * 1000:0} | {peerWall / wall:0.0} | {peerCpu / cpu:0.0} |");
}

Console.WriteLine("\n| Window, cells | CPU ms | CPU ns per window |\n|---|---|---|");
var windows = new Neighbourhoods(new(new(Columns, Rows, forecast), new(Columns, Rows, observed)), AtLeast(1));
foreach (var scale in new[] { 1, 5, 21, 81, 321, 641 })
{
    var cpu = Time(() => Enumerable.Repeat(scale, 20).Select(side => windows.Fractions(side)).ToList()).Cpu / 20;
    Console.WriteLine($"| {scale} | {cpu * 1000:0.00} | {cpu * 1e9 / (Columns - scale + 1) / (Rows - scale + 1):0.00} |");
}

Console.WriteLine("\n| Other methods, one thread | Elapsed ms | CPU ms |\n|---|---|---|");
Report("Continuous and yes/no scores at all scales", () => Compare(options with { Methods = FieldMethods.Amounts | FieldMethods.Table }, false));
Report("Neighbourhood probabilities", () => Compare(options with { Methods = FieldMethods.Probability }, false));
Report("Intensity-scale skill", () => Compare(options with { Methods = FieldMethods.Haar }, false));
if (args is [var folder])
{
    var icp = new FieldPair(Matrix(Path.Combine(folder, "wrf4ncar0531.csv")), Matrix(Path.Combine(folder, "obs0601.csv")));
    foreach (var threshold in new[] { 0.1, 1, 5 })
    {
        var areas = new ContiguousRainAreas(icp, AtLeast(threshold)).Areas.Count;
        Report($"CRA on the ICP pair, ≥ {threshold} mm/h, {areas} areas", () => new ContiguousRainAreas(icp, AtLeast(threshold)));
    }
}
else
{
    Console.WriteLine("\nCRA was not timed: name the folder that holds the ICP pair, wrf4ncar0531.csv and obs0601.csv.");
}

return difference <= Tolerance ? 0 : 1;

static Event AtLeast(double value) => new(Comparison.AtLeast, Resolution.Default.ToTicks(value));

static void Report(string name, Func<object> work)
{
    var (wall, cpu) = Time(work);
    Console.WriteLine($"| {name} | {wall * 1000:0} | {cpu * 1000:0} |");
}

static (double Wall, double Cpu) Time(Func<object> work)
{
    var best = (Wall: double.MaxValue, Cpu: double.MaxValue);
    for (var run = 0; run < Repeats; run++)
    {
        var (clock, before) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        GC.KeepAlive(work());
        best = (Math.Min(best.Wall, clock.Elapsed.TotalSeconds), Math.Min(best.Cpu, (Environment.CpuUsage.TotalTime - before).TotalSeconds));
    }

    return best;
}

// The same seeded showers each time, each moved by chance and scaled, in sixteenths so that no value is near a threshold but off it.
static float[] Showers(double displacement, double strength)
{
    var (random, values) = (new Random(1), new float[Columns * Rows]);
    for (var shower = 0; shower < 900; shower++)
    {
        double Place(int side) => random.Next(side) + (displacement * (random.NextDouble() - 0.3) * 4);
        var (x, y, radius, peak) = (Place(Columns), Place(Rows), 3 + random.Next(18), strength * -5 * Math.Log(1 - random.NextDouble()));
        for (var row = Math.Max(0, (int)y - (3 * radius)); row < Math.Min(Rows, y + (3 * radius)); row++)
        {
            for (var column = Math.Max(0, (int)x - (3 * radius)); column < Math.Min(Columns, x + (3 * radius)); column++)
            {
                var distance = double.Hypot(column - x, row - y) / radius;
                values[(row * Columns) + column] += (float)(Math.Floor(16 * peak * Math.Exp(-distance * distance)) / 16);
            }
        }
    }

    return values;
}

static Field Matrix(string path)
{
    var lines = File.ReadAllLines(path);
    float[] values = [.. lines.SelectMany(line => line.Split(',')).Select(cell => float.Parse(cell, CultureInfo.InvariantCulture))];
    return new(values.Length / lines.Length, lines.Length, values);
}

JsonElement SciPy()
{
    var path = Path.GetTempFileName();
    try
    {
        File.WriteAllBytes(path, MemoryMarshal.AsBytes<float>([.. forecast, .. observed]));
        string[] arguments =
        [
            Path.Combine(AppContext.BaseDirectory, "fss_scipy.py"), path, $"{Columns}", $"{Rows}", JsonSerializer.Serialize(thresholds),
            JsonSerializer.Serialize(scales), $"{Repeats}",
        ];
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3", arguments);
        start.RedirectStandardOutput = true;
        using var python = Process.Start(start)!;
        var output = python.StandardOutput.ReadToEnd();
        python.WaitForExit();
        return python.ExitCode == 0 ? JsonElement.Parse(output) : throw new IOException("SciPy failed: install python3-scipy, or set PYTHON.");
    }
    finally
    {
        File.Delete(path);
    }
}
