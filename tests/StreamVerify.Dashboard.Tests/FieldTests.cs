using System.Text.Json.Nodes;

namespace StreamVerify.Dashboard.Tests;

/// <summary>A synthetic square of rain, forecast 6 cells too far east.</summary>
[Collection(nameof(Site))]
public sealed class FieldTests(Site site)
{
    private static readonly string[] Diagrams = ["fss", "intensity-scale", "cra"];

    private string[] Command =>
        ["fields", "--forecasts", Square("east", 16), "--observations", Square("radar", 10), "--threshold", "1", "--matrix-times", $"{DateTime.UtcNow:yyyy-MM-dd}"];

    public static bool IsOfStations(JsonNode diagram) => !Diagrams.Contains((string)diagram["name"]);

    [BrowserFact]
    public async Task Published_fields_are_drawn_and_can_raise_an_alert()
    {
        var config = site.Folder.Write("fields.yaml", "monitoring: {hold: 1s, rules: [{name: placed, kind: score, score: cra_displacement_share, above: 0.5, min_n: 1}]}");
        await using var server = await site.StartServerAsync("fields", config);
        _ = (await Tool.RunAsync([.. Command, "--url", server.Url])).Success;
        await using var visit = await site.VisitAsync($"{server.Url}/?view=diagrams");
        var diagrams = (await server.GetJsonAsync("/v1/catalog"))["diagrams"].AsArray().Where(diagram => !IsOfStations(diagram)).ToList();
        Assert.Equal(Diagrams.Length, diagrams.Count);
        foreach (var title in diagrams.Select(diagram => (string)diagram["title"]))
        {
            await visit.FollowAsync(title);
            await Expect(visit.Card($"{title}: field").Locator(".chart > svg").First).ToBeVisibleAsync();
            Assert.DoesNotContain("NaN", await visit.Card($"{title}: field").InnerHTMLAsync());
        }

        await Expect(visit.Card("Sources of error in rain areas: field")).ToContainTextAsync("100%");
        Assert.Contains("placed", await Tool.PollAsync(() => server.Http.GetStringAsync("/v1/alerts"), alerts => alerts.Contains("placed")));
    }

    [BrowserFact]
    public async Task A_report_shows_both_fields_with_an_arrow_back_to_the_observed_rain()
    {
        var path = Path.Combine(site.Folder.Path, "fields.html");
        _ = (await Tool.RunAsync([.. Command, "--report", path])).Success;
        await using var visit = await site.VisitAsync(new Uri(path).AbsoluteUri);
        foreach (var side in new[] { "Forecast", "Observed" })
        {
            await Expect(visit.Card($"{side}: field").Locator(".chart image")).ToBeVisibleAsync();
        }

        var arrow = visit.Card("Forecast: field").Locator("[aria-label=arrow] path").First;
        var (width, way) = (await visit.Card("Forecast: field").Locator(".chart image").EvaluateAsync<double>("image => image.getBBox().width"),
            await arrow.EvaluateAsync<double>("path => path.getBBox().x - path.getPointAtLength(0).x"));
        Assert.Equal(-6, way / width * 40, 0.5);
        Assert.Equal([new Uri(path).AbsoluteUri], visit.Requests);
    }

    private string Square(string name, int left) => site.Folder.Write($"{name}.csv", string.Join('\n', Enumerable.Range(0, 32).Select(row =>
        string.Join(',', Enumerable.Range(0, 40).Select(column => row is >= 10 and < 18 && column >= left && column < left + 8 ? 4 : 0)))));
}
