namespace StreamVerify.Dashboard.Tests;

[CollectionDefinition(nameof(Site))]
public sealed class SiteUsers : ICollectionFixture<Site>;

/// <summary>One browser, and one server with the sample data, for all the tests.</summary>
public sealed class Site : IAsyncLifetime, IDisposable
{
    // Only a failing test waits this long; the machine may be busy with other work.
    public const int Patience = 60_000;

    private IPlaywright playwright;
    private IBrowser browser;

    public TemporaryFolder Folder { get; } = new();

    public ServerProcess Server { get; private set; }

    internal SampleData Data { get; private set; }

    public async Task InitializeAsync()
    {
        Data = new SampleData(Folder);
        Server = await StartServerAsync("data", Data.Config);
        _ = (await Tool.RunAsync(["publish", "--url", Server.Url, .. Data.Flags])).Success;
        if (Chromium.Path is not null)
        {
            SetDefaultExpectTimeout(Patience);
            playwright = await Playwright.CreateAsync();
            browser = await Chromium.LaunchAsync(playwright);
        }
    }

    public Task<ServerProcess> StartServerAsync(string name, string config, params string[] more) =>
        ServerProcess.StartAsync(["serve", "--data", Path.Combine(Folder.Path, name), "--config", config, .. more]);

    /// <param name="address">A query string for the shared server, or a whole address.</param>
    /// <param name="width">Of the window.</param>
    internal async Task<Visit> VisitAsync(string address, int width = 1280)
    {
        var context = await browser.NewContextAsync(new() { ViewportSize = new() { Width = width, Height = 700 } });
        context.SetDefaultTimeout(Patience);
        var visit = new Visit(await context.NewPageAsync());
        await visit.Page.GotoAsync(address.StartsWith('?') ? $"{Server.Url}/{address}" : address);
        await visit.SettleAsync();
        return visit;
    }

    public async Task DisposeAsync()
    {
        await (browser?.DisposeAsync() ?? default);
        await (Server?.DisposeAsync() ?? default);
    }

    public void Dispose()
    {
        playwright?.Dispose();
        Folder.Dispose();
    }
}
