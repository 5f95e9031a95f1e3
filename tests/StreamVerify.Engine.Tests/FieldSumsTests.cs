using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;

namespace StreamVerify.Engine.Tests;

public class FieldSumsTests
{
    [Fact]
    public void Sums_in_another_unit_are_refused_since_they_cannot_be_converted()
    {
        var service = new Service(Service.Configured(("x", new() { Unit = "mm" })));
        var record = new
        {
            model = "m",
            variable = "x",
            station = "grid",
            issued = 0,
            leads = new[] { 6 },
            statistics = new[] { "a" },
            sums = new[] { new[] { 1 } },
            unit = "m",
        };
        Assert.Equal("unit", Assert.Single(service.Send(RecordKind.Forecast, record)).Refusal.Code);
        service.Accept(RecordKind.Forecast, record with { unit = "kg m-2" });
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_newer_comparison_replaces_all_sums_of_an_older_one_in_either_order(bool newerFirst)
    {
        var service = new Service();
        (string[] Keys, long Timestamp)[] records = [(["a", "b", "c"], 1), (["b", "d"], 2)];
        foreach (var (keys, timestamp) in newerFirst ? [records[1], records[0]] : records)
        {
            var record = new
            {
                model = "m",
                variable = "x",
                station = "grid",
                issued = 0,
                leads = new[] { 6 },
                statistics = keys,
                sums = new[] { keys.Select(_ => 1L << 53) },
            };
            Assert.Empty(service.Send(RecordKind.Forecast, record, new Origin(timestamp, 0, 0)));
            service.Restart(new());
        }

        var ledger = service.Ledger().Forecasts;
        Assert.Equal((2, 2, 0), (ledger.Stored, ledger.Paired, ledger.Waiting));
    }
}
