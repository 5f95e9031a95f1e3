namespace StreamVerify.Dashboard.Tests;

/// <summary>The machine's own Chromium: Playwright downloads no browser.</summary>
internal static class Chromium
{
    public static string Path { get; } = (
        from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(System.IO.Path.PathSeparator)
        from name in new[] { "chromium", "chromium-browser", "google-chrome" }
        select System.IO.Path.Combine(folder, name)).FirstOrDefault(File.Exists);

    public static string SkipReason => Path is null ? "There is no chromium on the PATH: install Debian's package chromium" : null;

    public static Task<IBrowser> LaunchAsync(IPlaywright playwright) => playwright.Chromium.LaunchAsync(new()
    {
        ExecutablePath = Path,
        Args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
    });
}

public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute(bool needsShared = false)
    {
        NeedsShared = needsShared;
        Skip = Chromium.SkipReason ?? (needsShared ? Shared.SkipReason : null);
    }

    public bool NeedsShared { get; }
}
