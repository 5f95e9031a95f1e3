using StreamVerify.Formats.Grids.Grib;
using StreamVerify.Formats.Grids.NetCdf;

namespace StreamVerify.Formats.Grids;

/// <summary>The fields of a set of files, and those that follow from them. Holds descriptions only.</summary>
internal sealed class FieldCatalog
{
    public const int MaxFields = 2_000_000;
    private const double Gravity = 9.80665;
    private readonly List<Layer> _stored = [];
    private readonly GridOptions _options;
    private readonly Action<string> _warn;

    public FieldCatalog(IEnumerable<string> paths, GridOptions options, Action<string> warn)
    {
        (_options, _warn) = (options, warn);
        var recent = new RecentFields();
        var grib = new GribFile(options, recent, warn);
        Dictionary<Grid, Grid> grids = [];
        foreach (var path in paths)
        {
            var member = Selection.MemberOf(path, options);
            _stored.AddRange(GridFiles.Blaming(path, () =>
            {
                var layers = GridFiles.FormatOf(path) switch
                {
                    BinaryFormat.Grib => grib.Layers(path),
                    BinaryFormat.NetCdf => new CfGrids(new NetCdfFile(path), options, recent, warn).Layers(),
                    _ => throw new InvalidDataException("it holds no fields: it is neither GRIB nor NetCDF"),
                };
                return layers.Take(MaxFields + 1 - _stored.Count).Select(layer => layer with
                {
                    Model = options.Model ?? layer.Model,
                    Member = member ?? layer.Member,
                    Grid = grids.TryAdd(layer.Grid, layer.Grid) ? layer.Grid : grids[layer.Grid],
                }).ToList();
            }));
            if (_stored.Count > MaxFields)
            {
                throw new InputException($"{path}: the files hold more than {MaxFields} fields. Give fewer at a time.");
            }
        }
    }

    /// <summary>The selected fields, in an order in which each stored one is decoded about once.</summary>
    /// <param name="selection">What is wanted.</param>
    /// <param name="areAnalyses">Whether amounts may be joined across reference times.</param>
    public List<Layer> Fields(Selection selection, bool areAnalyses)
    {
        var layers = _stored
            .GroupBy(layer => (layer.Model, layer.Parameter, layer.Member, layer.Issued, layer.Valid, layer.Period, layer.Grid))
            .Select(Latest).ToList();
        var amounts = layers.Where(IsAmount)
            .GroupBy(layer => (layer.Model, layer.Parameter, layer.Member, layer.Grid, areAnalyses ? null : layer.Issued))
            .SelectMany(series => Amounts.Of(series, selection.PeriodsOf(series.Key.Parameter), _warn));
        var winds = layers.Where(layer => !IsAmount(layer) && Winds.IsWind(layer))
            .GroupBy(layer =>
                (layer.Model, layer.Parameter with { Stem = "" }, layer.Member, layer.Issued, layer.Valid, layer.Period, layer.Grid))
            .SelectMany(wind => Winds.Complete(wind, _warn));
        List<Layer> fields =
        [
            .. layers.Where(layer => !IsAmount(layer) && !Winds.IsWind(layer)).Concat(amounts).Concat(winds)
                .Select(layer => layer with { Renamed = selection.NameOf(layer.Name, layer.NativeName) })
                .Where(layer => layer.Renamed is not null),
        ];
        if (fields.GroupBy(layer => layer.Name)
            .FirstOrDefault(named => named.DistinctBy(layer => layer.Parameter.Name(layer.Period)).Skip(1).Any()) is { } pooled)
        {
            var names = string.Join(", ", pooled.Select(layer => layer.Parameter.Name(layer.Period)).Distinct());
            throw new InputException(
                $"{pooled.First().Source}: {names} would all be called {pooled.Key}. Select one of them by that name.");
        }

        return fields;
    }

    /// <summary>The height of the model's ground in metres, if the files have it on this grid.</summary>
    public Func<int[], double[]>? Orography(Grid grid)
    {
        var ground = _stored.Find(
            layer => layer.Grid.Equals(grid) && layer.Parameter is { Stem: "orog" or "z" or "gh" or "h", Level: "", Product: "" });
        return ground is null
            ? null
            : points => Array.ConvertAll(ground.Read(points), height => ground.Parameter.Stem == "z" ? height / Gravity : height);
    }

    private static bool IsAmount(Layer layer) => layer.Parameter is { Statistic: Parameter.Sum, Product: "" or "_ensmean" };

    private Layer Latest(IEnumerable<Layer> same)
    {
        var (first, last) = (same.First(), same.Last());
        if (!ReferenceEquals(first, last) && last.Parameter.Stem != "orog")
        {
            _warn($"{last.Source}: its fields replace those of the same variable, run and time in {first.Source}."
                + (_options.MemberPrefix is null ? " If the files are members of an ensemble, number them with --grid-member." : ""));
        }

        return last;
    }
}
