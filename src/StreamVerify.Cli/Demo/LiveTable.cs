using System.Globalization;
using Spectre.Console;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Server;

namespace StreamVerify.Cli.Demo;

/// <summary>The demo's headline scores: redrawn in place on a terminal, printed anew in a pipe.</summary>
internal static class LiveTable
{
    private static readonly string[] Scores = ["me", "mae", "rmse", "crps"];
    private static readonly Query Headline = QueryParser.Parse(
        [new("by", "none"), new("lead", "24"), new("window", "7d"), new("score", string.Join(',', Scores))]);

    public static Task ShowAsync(ServerHost server, DemoFeed feed)
    {
        if (Console.IsOutputRedirected)
        {
            AnsiConsole.Profile.Width = 120;
            return RepeatAsync(server, feed, AnsiConsole.Write);
        }

        return AnsiConsole.Live(new Table()).StartAsync(live => RepeatAsync(server, feed, live.UpdateTarget));
    }

    private static async Task RepeatAsync(ServerHost server, DemoFeed feed, Action<Table> show)
    {
        for (long shown = 0; ; await Task.Delay(100, server.Stopping))
        {
            if (shown != feed.Now)
            {
                shown = feed.Now;
                var scores = await server.Node.QueryAsync(runner => runner.ScoresAsync(Headline, server.Stopping), server.Stopping);
                show(Draw(scores).Title($"Synthetic weather at {Times.Format(shown)}: lead 24 h, last 7 days")
                    .Caption(Markup.Escape($"{server.Urls[0]}  (6 hours pass every {DemoFeed.Pace.TotalSeconds} s; Ctrl+C stops)")));
            }
        }
    }

    private static Table Draw(ResultTable scores)
    {
        var (score, value, n) = (IndexOf("score"), IndexOf("value"), IndexOf("n"));
        var table = new Table().AddColumns("variable", "model")
            .AddColumns([.. Scores.Append("pairs").Select(name => new TableColumn(name).RightAligned())]);
        foreach (var rows in scores.Rows.GroupBy(row => (Variable: (string)row[1]!, Model: (string)row[0]!))
            .OrderBy(rows => rows.Key.Variable, StringComparer.Ordinal))
        {
            var cells = Scores.Select(name =>
                rows.FirstOrDefault(row => name.Equals(row[score]))?[value] is double number
                    ? number.ToString("F3", CultureInfo.InvariantCulture)
                    : "");
            table.AddRow([Markup.Escape(rows.Key.Variable), Markup.Escape(rows.Key.Model), .. cells, $"{rows.First()[n]}"]);
        }

        return table;

        int IndexOf(string column) => scores.Columns.ToList().IndexOf(column);
    }
}
