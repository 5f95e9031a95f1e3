using StreamVerify.Formats.Grids.Native;

namespace StreamVerify.Formats.Grids.Grib;

/// <summary>The keys that ecCodes gave for one field.</summary>
internal sealed class GribKeys(List<CodedValue> values)
{
    private readonly Dictionary<string, CodedValue> _values = values.ToDictionary(value => value.Name);

    public double this[string key] => Find(key) ?? throw new InvalidDataException($"it lacks a valid {key}");

    public double? Find(string key) => All(key) is [var first, ..] && double.IsFinite(first) ? first : null;

    public double[] All(string key) => _values.GetValueOrDefault(key)?.Numbers ?? [];

    public string Text(string key) => _values.GetValueOrDefault(key)?.Texts.FirstOrDefault() ?? "";

    public bool IsSet(string key) => Find(key) > 0;
}
