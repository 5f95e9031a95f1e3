using StreamVerify.Formats.Grids.Native;

namespace StreamVerify.Formats.Grids.NetCdf;

/// <summary>A NetCDF file's variables, and their values unpacked and masked as CF says.</summary>
internal sealed class NetCdfFile
{
    private readonly NetCdfHeader _header;
    private readonly Dictionary<int, NetCdfArray> _arrays = [];

    public NetCdfFile(string path)
    {
        Path = path;
        ClassicLayout.CheckComplete(path);
        _header = GridDecoder.Ask<NetCdfHeader>(new Request(Operation.NetCdfHeader) { Path = System.IO.Path.GetFullPath(path) });
    }

    public string Path { get; }

    public List<NetCdfVariable> Variables => _header.Variables;

    public NetCdfVariable? Find(params string?[] names) =>
        names.Select(name => Variables.Find(variable => variable.Name == name)).FirstOrDefault(found => found is not null);

    public string? Text(params string[] attributes) =>
        attributes.Select(name => _header.Attributes.GetValueOrDefault(name)?.Texts.FirstOrDefault())
            .FirstOrDefault(text => text is not null);

    public double? Number(string attribute) => _header.Attributes.GetValueOrDefault(attribute)?.Numbers is [var first, ..] ? first : null;

    /// <summary>A variable's value at the given index along each dimension. NaN where missing.</summary>
    public double At(NetCdfVariable variable, Dictionary<string, long> index) =>
        (_arrays.TryGetValue(variable.Id, out var array) ? array : _arrays[variable.Id] = new NetCdfArray(this, variable))[index];

    public double[] Read(NetCdfVariable variable) =>
        Read(variable, new long[variable.Dimensions.Length], [.. variable.Dimensions.Select(d => d.Length)]);

    public double[] Read(NetCdfVariable variable, long[] start, long[] count)
    {
        var values = GridDecoder.AskNumbers(Slab(Operation.NetCdfNumbers, variable, start, count));
        double[] missing = [.. variable.Numbers("missing_value").Append(variable.Number("_FillValue") ?? DefaultFill(variable.Type))
            .Select(value => variable.Type == NetCdfType.Float ? (float)value : value)];
        var (low, high) = variable.Numbers("valid_range") is [var least, var most] ? (least, most)
            : (variable.Number("valid_min") ?? double.MinValue, variable.Number("valid_max") ?? double.MaxValue);
        var (scale, offset) = (variable.Number("scale_factor") ?? 1, variable.Number("add_offset") ?? 0);
        var wrap = variable.Text("_Unsigned") is not ("true" or "True") ? 0
            : variable.Type switch { NetCdfType.Byte => 256, NetCdfType.Short => 65_536, NetCdfType.Int => 4_294_967_296, _ => 0 };
        (low, high) = (low is < 0 and > double.MinValue ? low + wrap : low, high < 0 ? high + wrap : high);
        foreach (ref var value in values.AsSpan())
        {
            var stored = value < 0 ? value + wrap : value;
            value = missing.AsSpan().Contains(value) || !(stored >= low && stored <= high) ? double.NaN : (stored * scale) + offset;
        }

        return values;
    }

    /// <summary>Identifiers, whether stored as text or as numbers.</summary>
    public string[] Names(NetCdfVariable variable) => variable.IsNumeric
        ? [.. Read(variable).Select(number => double.IsNaN(number) ? "" : Contracts.Numbers.Format(number))]
        : [.. GridDecoder.Ask<string[]>(
            Slab(Operation.NetCdfTexts, variable, new long[variable.Dimensions.Length], [.. variable.Dimensions.Select(d => d.Length)]))
            .Select(name => name.Trim())];

    /// <summary>Every index along these dimensions, the last changing fastest. The same dictionary is returned each time.</summary>
    public static IEnumerable<Dictionary<string, long>> Indices(NetCdfDimension[] dimensions)
    {
        Dictionary<string, long> index = [];
        var total = dimensions.Aggregate(1L, (size, dimension) => checked(size * dimension.Length));
        for (long i = 0; i < total; i++)
        {
            var rest = i;
            for (var d = dimensions.Length - 1; d >= 0; d--)
            {
                (rest, index[dimensions[d].Name]) = Math.DivRem(rest, dimensions[d].Length);
            }

            yield return index;
        }
    }

    // What libnetcdf gives for values that were never written. Bytes have no such value.
    private static double DefaultFill(NetCdfType type) => type switch
    {
        NetCdfType.Short => -32_767,
        NetCdfType.UShort => ushort.MaxValue,
        NetCdfType.Int => -2_147_483_647,
        NetCdfType.UInt => uint.MaxValue,
        NetCdfType.Int64 => long.MinValue + 2,
        NetCdfType.Float or NetCdfType.Double => 9.9692099683868690e+36,
        _ => double.NaN,
    };

    private Request Slab(Operation operation, NetCdfVariable variable, long[] start, long[] count) =>
        new(operation) { Path = System.IO.Path.GetFullPath(Path), Variable = variable.Id, Start = start, Count = count };
}

/// <summary>Single values of a variable of any size, of which one slab at a time is in memory.</summary>
internal sealed class NetCdfArray(NetCdfFile file, NetCdfVariable variable)
{
    private const long SlabValues = 1 << 18;
    private double[] _slab = [];
    private long _first;

    public double this[Dictionary<string, long> index]
    {
        get
        {
            long at = 0;
            foreach (var dimension in variable.Dimensions)
            {
                at = checked((at * dimension.Length) + index.GetValueOrDefault(dimension.Name));
            }

            if (at < _first || at >= _first + _slab.Length)
            {
                Load(index);
            }

            // A float stands for its shortest decimal: 273.15, not 273.149994.
            var value = _slab[at - _first];
            return variable.Type == NetCdfType.Float && value != Math.Floor(value) && (float)value == value
                ? double.Parse(
                    ((float)value).ToString(System.Globalization.CultureInfo.InvariantCulture),
                    System.Globalization.CultureInfo.InvariantCulture)
                : value;
        }
    }

    private void Load(Dictionary<string, long> index)
    {
        var dimensions = variable.Dimensions;
        var (start, count) = (new long[dimensions.Length], new long[dimensions.Length]);
        (_first, var stride) = (0, 1L);
        for (var d = dimensions.Length - 1; d >= 0; d--)
        {
            var step = Math.Max(1, SlabValues / Math.Max(1, stride));
            start[d] = index.GetValueOrDefault(dimensions[d].Name) / step * step;
            count[d] = Math.Min(step, dimensions[d].Length - start[d]);
            _first += start[d] * stride;
            stride = checked(stride * dimensions[d].Length);
        }

        _slab = file.Read(variable, start, count) is [_, ..] values ? values : throw new InvalidDataException($"{variable.Name} is empty");
    }
}
