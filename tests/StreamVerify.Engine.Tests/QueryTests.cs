using StreamVerify.Contracts;

namespace StreamVerify.Engine.Tests;

public class QueryTests
{
    private readonly Service service = new();

    /// <summary>Errors of 1, 2, 4 and 8, so that a mean and its n tell which pairs were counted.</summary>
    public QueryTests()
    {
        service.Accept(
            RecordKind.Station,
            new[] { new { station = "01", elevation = 10, country = "NO" }, new { station = "1", elevation = 700, country = "SE" } });
        service.Pair("x", 6, 1, 0, "01");
        service.Pair("x", 24, 2, 0, "1", lead: 24);
        service.Pair("x", 24 * 70 + 18, 14, 10, "01", lead: 6);
        service.Pair("x", 24 * 72, 18, 10, "ship", lead: 1.5);
    }

    [Theory]
    [InlineData("", 15, 4)]
    [InlineData("station=01", 5, 2)]
    [InlineData("station=1,ship", 10, 2)]
    [InlineData("tag=country=SE", 2, 1)]
    [InlineData("country=NO,SE", 7, 3)]
    [InlineData("elevation=500..", 2, 1)]
    [InlineData("lead=6..24", 7, 3)]
    [InlineData("lead=90m&lead=24", 10, 2)]
    [InlineData("from=2026-01-02", 14, 3)]
    [InlineData("to=2026-01-02", 1, 1)]
    [InlineData("from=2026-01-01T07:00:00 01:00&to=2026-01-01T06:00:01Z", 1, 1)]
    [InlineData("window=30h", 8, 1)]
    [InlineData("window=31h", 12, 2)]
    [InlineData("window=1d&to=2026-01-02T01:00:00Z", 3, 2)]
    [InlineData("window=1d&from=2026-01-01", 1, 1)]
    [InlineData("season=MAM", 12, 2)]
    [InlineData("hour=0", 10, 2)]
    [InlineData("cycle=12", 4, 1)]
    public void Filters_keep_the_right_pairs(string filter, double errors, long n) => Assert.Equal((errors / n, n), service.One($"by=none&score=me&{filter}"));

    [Theory]
    [InlineData("lead", "1.5=8 6=2.5 24=2")]
    [InlineData("station", "01=2.5 1=2 ship=8")]
    [InlineData("day", "2026-01-01=1 2026-01-02=2 2026-03-12=4 2026-03-14=8")]
    [InlineData("month", "2026-01=1.5 2026-03=6")]
    [InlineData("calendar_month", "1=1.5 3=6")]
    [InlineData("year", "2026=3.75")]
    [InlineData("season", "DJF=1.5 MAM=6")]
    [InlineData("hour", "0=5 6=1 18=4")]
    [InlineData("cycle", "0=1.5 12=4 22=8")]
    [InlineData("country", "NO=2.5 SE=2 =8")]
    [InlineData("elevation", "<200=2.5 [500 1000)=2 =8")]
    [InlineData("observed_class", "<2=1.5 >=2=6")]
    [InlineData("forecast_class", "<2=1 >=2=4.666666666666667")]
    public void Each_key_groups_and_orders(string key, string expected) =>
        Assert.Equal(expected, string.Join(' ', service.Scores($"by={key}&score=me&edges=2").Select(row => $"{row[key]}={row["value"]}")));

    [Fact]
    public void The_same_query_follows_stations_that_arrive_or_change()
    {
        string Countries() => string.Join(' ', service.Scores("by=country&score=me").Select(row => $"{row["country"]}={row["n"]}"));
        Assert.Equal("NO=2 SE=1 =1", Countries());
        service.Accept(RecordKind.Station, new { station = "1", country = "NO" });
        Assert.Equal("NO=3 =1", Countries());
        service.Pair("x", 6, 1, 0, "buoy");
        Assert.Equal("NO=3 =2", Countries());
    }

    [Fact]
    public void The_keys_stand_between_variable_and_threshold() =>
        Assert.StartsWith(
            "model,variable,country,lead,threshold,score,value,lower,upper,n,note\nm,x,NO,6,,me,2.5,,,2,\n",
            service.Csv("by=country,lead&score=me"));

    [Fact]
    public void The_window_follows_the_newest_pair_when_that_is_withdrawn()
    {
        service.Observe("x", 24 * 72, null, "ship");
        Assert.Equal((4, 1), service.One("by=none&score=me&window=1h"));
    }

    [Theory]
    [InlineData("score=rsme", "Did you mean 'rmse'?")]
    [InlineData("by=staton", "Did you mean 'station'?")]
    [InlineData("modle=m", "Did you mean 'model'?")]
    [InlineData("reference=persistance", "Did you mean 'persistence'?")]
    [InlineData("score=crps", "rmse")]
    [InlineData("score=pod", "threshold")]
    [InlineData("score=rmse_skill", "reference")]
    [InlineData("threshold==>1", "write >=1")]
    [InlineData("threshold=1e30", "beyond")]
    [InlineData("lead=48..6", "lower end first")]
    [InlineData("ci=95", "0.95")]
    [InlineData("from=2026-02-01&to=2026-01-01", "before")]
    [InlineData("by=observed_class", "Add edges")]
    public void A_wrong_query_names_the_cure(string query, string cure) => Assert.Contains(cure, service.Refusal(query));

    [Theory]
    [InlineData("model=n", "Did you mean 'm'?")]
    [InlineData("variable=X", "Did you mean 'x'?")]
    [InlineData("station=shp", "Did you mean 'ship'?")]
    [InlineData("lead=7", "from 1.5 to 24 h")]
    [InlineData("from=2027-01-01", "the newest pair is at 2026-03-14T00:00:00Z")]
    [InlineData("variable=lonely", "there are no observations of 'lonely'")]
    [InlineData("variable=apart", "no station in common: for example '1492' is forecast and '01492' is observed")]
    [InlineData("variable=late", "the times never coincide")]
    public void A_query_that_matches_nothing_says_why(string query, string reason)
    {
        Array.ForEach(["lonely", "apart", "late"], variable => service.Forecast(variable, 0, 6, 1, "1492"));
        service.Observe("apart", 6, 1, "01492");
        service.Observe("late", 600, 1, "1492");
        var table = service.Table(query.Contains("variable") ? query : query + "&variable=x");
        Assert.Empty(table.Rows);
        Assert.Contains(table.Notes, note => note.Contains(reason));
    }

    [Fact]
    public void A_long_scan_comes_in_instalments_and_loses_nothing()
    {
        var big = new Service(layout: new TileLayout(1, []));
        string[] stations = [.. Enumerable.Range(0, 100).Select(i => $"s{i}")];
        int[] leads = [.. Enumerable.Range(0, 6000)];
        big.Accept(RecordKind.Forecast, new { model = "m", variable = "x", stations, issued = 0, leads, values = stations.Select(_ => leads) });
        big.Accept(RecordKind.Observation, leads.Select(hour => new { variable = "x", station = "s7", time = hour * 3600, value = 0 }));
        Assert.Equal((3000, 6000), big.One("by=none&score=false_alarms&threshold=3000"));
        Assert.True(big.ValuesRead > 600_000);
    }

    [Fact]
    public void A_long_thin_history_in_the_store_comes_in_instalments_too()
    {
        var thin = new Service(layout: new TileLayout(1, []));
        var times = Enumerable.Range(0, 1000).Select(day => day * 86_400).ToList();
        thin.Accept(RecordKind.Forecast, times.Select(issued => new { model = "m", variable = "x", station = "s", issued, lead = 0, value = 1 }));
        thin.Accept(RecordKind.Observation, times.Select(time => new { variable = "x", station = "s", time, value = 0 }));
        thin.Restart(new());
        Assert.Equal((1, 1000), thin.One("by=hour&score=me"));

        // 2,000 pages at 250 reads each.
        Assert.InRange(thin.Instalments, 8, 10);
    }

    [Fact]
    public async Task Pairs_are_listed_in_time_order_in_the_layout_that_score_reads()
    {
        service.Accept(
            RecordKind.Forecast,
            new { model = "p", station = "1", variable = "x", issued = Service.Time(0), lead = 24, threshold = ">1", probability = 0.3 });
        var listing = await service.Runner.PairsAsync(Service.Parse("to=2026-02-01"), default);
        var rows = await listing.StepsAsync(default)
            .SelectMany(step => step.Pairs.Select(pair => string.Join(',', listing.Row(step.Series, pair))))
            .ToListAsync();
        Assert.Equal("model,station,variable,issued,lead,threshold,forecast,observation", string.Join(',', listing.Columns));
        Assert.Equal(["m,01,x,2026-01-01T00:00:00Z,6,,1,0", "m,1,x,2026-01-01T00:00:00Z,24,,2,0", "p,1,x,2026-01-01T00:00:00Z,24,>1,0.3,0"], rows);
    }
}
