using System.Collections.Concurrent;

namespace StreamVerify.Dashboard.Tests;

/// <summary>A page in a browser profile of its own. It fails at the end if a script threw or broke the content policy.</summary>
internal sealed class Visit : IAsyncDisposable
{
    private static readonly string Axe = Path.Combine(Shared.Root, "src", "StreamVerify.Dashboard", "node_modules", "axe-core", "axe.min.js");

    private readonly ConcurrentQueue<string> faults = new();

    public Visit(IPage page)
    {
        Page = page;
        page.Request += (_, request) => Requests.Enqueue(request.Url);
        page.PageError += (_, error) => faults.Enqueue(error);
        page.Console += (_, message) =>
        {
            if (message.Text.Contains("Content Security Policy", StringComparison.Ordinal))
            {
                faults.Enqueue(message.Text);
            }
        };
    }

    public IPage Page { get; }

    public ConcurrentQueue<string> Requests { get; } = new();

    public ILocator State => Page.GetByRole(AriaRole.Status);

    public ILocator Card(string title) => Page.Locator("section").Filter(new() { Has = Page.Locator("h2", new() { HasText = title }) }).First;

    public ILocator Filter(string name) => Page.Locator($".filters [data-key='{name}']");

    public async Task SettleAsync()
    {
        await Expect(Page.Locator("h1")).ToBeVisibleAsync();
        await Expect(Page.Locator("[aria-busy]")).ToHaveCountAsync(0);
    }

    public async Task FollowAsync(string link)
    {
        await Page.GetByRole(AriaRole.Link, new() { Name = link, Exact = true }).First.ClickAsync();
        await SettleAsync();
    }

    /// <summary>Fills in the open dialog's reason, if it asks for one, and confirms.</summary>
    public async Task ConfirmAsync(string reason = null)
    {
        var dialog = Page.GetByRole(AriaRole.Dialog);
        await (reason is null ? Task.CompletedTask : dialog.GetByLabel("Reason").FillAsync(reason));
        await dialog.Locator("button.primary").ClickAsync();
        await Expect(dialog).ToHaveCountAsync(0);
    }

    public async Task<string> DownloadAsync(string card, string format)
    {
        var download = await Page.RunAndWaitForDownloadAsync(() => Card(card).GetByText(format, new() { Exact = true }).ClickAsync());
        return await File.ReadAllTextAsync(await download.PathAsync());
    }

    /// <summary>What axe finds of serious or critical impact.</summary>
    public async Task<string[]> AccessibilityFaultsAsync()
    {
        if (!await Page.EvaluateAsync<bool>("'axe' in window"))
        {
            await Page.EvaluateAsync(await File.ReadAllTextAsync(Axe));
        }

        return await Page.EvaluateAsync<string[]>("""
            async () => (await axe.run({ resultTypes: ["violations"], preload: false })).violations
              .filter((fault) => ["serious", "critical"].includes(fault.impact))
              .map((fault) => `${location.search} ${fault.id}: ${fault.nodes[0].html} ${fault.nodes[0].failureSummary}`)
            """);
    }

    public async Task AssertNamesStayedTextAsync()
    {
        await Expect(Page.Locator("main img, main b:text-is('eps')")).ToHaveCountAsync(0);
        Assert.False(await Page.EvaluateAsync<bool>("'pwned' in window"));
    }

    public async ValueTask DisposeAsync()
    {
        await Page.Context.CloseAsync();
        Assert.Empty(faults);
    }
}
