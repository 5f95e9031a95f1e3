using System.Runtime.InteropServices;

namespace StreamVerify.Formats.Grids.Native;

/// <summary>A key of a GRIB message or an element of a BUFR message. A missing number is NaN; a period's text is its unit.</summary>
internal sealed record CodedValue(string Name, double[] Numbers, string[] Texts);

/// <summary>Calls to ecCodes, each on one whole message in memory.</summary>
internal static unsafe partial class EcCodes
{
    private const int TextType = 3;
    private const int LongestArray = 1_000_000;
    private const double MissingInteger = int.MaxValue, MissingReal = -1e100;

    // No packed value can be this, unlike the default of 9999.
    private const double MissingMark = 3e38;
    private static readonly Lazy<nint> Library = new(() => Libraries.Load(Libraries.EcCodes));

    /// <summary>Those of the keys that the message has. A name that ends in <c>:s</c> is read as text.</summary>
    public static List<CodedValue> Keys(byte[] message, string[] names) => With(message, handle =>
        names.Select(name => name.EndsWith(":s", StringComparison.Ordinal) ? Text(handle, name[..^2]) : Numbers(handle, name))
            .OfType<CodedValue>().ToList());

    /// <summary>Doubles in stored order, NaN where missing.</summary>
    public static byte[] Values(byte[] message) => With(message, handle =>
    {
        Check(codes_set_double(handle, "missingValue", MissingMark));
        Check(codes_get_size(handle, "values", out var count));
        var bytes = count <= Grid.MaxPoints
            ? new byte[count * sizeof(double)]
            : throw new InvalidDataException($"it claims {count} values");
        var values = MemoryMarshal.Cast<byte, double>(bytes.AsSpan());
        Check(codes_get_double_array(handle, "values", values, ref count));
        foreach (ref var value in values)
        {
            value = Math.Abs(value) < MissingMark ? value : double.NaN;
        }

        return bytes;
    });

    /// <summary>
    /// The elements with these names, in the message's order. In a compressed message each has a value per report, or one for
    /// all.
    /// </summary>
    public static List<CodedValue> Elements(byte[] message, string[] names) => With(message, handle =>
    {
        Check(codes_set_long(handle, "unpack", new CLong(1)));
        List<CodedValue> elements = [];
        var keys = codes_bufr_keys_iterator_new(handle, default);
        while (keys != 0 && codes_bufr_keys_iterator_next(keys) != 0)
        {
            var key = Marshal.PtrToStringUTF8(codes_bufr_keys_iterator_get_name(keys)) ?? "";
            var name = key[(key.LastIndexOf('#') + 1)..];
            if (names.Contains(name))
            {
                var element = name == "subsetNumber" ? null
                    : codes_get_native_type(handle, key, out var type) == 0 && type == TextType ? Texts(handle, key) : Numbers(handle, key);
                var texts = name == "timePeriod" ? Text(handle, key + "->units")?.Texts : element?.Texts;
                elements.Add(new CodedValue(name, element?.Numbers ?? [], texts ?? []));
            }
        }

        _ = keys == 0 ? 0 : codes_bufr_keys_iterator_delete(keys);
        return elements;
    });

    private static T With<T>(byte[] message, Func<nint, T> read)
    {
        _ = Library.Value;
        var handle = codes_handle_new_from_message_copy(0, message, (nuint)message.Length);
        try
        {
            return handle != 0 ? read(handle) : throw new InvalidDataException("ecCodes cannot make sense of its sections");
        }
        finally
        {
            _ = codes_handle_delete(handle);
        }
    }

    private static CodedValue? Numbers(nint handle, string key)
    {
        if (codes_get_size(handle, key, out var count) != 0 || count is 0 or > LongestArray)
        {
            return null;
        }

        var values = new double[count];
        return codes_get_double_array(handle, key, values, ref count) != 0 ? null
            : new CodedValue(key, Array.ConvertAll(values, value => value is MissingInteger or MissingReal ? double.NaN : value), []);
    }

    private static CodedValue? Text(nint handle, string key)
    {
        var text = stackalloc byte[1025];
        nuint length = 1024;
        return codes_get_string(handle, key, text, ref length) != 0
            ? null
            : new CodedValue(key, [], [Marshal.PtrToStringUTF8((nint)text)!]);
    }

    private static CodedValue? Texts(nint handle, string key)
    {
        if (codes_get_size(handle, key, out var count) != 0 || count is <= 1 or > LongestArray)
        {
            return Text(handle, key);
        }

        var pointers = new nint[count];
        Check(codes_get_string_array(handle, key, pointers, ref count));
        var texts = Array.ConvertAll(pointers, pointer => Marshal.PtrToStringUTF8(pointer) ?? "");
        Array.ForEach(pointers, pointer => NativeMemory.Free((void*)pointer));
        return new CodedValue(key, [], texts);
    }

    private static void Check(int status)
    {
        if (status != 0)
        {
            throw new InvalidDataException($"ecCodes cannot decode it ({Marshal.PtrToStringUTF8(codes_get_error_message(status))})");
        }
    }

    [LibraryImport(Libraries.EcCodes)]
    private static partial nint codes_handle_new_from_message_copy(nint context, ReadOnlySpan<byte> message, nuint length);

    [LibraryImport(Libraries.EcCodes)]
    private static partial int codes_handle_delete(nint handle);

    [LibraryImport(Libraries.EcCodes, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int codes_get_size(nint handle, string key, out nuint count);

    [LibraryImport(Libraries.EcCodes, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int codes_get_native_type(nint handle, string key, out int type);

    [LibraryImport(Libraries.EcCodes, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int codes_get_double_array(nint handle, string key, Span<double> values, ref nuint count);

    [LibraryImport(Libraries.EcCodes, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int codes_get_string(nint handle, string key, byte* text, ref nuint length);

    [LibraryImport(Libraries.EcCodes, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int codes_get_string_array(nint handle, string key, Span<nint> texts, ref nuint count);

    [LibraryImport(Libraries.EcCodes, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int codes_set_double(nint handle, string key, double value);

    [LibraryImport(Libraries.EcCodes, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int codes_set_long(nint handle, string key, CLong value);

    [LibraryImport(Libraries.EcCodes)]
    private static partial nint codes_get_error_message(int status);

    [LibraryImport(Libraries.EcCodes)]
    private static partial nint codes_bufr_keys_iterator_new(nint handle, CULong flags);

    [LibraryImport(Libraries.EcCodes)]
    private static partial int codes_bufr_keys_iterator_next(nint keys);

    [LibraryImport(Libraries.EcCodes)]
    private static partial nint codes_bufr_keys_iterator_get_name(nint keys);

    [LibraryImport(Libraries.EcCodes)]
    private static partial int codes_bufr_keys_iterator_delete(nint keys);
}
