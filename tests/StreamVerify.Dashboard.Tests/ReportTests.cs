using System.Globalization;

namespace StreamVerify.Dashboard.Tests;

[Collection(nameof(Site))]
public sealed class ReportTests(Site site)
{
    [BrowserFact]
    public async Task A_report_draws_everything_from_one_file_and_its_names_stay_text()
    {
        var path = Path.Combine(site.Folder.Path, "report.html");
        string[] command = ["score", .. site.Data.Flags, "--config", site.Data.Config, "--reference", "persistence", "--score", "rmse"];
        var (with, without) = (Tool.RunAsync([.. command, "--report", path]), Tool.RunAsync(command));
        Assert.Equal((await without).Success, (await with).Success);

        await using var visit = await site.VisitAsync(new Uri(path).AbsoluteUri);
        var diagrams = (await site.Server.GetJsonAsync("/v1/catalog"))["diagrams"].AsArray().Where(FieldTests.IsOfStations)
            .Select(diagram => $"{diagram["title"]}: t2m");
        foreach (var title in diagrams.Concat(["RMSE skill of t2m", "RMSE of t2m by station", "det against persistence"]))
        {
            await Expect(visit.Card(title).Locator(".chart > svg").First).ToBeVisibleAsync();
        }

        await Expect(visit.Card("Stations, worst first")).ToContainTextAsync(SampleData.Markup);
        await Expect(visit.Page.Locator(".problem")).ToHaveCountAsync(0);
        await visit.AssertNamesStayedTextAsync();
        Assert.Contains($",'{SampleData.Formula},", await visit.DownloadAsync("by station", "CSV"));
        Assert.Equal([new Uri(path).AbsoluteUri], visit.Requests);

        // The views' test has put the cards themselves through axe, which is slow on so many.
        await visit.Page.EvaluateAsync("document.querySelectorAll('section:not(:first-child)').forEach((card) => card.remove())");
        Assert.Empty(await visit.AccessibilityFaultsAsync());
    }

    [BrowserFact(needsShared: true)]
    public async Task The_chart_of_a_real_archive_holds_the_known_scores()
    {
        static string Nordic(string name) => Shared.PathOf("cases", "nordic", name + ".csv");
        var path = Path.Combine(site.Folder.Path, "nordic.html");
        string[] files = ["--forecasts", Nordic("forecasts"), "--observations", Nordic("observations")];
        _ = (await Tool.RunAsync(["score", .. files, "--report", path])).Success;

        await using var visit = await site.VisitAsync(new Uri(path).AbsoluteUri);

        await Expect(visit.Card("RMSE of t2m")).ToContainTextAsync("Too few days for an interval");
        var (known, drawn) = (Rmse(await File.ReadAllTextAsync(Nordic("expected"))), Rmse(await visit.DownloadAsync("RMSE of t2m", "CSV")));
        Assert.NotEmpty(known);
        Assert.All(known, row => Assert.Equal(row.Value, drawn[row.Key], 1e-4));

        static Dictionary<string, double> Rmse(string csv) => csv.Split('\n').Select(line => line.Split(','))
            .Where(cells => cells is [_, _, _, _, "rmse", ..])
            .ToDictionary(cells => $"{cells[0]} {cells[2]}", cells => double.Parse(cells[5], CultureInfo.InvariantCulture));
    }

    [Theory]
    [InlineData("absent/report.html", "does not exist")]
    [InlineData("forecasts.csv", "is an input")]
    public async Task A_report_that_cannot_be_written_is_refused_before_any_work(string name, string reason)
    {
        var result = await Tool.RunAsync(["score", .. site.Data.Flags, "--report", Path.Combine(site.Folder.Path, name)]);

        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(reason, result.Errors);
    }
}
