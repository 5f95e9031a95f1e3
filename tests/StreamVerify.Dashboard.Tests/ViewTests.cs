using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace StreamVerify.Dashboard.Tests;

[Collection(nameof(Site))]
public sealed partial class ViewTests(Site site)
{
    [BrowserFact]
    public async Task Every_view_draws_is_accessible_in_light_and_dark_and_fits_a_phone()
    {
        await using var visit = await site.VisitAsync($"?variable=t2m&station={Uri.EscapeDataString(SampleData.Markup)}");
        var page = visit.Page;
        var tabs = await page.GetByRole(AriaRole.Navigation, new() { Name = "Views" }).GetByRole(AriaRole.Link).AllTextContentsAsync();
        Assert.Superset(new HashSet<string> { "Overview", "By lead", "Over time", "Scorecard", "Map", "Station", "Diagrams" }, tabs.ToHashSet());
        List<string> faults = [];
        foreach (var (theme, width) in new[] { ("light", 1280), ("dark", 360) })
        {
            await page.SetViewportSizeAsync(width, 700);
            await page.EmulateMediaAsync(new() { ColorScheme = Enum.Parse<ColorScheme>(theme, ignoreCase: true) });
            await Expect(page.Locator("html")).ToHaveAttributeAsync("data-theme", theme);
            foreach (var tab in tabs)
            {
                await visit.FollowAsync(tab);
                await Expect(page.Locator(".chart > svg").First).ToBeVisibleAsync();
                await Expect(page.Locator(".problem")).ToHaveCountAsync(0);
                await visit.AssertNamesStayedTextAsync();
                Assert.InRange(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, width);
                faults.AddRange(await visit.AccessibilityFaultsAsync());
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));

        // The check can fail.
        await page.EvaluateAsync("document.body.append(document.createElement('select'))");
        Assert.Contains(await visit.AccessibilityFaultsAsync(), fault => fault.Contains("select-name", StringComparison.Ordinal));
    }

    [BrowserFact]
    public async Task Every_diagram_in_the_catalog_is_two_clicks_away_drawn_and_explained()
    {
        var diagrams = (await site.Server.GetJsonAsync("/v1/catalog"))["diagrams"].AsArray().Where(FieldTests.IsOfStations).ToList();
        await using var visit = await site.VisitAsync("?view=overview");
        await visit.FollowAsync("Diagrams");

        Assert.NotEmpty(diagrams);
        foreach (var diagram in diagrams)
        {
            await visit.FollowAsync((string)diagram["title"]);
            var card = visit.Card($"{diagram["title"]}: t2m");
            await Expect(card).ToContainTextAsync((string)diagram["how_to_read"]);
            await Expect(card.Locator(".chart > svg").First).ToBeVisibleAsync();
            Assert.DoesNotContain("NaN", await card.InnerHTMLAsync());
        }
    }

    [BrowserFact]
    public async Task The_address_keeps_the_filters_through_a_reload_another_view_and_the_back_button()
    {
        await using var visit = await site.VisitAsync("?view=time&variable=t2m");
        await visit.Filter("score").SelectOptionAsync("pod");
        await visit.Filter("lead").SelectOptionAsync("48");
        await visit.Filter("window").SelectOptionAsync("7d");
        await visit.Filter("threshold").FillAsync(">=2");
        await visit.Filter("threshold").PressAsync("Enter");
        await visit.Filter($"model {SampleData.MarkupModel}").UncheckAsync();
        Assert.EndsWith("?view=time&variable=t2m&score=pod&lead=48&window=7d&threshold=%3E%3D2&model=det", visit.Page.Url);

        await visit.Page.ReloadAsync();
        await Expect(visit.Card("POD of t2m ≥ 2 °C")).ToContainTextAsync("last 7 days · lead 48 h");
        await Expect(visit.Page.Locator(".legend").First).ToHaveTextAsync("det");
        await visit.FollowAsync("Map");
        await Expect(visit.Card("POD of t2m ≥ 2 °C by station")).ToContainTextAsync("det · last 7 days · lead 48 h");

        await visit.Page.GoBackAsync();
        await visit.Page.GoBackAsync();
        await Expect(visit.Filter($"model {SampleData.MarkupModel}")).ToBeCheckedAsync();
        await Expect(visit.Filter("score")).ToHaveValueAsync("pod");
    }

    [BrowserFact]
    public async Task A_wrong_filter_is_explained()
    {
        await using var visit = await site.VisitAsync("?view=lead&variable=t3m&score=rmze");

        await Expect(visit.Page.Locator("main")).ToContainTextAsync("There are no forecasts of 't3m'.");
        await Expect(visit.Page.Locator(".problem")).ToContainTextAsync("there is no 'rmze'");
    }

    [BrowserFact]
    public async Task A_dot_on_the_map_opens_its_station_whose_name_stays_text_in_the_page_and_in_downloads()
    {
        await using var visit = await site.VisitAsync("?view=map&variable=t2m&model=det&score=me");
        var csv = await visit.DownloadAsync("by station", "CSV");
        Assert.Contains($"det,t2m,{SampleData.Markup},", csv);
        Assert.Contains($"det,t2m,'{SampleData.Formula},", csv);

        // The middle station from west to east.
        var dots = await visit.Card("by station").Locator("[aria-label=dot] circle").AllAsync();
        var places = await Task.WhenAll(dots.Select(dot => dot.BoundingBoxAsync()));
        var middle = places.OrderBy(place => place.X).ElementAt(1);
        await visit.Page.Mouse.MoveAsync(middle.X + 5, middle.Y + 5);
        await Expect(visit.Page.Locator("[aria-label=tip]")).ToContainTextAsync("<img");
        await visit.Page.Mouse.ClickAsync(middle.X + 5, middle.Y + 5);

        await Expect(visit.Filter("station")).ToHaveValueAsync(SampleData.Markup);
        await visit.Filter($"model {SampleData.MarkupModel}").CheckAsync();
        await Expect(visit.Card("t2m at").Locator(".legend")).ToContainTextAsync(SampleData.MarkupModel);
        await visit.AssertNamesStayedTextAsync();
        var svg = XDocument.Parse(await visit.DownloadAsync("t2m at", "SVG"));
        var texts = svg.Descendants().Where(element => element.Name.LocalName == "text").Select(text => text.Value).ToHashSet();
        Assert.Superset(new HashSet<string> { $"t2m at {SampleData.Markup}", SampleData.MarkupModel, "t2m (°C)" }, texts);
        Assert.DoesNotContain(svg.Descendants(), element => Markup().IsMatch(element.Name.LocalName));
    }

    [GeneratedRegex("^(img|b|script)$")]
    private static partial Regex Markup();
}
