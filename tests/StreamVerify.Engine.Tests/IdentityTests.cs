using StreamVerify.Contracts;
using StreamVerify.Engine.Ingest;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine.Tests;

public class IdentityTests
{
    private readonly Service service = new();

    [Theory]
    [InlineData(1, 1, 0, 0, 0, 9, 9, 9)]
    [InlineData(0, 9, 0, 0, 0, 1, 9, 9)]
    [InlineData(0, 5, 2, 0, 0, 5, 1, 9)]
    [InlineData(0, 5, 2, 8, 0, 5, 2, 7)]
    public void Revision_then_timestamp_partition_and_offset_decide_whatever_arrives_first(
        int revision, long timestamp, int partition, long offset, int loserRevision, long loserTimestamp, int loserPartition, long loserOffset)
    {
        (int Revision, Origin Origin, int Value)[] reports =
            [(revision, new(timestamp, partition, offset), 3), (loserRevision, new(loserTimestamp, loserPartition, loserOffset), 7)];
        foreach (var order in new[] { reports, [reports[1], reports[0]] })
        {
            var fresh = new Service();
            fresh.Forecast("x", 0, 6, 10);
            Array.ForEach(
                order,
                r =>
                    fresh.Send(
                        RecordKind.Observation,
                        new { station = "s", variable = "x", time = Service.Time(6), value = r.Value, revision = r.Revision },
                        r.Origin));
            Assert.Equal((7, 1), fresh.One("score=me"));
        }
    }

    [Fact]
    public void A_withdrawal_keeps_its_version_so_the_old_value_cannot_come_back()
    {
        var report = new { station = "s", variable = "x", time = Service.Time(6), value = (int?)1 };
        service.Forecast("x", 0, 6, 10);
        service.Send(RecordKind.Observation, report with { value = null }, new Origin(20, 0, 0));
        service.Restart(new VerificationSettings());
        service.Send(RecordKind.Observation, report, new Origin(10, 0, 0));
        Assert.Empty(service.Scores(""));
        Assert.Equal((0, 1, 1), service.Ledger().Observations is var o ? (o.Stored, o.Withdrawn, o.Superseded) : default);
    }

    [Fact]
    public void The_last_record_of_a_long_message_wins_even_if_its_batches_are_reordered()
    {
        var records = Enumerable.Range(1, 90_000)
            .Select(i => new { model = "m", station = "s", variable = "x", issued = 0, lead = 6, value = i % 2 * 1e6 + i });
        var batches = service.Batches(RecordKind.Forecast, records, new Origin(1, 0, 0)).Batches;
        Assert.True(batches.Count > 1);
        batches.Reverse().ToList().ForEach(service.Apply);
        service.Accept(RecordKind.Observation, new { station = "s", variable = "x", time = 6 * 3600, value = 0 });
        Assert.Equal((90_000, 1), service.One("score=me"));
    }

    [Fact]
    public void Either_side_may_come_months_before_the_other()
    {
        service.Observe("x", 6, 1);
        service.Forecast("x", 24, 6, 5);
        service.Pair("x", 24 * 200, 0, 0);
        service.Restart(new VerificationSettings());
        service.Forecast("x", 0, 6, 2);
        service.Observe("x", 30, 3);
        Assert.Equal((1, 3), service.One("score=me"));
    }

    [Fact]
    public void The_ledger_accounts_for_every_value_and_every_repeat()
    {
        service.Forecast("x", 0, 30, 1);
        service.Forecast("x", 0, 6, 1);
        service.Observe("x", 30, 2);
        service.Observe("x", 30, 2);
        service.Observe("x", 30, 3);
        service.Observe("x", 31, 3);
        var (forecasts, observations, _) = service.Ledger();
        Assert.Equal((2, 1, 1), (forecasts.Stored, forecasts.Paired, forecasts.Waiting));
        Assert.Equal((2, 1, 1, 1, 1), (observations.Stored, observations.Paired, observations.Waiting, observations.Duplicates, observations.Corrections));
    }

    [Fact]
    public void Times_before_1970_fall_on_their_own_days()
    {
        service.Accept(
            RecordKind.Forecast,
            new
            {
                model = "m",
                station = "s",
                variable = "x",
                issued = "1969-12-31T00:00:00Z",
                leads = new[] { 23, 24 },
                values = new[] { 1, 1 },
            });
        service.Accept(RecordKind.Observation, new[] { -3600, 0 }.Select(time => new { station = "s", variable = "x", time, value = 0 }));
        Assert.Equal(["1969-12-31", "1970-01-01"], service.Scores("by=day&score=me").Select(row => row["day"]));
    }

    // In millionths, 2147.483648 is the first value that needs more than 32 bits.
    [Fact]
    public void A_wide_value_among_narrow_ones_alters_none_of_them()
    {
        double[] values = [-1.5, 2147.483647, -2147.483648, 2147.483648, -2147.483649, 4294.967295, -0.000001, -99_999_999.999999, 3];
        var current = new double[40];
        foreach (var i in Enumerable.Range(0, 100))
        {
            service.Pair("x", 6, current[i % 40] = values[i < 20 ? i % 3 : i % 9], 0, $"s{i % 40:00}");
            Assert.Equal(current.Take(i + 1).Cast<object>(), service.Scores("by=station,hour&score=me").Select(row => row["value"]));
        }
    }

    [Fact]
    public void The_widest_values_and_revisions_survive_the_store()
    {
        double[] values = [-1e8, 1e8, 0.000001, 0];
        foreach (var (i, value) in values.Index())
        {
            service.Accept(
                RecordKind.Forecast,
                new
                {
                    model = "m",
                    station = $"s{i}",
                    variable = "x",
                    issued = Service.Time(0),
                    lead = 6,
                    value,
                    revision = i % 2 == 0 ? long.MaxValue : 0,
                });
            service.Observe("x", 6, 0, $"s{i}");
        }

        service.Restart(new VerificationSettings());
        service.Forecast("x", 0, 6, 5, "s0");
        Assert.Equal(values.Cast<object>(), service.Scores("by=station,hour&score=me").Select(row => row["value"]));
    }

    [Fact]
    public void Matched_pairs_count_row_for_row()
    {
        var intake = new Intake(service.Registry, service.Layout);
        var table = "model,station,variable,issued,lead,forecast,observation\n"
            + string.Concat(new[] { "1,0", "1,0", "5,1" }.Select(pair => $"m,s,x,2026-01-01,6,{pair}\n"));
        Formats.InputReader.ReadPairs(
            new MemoryStream(System.Text.Encoding.UTF8.GetBytes(table)),
            "pairs",
            new(),
            new PairIntake(intake, intake),
            row => Assert.Fail(row.ToString()));
        intake.Take().ToList().ForEach(service.Apply);
        Assert.Equal((2, 3), service.One("score=me&by=station&station=s"));
    }
}
