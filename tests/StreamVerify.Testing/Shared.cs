using Xunit;

namespace StreamVerify.Testing;

/// <summary>The checkout, and the real data kept beside it in ../shared.</summary>
public static class Shared
{
    public static string Root { get; } = FindRoot();

    public static string? SkipReason => Directory.Exists(PathOf("cases")) ? null : "../shared is absent: this test reads its real data";

    public static string PathOf(params string[] parts) => Path.GetFullPath(Path.Combine([Root, "..", "shared", .. parts]));

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "StreamVerify.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}

public sealed class SharedFactAttribute : FactAttribute
{
    public SharedFactAttribute() => Skip = Shared.SkipReason;
}

public sealed class SharedTheoryAttribute : TheoryAttribute
{
    public SharedTheoryAttribute() => Skip = Shared.SkipReason;
}
