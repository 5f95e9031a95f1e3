using StreamVerify.Formats.Grids.Native;

namespace StreamVerify.Formats.Grids.NetCdf;

/// <summary>The values of nc_type.</summary>
internal enum NetCdfType
{
    Byte = 1,
    Char,
    Short,
    Int,
    Float,
    Double,
    UByte,
    UShort,
    UInt,
    Int64,
    UInt64,
    String,
}

internal sealed record NetCdfHeader(List<NetCdfVariable> Variables, Dictionary<string, CodedValue> Attributes);

internal sealed record NetCdfDimension(string Name, long Length);

internal sealed record NetCdfVariable(
    int Id, string Name, NetCdfType Type, NetCdfDimension[] Dimensions, Dictionary<string, CodedValue> Attributes)
{
    internal bool IsNumeric => Type is not NetCdfType.Char and < NetCdfType.String;

    internal string? StandardName => Text("standard_name");

    internal string? Text(string attribute) => Attributes.GetValueOrDefault(attribute)?.Texts.FirstOrDefault()?.Trim();

    internal double[] Numbers(string attribute) => Attributes.GetValueOrDefault(attribute)?.Numbers ?? [];

    internal double? Number(string attribute) => Numbers(attribute) is [var first, ..] ? first : null;
}
