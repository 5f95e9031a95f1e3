using System.CommandLine;
using StreamVerify.Cli.Input;
using StreamVerify.Formats.FieldPairs;
using StreamVerify.Formats.Grids;

namespace StreamVerify.Cli.Fields;

/// <summary>The fields of GRIB and NetCDF files, and the flags that say how they are read.</summary>
internal sealed class GridSources
{
    private static readonly string[] ForStations =
    [
        "--method", "--height-correction", "--grid-orography", "--grid-window", "--grid-event", "--grid-points",
    ];

    private readonly GridFlags flags;

    public GridSources(Command command)
    {
        flags = new GridFlags(command);
        foreach (var option in command.Options.Where(option => ForStations.Contains(option.Name)))
        {
            option.Hidden = true;
            option.Validators.Add(result =>
            {
                if (!result.Implicit)
                {
                    result.AddError($"{option.Name} is for matching grids to stations, which 'score' does.");
                }
            });
        }
    }

    public static bool Recognises(string path) => GridFiles.Recognises(path);

    public static List<FieldSource> Whole(string path, Action<string> warn) => Read([path], new GridOptions(), warn);

    public List<FieldSource> Forecasts(ParseResult parsed, string[] paths, Action<string> warn) => Read(paths, flags.Options(parsed), warn);

    /// <summary>In their own periods, which are summed to each forecast's later.</summary>
    public List<FieldSource> Observations(ParseResult parsed, string[] paths, Action<string> warn) =>
        paths.Length == 0 ? [] : Read(paths, flags.Options(parsed) with { Periods = [], MemberPrefix = null, Issued = null }, warn);

    private static List<FieldSource> Read(string[] paths, GridOptions options, Action<string> warn) =>
    [
        .. GridFiles.ReadFields(paths, options, warn)
            .Select(field => new FieldSource(field.Source, field.Variable, Describe(field), field.ReadValues)
        {
            Model = field.Model ?? "forecast",
            Unit = field.Unit,
            Issued = field.Issued,
            Valid = field.Valid,
            Period = field.Period,
            Member = field.Member,
        }),
    ];

    private static FieldGrid Describe(GridField field) => field.Grid is { Columns: > 0 } grid
        ? new(grid.Columns, grid.Rows, grid.Description, (column, row) => grid.Position(column, row), grid.Locate)
        : throw new CommandException(
            $"{field.Source}: its grid ({field.Grid}) has no columns, which windows need. Interpolate it to a regular one.");
}
