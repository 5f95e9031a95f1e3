using System.Runtime.InteropServices;
using System.Text;
using StreamVerify.Formats.Grids.NetCdf;

namespace StreamVerify.Formats.Grids.Native;

/// <summary>Calls to libnetcdf, on the root group of a local file. The file last used stays open.</summary>
internal static unsafe partial class LibNetCdf
{
    private const int Global = -1, NameBytes = 257, MostDimensions = 1024, LongestAttribute = 1_000_000;
    private static readonly Lazy<nint> Library = new(() => Libraries.Load(Libraries.NetCdf));
    private static (string Path, long Length, DateTime Written) s_open;
    private static int s_file = -1;

    public static NetCdfHeader Header(string path)
    {
        var file = Open(path, anew: true);
        Check(nc_inq(file, out _, out var count, out var globals, out _));
        var name = stackalloc byte[NameBytes];
        var dimensions = new int[MostDimensions];
        List<NetCdfVariable> variables = [];
        for (var id = 0; id < count; id++)
        {
            Check(nc_inq_var(file, id, name, out var type, out var rank, dimensions, out var attributes));
            variables.Add(new NetCdfVariable(
                id, Text(name), (NetCdfType)type, [.. dimensions.Take(rank).Select(d => Dimension(file, d))],
                Attributes(file, id, attributes)));
        }

        return new NetCdfHeader(variables, Attributes(file, Global, globals));
    }

    /// <summary>Doubles, as stored: neither unpacked nor masked.</summary>
    public static byte[] Numbers(Request slab)
    {
        var bytes = new byte[Size(slab) * sizeof(double)];
        Check(nc_get_vara_double(Open(slab.Path), slab.Variable, Sizes(slab.Start), Sizes(slab.Count), bytes));
        return bytes;
    }

    /// <summary>Strings, or rows of characters along the last dimension.</summary>
    public static string[] Texts(Request slab)
    {
        var file = Open(slab.Path);
        Check(nc_inq_vartype(file, slab.Variable, out var type));
        if ((NetCdfType)type == NetCdfType.String)
        {
            var pointers = new nint[Size(slab)];
            Check(nc_get_vara_string(file, slab.Variable, Sizes(slab.Start), Sizes(slab.Count), pointers));
            return Take(pointers);
        }

        var characters = new byte[Size(slab)];
        Check(nc_get_vara_text(file, slab.Variable, Sizes(slab.Start), Sizes(slab.Count), characters));
        return
        [
            .. characters.Chunk((int)Math.Max(1, slab.Count.LastOrDefault())).Select(row => Encoding.UTF8.GetString(row).Split('\0')[0]),
        ];
    }

    private static int Open(string path, bool anew = false)
    {
        _ = Library.Value;

        // libnetcdf fetches whatever looks like a URL. A full path begins at the root and has no "//", so it never does.
        var info = new FileInfo(Path.GetFullPath(path));
        var wanted = info.Exists ? (info.FullName, info.Length, info.LastWriteTimeUtc) : throw new InvalidDataException("the file is gone");
        if (anew || s_open != wanted)
        {
            _ = s_file < 0 ? 0 : nc_close(s_file);
            (s_file, s_open) = (-1, default);
            Check(nc_open(info.FullName, 0, out var file));
            (s_file, s_open) = (file, wanted);
        }

        return s_file;
    }

    private static NetCdfDimension Dimension(int file, int id)
    {
        var name = stackalloc byte[NameBytes];
        Check(nc_inq_dim(file, id, name, out var length));
        return new NetCdfDimension(Text(name), checked((long)length));
    }

    private static Dictionary<string, CodedValue> Attributes(int file, int variable, int count)
    {
        var buffer = stackalloc byte[NameBytes];
        Dictionary<string, CodedValue> attributes = [];
        for (var i = 0; i < count; i++)
        {
            Check(nc_inq_attname(file, variable, i, buffer));
            var name = Text(buffer);
            Check(nc_inq_att(file, variable, name, out var type, out var length));
            if (length > LongestAttribute || (NetCdfType)type > NetCdfType.String)
            {
                continue;
            }

            if ((NetCdfType)type == NetCdfType.Char)
            {
                var text = new byte[length + 1];
                Check(nc_get_att_text(file, variable, name, text));
                attributes[name] = new CodedValue(name, [], [Encoding.UTF8.GetString(text).Split('\0')[0]]);
            }
            else if ((NetCdfType)type == NetCdfType.String)
            {
                var pointers = new nint[length];
                Check(nc_get_att_string(file, variable, name, pointers));
                attributes[name] = new CodedValue(name, [], Take(pointers));
            }
            else
            {
                attributes[name] = new CodedValue(name, new double[length], []);
                Check(nc_get_att_double(file, variable, name, attributes[name].Numbers));
            }
        }

        return attributes;
    }

    private static string[] Take(nint[] pointers)
    {
        var texts = Array.ConvertAll(pointers, pointer => Text((byte*)pointer));
        _ = nc_free_string((nuint)pointers.Length, pointers);
        return texts;
    }

    private static string Text(byte* text) => Marshal.PtrToStringUTF8((nint)text) ?? "";

    private static nuint[] Sizes(long[] values) => [.. values.Select(value => (nuint)value), 0];

    private static long Size(Request slab) =>
        slab.Count.Aggregate(1L, (size, count) => checked(size * count)) is var total and <= Grid.MaxPoints
        ? total : throw new InvalidDataException($"a field has more than {Grid.MaxPoints} values");

    private static void Check(int status)
    {
        if (status != 0)
        {
            throw new InvalidDataException($"libnetcdf cannot read it ({Text(nc_strerror(status))}); it may be cut short or corrupt");
        }
    }

    [LibraryImport(Libraries.NetCdf, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int nc_open(string path, int mode, out int file);

    [LibraryImport(Libraries.NetCdf)]
    private static partial int nc_close(int file);

    [LibraryImport(Libraries.NetCdf)]
    private static partial byte* nc_strerror(int status);

    [LibraryImport(Libraries.NetCdf)]
    private static partial int nc_inq(int file, out int dimensions, out int variables, out int attributes, out int unlimited);

    [LibraryImport(Libraries.NetCdf)]
    private static partial int nc_inq_dim(int file, int id, byte* name, out nuint length);

    [LibraryImport(Libraries.NetCdf)]
    private static partial int nc_inq_var(
        int file, int id, byte* name, out int type, out int rank, Span<int> dimensions, out int attributes);

    [LibraryImport(Libraries.NetCdf)]
    private static partial int nc_inq_vartype(int file, int id, out int type);

    [LibraryImport(Libraries.NetCdf)]
    private static partial int nc_inq_attname(int file, int variable, int number, byte* name);

    [LibraryImport(Libraries.NetCdf, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int nc_inq_att(int file, int variable, string name, out int type, out nuint length);

    [LibraryImport(Libraries.NetCdf, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int nc_get_att_text(int file, int variable, string name, Span<byte> text);

    [LibraryImport(Libraries.NetCdf, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int nc_get_att_string(int file, int variable, string name, Span<nint> texts);

    [LibraryImport(Libraries.NetCdf, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int nc_get_att_double(int file, int variable, string name, Span<double> values);

    [LibraryImport(Libraries.NetCdf)]
    private static partial int nc_get_vara_double(
        int file, int variable, ReadOnlySpan<nuint> start, ReadOnlySpan<nuint> count, Span<byte> values);

    [LibraryImport(Libraries.NetCdf)]
    private static partial int nc_get_vara_text(
        int file, int variable, ReadOnlySpan<nuint> start, ReadOnlySpan<nuint> count, Span<byte> text);

    [LibraryImport(Libraries.NetCdf)]
    private static partial int nc_get_vara_string(
        int file, int variable, ReadOnlySpan<nuint> start, ReadOnlySpan<nuint> count, Span<nint> texts);

    [LibraryImport(Libraries.NetCdf)]
    private static partial int nc_free_string(nuint count, Span<nint> texts);
}
