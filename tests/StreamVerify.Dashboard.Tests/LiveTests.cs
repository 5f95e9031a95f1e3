using System.Diagnostics;
using System.Net;
using System.Text.Json;

namespace StreamVerify.Dashboard.Tests;

[Collection(nameof(Site))]
public sealed class LiveTests(Site site)
{
    [BrowserFact]
    public async Task A_posted_observation_changes_a_chart_and_leaves_focus_and_scroll_alone()
    {
        await SendPairAsync(site.Server, "x_live", forecast: 5, observed: 3);
        await using var visit = await site.VisitAsync("?view=lead&variable=x_live&score=me", width: 400);
        var card = visit.Card("Bias (ME) of x_live");
        var toggle = card.GetByText("Table", new() { Exact = true });
        await toggle.PressAsync("Enter");
        await Expect(Cell(card, "2")).ToBeVisibleAsync();
        var scrolled = await visit.Page.EvaluateAsync<int>("() => { scrollTo(0, 120); return scrollY; }");

        await ObserveAsync(site.Server, "x_live", -395);

        await Expect(Cell(card, "400")).ToBeVisibleAsync();
        await Expect(card.Locator("[aria-label='y-axis tick label']").First).ToContainTextAsync("400");
        await Expect(toggle).ToBeFocusedAsync();
        Assert.Equal((120, 120), (scrolled, await visit.Page.EvaluateAsync<int>("scrollY")));
    }

    [BrowserFact]
    public async Task A_burst_of_changes_costs_the_server_few_queries()
    {
        await SendPairAsync(site.Server, "x_burst", forecast: 100, observed: 0);
        var clock = Stopwatch.StartNew();
        await using var visit = await site.VisitAsync("?view=overview");
        for (var value = 1; value <= 30; value++)
        {
            await ObserveAsync(site.Server, "x_burst", value);
            await Task.Delay(100);
        }

        await Expect(Cell(visit.Card("x_burst"), "70")).ToBeVisibleAsync();
        int Asked(string route) => visit.Requests.Count(url => url.Contains(route, StringComparison.Ordinal));
        Assert.InRange(Asked("/v1/status"), 1, 1 + (clock.Elapsed.TotalSeconds / 15));
        Assert.InRange(Asked("by=day"), 2, 1 + (clock.Elapsed.TotalSeconds / 3));
        Assert.All(visit.Requests, url => Assert.StartsWith(site.Server.Url, url));
    }

    [BrowserFact]
    public async Task An_empty_server_shows_how_to_send_data_and_a_lost_one_says_so_until_it_is_back()
    {
        await using var server = await site.StartServerAsync("empty", site.Data.Config);
        await using var visit = await site.VisitAsync(server.Url);
        await Expect(visit.Page.Locator("h1")).ToHaveTextAsync("No forecasts yet");
        await Expect(visit.State).ToContainTextAsync("Live");
        Assert.Empty(await visit.AccessibilityFaultsAsync());

        // The page's own examples are what is sent: −2.9 forecast, −3.2 observed.
        foreach (var command in await visit.Page.Locator("pre", new() { HasText = "curl" }).AllTextContentsAsync())
        {
            (await server.PostAsync(command.Split(' ')[1], command.Split('\'')[^2])).EnsureSuccessStatusCode();
        }

        await Expect(Cell(visit.Card("t2m"), "0.300")).ToBeVisibleAsync();

        await server.EndAsync(Signal.Kill);
        await Expect(visit.State).ToContainTextAsync("Disconnected");
        await Expect(visit.Page.Locator(".banner")).ToContainTextAsync("What you see was current at");
        await Expect(Cell(visit.Card("t2m"), "0.300")).ToBeVisibleAsync();

        await using var again = await site.StartServerAsync("empty", site.Data.Config, "--urls", server.Url);
        await Expect(visit.State).ToContainTextAsync("Live");
        await Expect(visit.Page.Locator(".banner")).ToBeHiddenAsync();
    }

    [BrowserFact]
    public async Task A_failed_refresh_keeps_the_chart_and_marks_it_stale()
    {
        await SendPairAsync(site.Server, "x_stale", forecast: 5, observed: 3);
        await using var visit = await site.VisitAsync("?view=lead&variable=x_stale&score=me");
        var outage = new RouteFulfillOptions { Status = 503, Json = new { detail = "A tile is away." } };
        await visit.Page.RouteAsync("**/v1/scores?*", route => route.FulfillAsync(outage));

        await ObserveAsync(site.Server, "x_stale", 4);

        await Expect(visit.State).ToContainTextAsync("Stale");
        await Expect(visit.Page.Locator(".banner")).ToContainTextAsync("A tile is away.");
        await Expect(visit.Card("x_stale").GetByRole(AriaRole.Img)).ToBeVisibleAsync();
    }

    [BrowserFact]
    public async Task A_secured_server_asks_for_a_token_and_then_streams_with_it()
    {
        const string token = "a-token-that-only-this-test-uses-0123456789";
        var config = site.Folder.Write("secured.yaml", $"security:\n  read_tokens: [{token}]\n");
        await using var server = await site.StartServerAsync("secured", config);
        await using var visit = await site.VisitAsync(server.Url);
        var input = visit.Page.GetByLabel("Access token");

        await input.FillAsync("wrong");
        await input.PressAsync("Enter");
        await Expect(visit.Page.GetByRole(AriaRole.Alert)).ToHaveTextAsync("The server refused that token.");
        await input.FillAsync(token);
        await input.PressAsync("Enter");

        await Expect(visit.State).ToContainTextAsync("Live");
        await Expect(visit.Page.Locator("h1")).ToHaveTextAsync("No forecasts yet");
        Assert.DoesNotContain(visit.Requests, url => url.Contains(token, StringComparison.Ordinal));
        Assert.DoesNotContain(token, await visit.Page.EvaluateAsync<string>("JSON.stringify(localStorage) + document.body.textContent"));
    }

    [BrowserFact]
    public async Task An_operator_excludes_a_station_and_restores_it()
    {
        await SendPairAsync(site.Server, "x_excluded", forecast: 5, observed: 3);
        await using var visit = await site.VisitAsync("?view=station&station=01492&variable=x_excluded");
        var (series, exclusions) = (visit.Card("x_excluded at 01492"), visit.Card("Exclusions"));

        await exclusions.GetByRole(AriaRole.Button).ClickAsync();
        Assert.Empty(await visit.AccessibilityFaultsAsync());
        await visit.ConfirmAsync(SampleData.Markup);
        await Expect(exclusions).ToContainTextAsync(SampleData.Markup);
        await Expect(series).ToContainTextAsync("excluded or out of range");
        Assert.Empty((await site.Server.GetJsonAsync("/v1/pairs?variable=x_excluded"))["rows"].AsArray());

        await exclusions.GetByText("Restore").ClickAsync();
        await visit.ConfirmAsync();
        await Expect(series).Not.ToContainTextAsync("excluded or out of range");
        Assert.Single((await site.Server.GetJsonAsync("/v1/pairs?variable=x_excluded"))["rows"].AsArray());
    }

    [BrowserFact]
    public async Task An_operator_sees_a_late_model_and_silences_its_alert()
    {
        await using var visit = await site.VisitAsync("?view=overview");
        await Expect(visit.Page.GetByRole(AriaRole.Group, new() { Name = "Feeds" }).Locator("tr", new() { HasText = SampleData.MarkupModel }))
            .ToContainTextAsync("behind");
        var alert = visit.Card("Open alerts").Locator("li", new() { HasText = SampleData.MarkupModel }).First;

        await alert.GetByRole(AriaRole.Button).ClickAsync();
        await visit.ConfirmAsync("The supplier knows.");
        await Expect(alert.Locator(".badge")).ToHaveTextAsync("Silenced");
        await Expect(alert.GetByRole(AriaRole.Button)).ToBeFocusedAsync();
        Assert.Equal("The supplier knows.", (string)(await site.Server.GetJsonAsync("/v1/silences"))["rows"][0]["reason"]);

        await alert.GetByRole(AriaRole.Button).ClickAsync();
        await visit.ConfirmAsync();
        await Expect(alert.GetByRole(AriaRole.Button)).ToHaveTextAsync("Silence");
    }

    [Fact]
    public async Task The_script_is_sent_compressed_and_only_once()
    {
        HttpRequestMessage Request() => new(HttpMethod.Get, "/assets/dashboard.js") { Headers = { AcceptEncoding = { new("gzip") } } };
        using var first = await site.Server.Http.SendAsync(Request());
        using var again = Request();
        again.Headers.IfNoneMatch.Add(first.Headers.ETag);

        Assert.Equal(["gzip"], first.Content.Headers.ContentEncoding);
        Assert.True(first.Headers.CacheControl.NoCache);
        Assert.Equal(HttpStatusCode.NotModified, (await site.Server.Http.SendAsync(again)).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await site.Server.Http.GetAsync("/assets/absent.js")).StatusCode);
    }

    private static DateTime Yesterday { get; } = DateTime.UtcNow.Date.AddDays(-1);

    private static ILocator Cell(ILocator card, string text) => card.GetByRole(AriaRole.Cell, new() { Name = text, Exact = true });

    private static async Task PostAsync(ServerProcess server, string route, object record) =>
        (await server.PostAsync(route, JsonSerializer.Serialize(record))).EnsureSuccessStatusCode();

    private static Task ObserveAsync(ServerProcess server, string variable, double value) =>
        PostAsync(server, "/v1/observations", new { station = "01492", variable, time = Yesterday, value });

    private static async Task SendPairAsync(ServerProcess server, string variable, double forecast, double observed)
    {
        var issued = Yesterday.AddDays(-1);
        await PostAsync(server, "/v1/forecasts", new { model = "det", station = "01492", variable, issued, lead = 24, value = forecast });
        await ObserveAsync(server, variable, observed);
    }
}
