using System.Runtime.InteropServices;

namespace StreamVerify.Formats.Grids.Native;

/// <summary>Finds the native libraries on first use. Distributions install them under versioned names only.</summary>
internal static class Libraries
{
    public const string EcCodes = "eccodes";
    public const string NetCdf = "netcdf";

    static Libraries() =>
        NativeLibrary.SetDllImportResolver(typeof(Libraries).Assembly, (name, _, _) => name is EcCodes or NetCdf ? Load(name) : 0);

    public static nint Load(string name)
    {
        var setting = $"STREAMVERIFY_{name.ToUpperInvariant()}";
        string[] files = Environment.GetEnvironmentVariable(setting) is { Length: > 0 } chosen ? [chosen]
            : [$"lib{name}.so", .. Enumerable.Range(0, 30).Reverse().Select(version => $"lib{name}.so.{version}"),
                $"lib{name}.dylib", $"{name}.dll"];
        foreach (var file in files)
        {
            if (NativeLibrary.TryLoad(file, out var library))
            {
                return library;
            }
        }

        var (formats, package) = name == EcCodes ? ("GRIB and BUFR need", "libeccodes0") : ("NetCDF needs", "libnetcdf19");
        throw new DllNotFoundException(
            $"{formats} the {name} library, which was not found. Install the package {package} (Debian 12; elsewhere {name}), "
            + $"or set {setting} to the library's path");
    }
}
