using System.Text;
using MessagePack;
using StreamVerify.Contracts;
using static StreamVerify.Contracts.RecordKind;

namespace StreamVerify.Formats.Tests;

public class MessageTests
{
    private static readonly DateTimeOffset Issued = new(2026, 1, 5, 0, 0, 0, TimeSpan.Zero);

    [Theory]
    [InlineData("\uFEFF@\r\n{\"station\":\r\n\r\n@\n", "{\"station\":", 2, "malformed")]
    [InlineData("@\n{\"station\":\"a\n@", "{\"station\":\"a", 2, "malformed")]
    [InlineData("@\nsome, [text]\n@", "some, [text]", 2, "malformed")]
    [InlineData("[@,{\"value\":NaN,\"x\":\"}\"},@]", "{\"value\":NaN,\"x\":\"}\"}", 1, "non_finite")]
    [InlineData("[@,7,@]", "7", 1, "malformed")]
    [InlineData("[@,[1,2],@]", "[1,2]", 1, "malformed")]
    [InlineData("[\n  @,\n  {\n    \"a\": 1,\n  },\n  @\n]", "{\n    \"a\": 1,\n  }", 3, "malformed")]
    [InlineData("[\n@,\n{\"a\":[1,\n@\n]", "{\"a\":[1,", 3, "malformed")]
    [InlineData("[@,{\"a\":\n[@]", "{\"a\":", 1, "malformed")]
    [InlineData("@\n\n{\"station\":\"\\ud800\"}@", "{\"station\":\"\\ud800\"}", 3, "bad_name")]
    public void Good_records_on_both_sides_of_a_broken_one_are_kept(string layout, string broken, long line, string code)
    {
        var message = Encoding.UTF8.GetBytes(layout.Replace("@", Json(1), StringComparison.Ordinal));
        var result = new RecordingSink().Decode(message, Observation);
        var rejection = Assert.Single(result.Rejections);
        Assert.Equal((2, 1, line, code), (result.Accepted, rejection.Index, rejection.Line, rejection.Refusal.Code));
        Assert.Equal(broken, Encoding.UTF8.GetString(message[rejection.Bytes]));
    }

    [Fact]
    public void Every_truncation_of_an_array_is_reported_as_the_whole_message()
    {
        foreach (var message in RecordFormTests.BothFormats($"[{Json(1)},{Json(2)}]"))
        {
            for (var length = 0; length < message.Length; length++)
            {
                var rejection = Assert.Single(new RecordingSink().Decode(message[..length], Observation).Rejections);
                Assert.Equal((-1, "malformed", ..length), (rejection.Index, rejection.Refusal.Code, rejection.Bytes));
            }
        }
    }

    [Fact]
    public void A_record_that_the_sink_refuses_comes_back_with_its_bytes()
    {
        var message = MessagePackSerializer.ConvertFromJson($"[{Json(1)},{Json(2)},{Json(3)}]");
        var result = new RecordingSink { Refuses = 2 }.Decode(message, Observation);
        var rejection = Assert.Single(result.Rejections);
        Assert.Equal((2, 1, null, "test"), (result.Accepted, rejection.Index, rejection.Line, rejection.Refusal.Code));
        Assert.Equal(MessagePackSerializer.ConvertFromJson(Json(2)), message[rejection.Bytes]);
    }

    [Fact]
    public void An_exception_of_the_sink_is_not_taken_for_bad_input() => Assert.All(
        RecordFormTests.BothFormats(Json(1)),
        message =>
            Assert.Throws<EndOfStreamException>(() => new RecordDecoder().Decode(message, Observation, new NameSink { Throws = true })));

    [Theory]
    [InlineData("2026-01-05T06:00:00Z", "2026-01-05T06:00:00Z")]
    [InlineData("2026-01-05T06:00:00.6Z", "2026-01-05T06:00:01Z")]
    [InlineData("2150-01-05T06:00:00Z", "2150-01-05T06:00:00Z")]
    [InlineData("1901-01-05T06:00:00.25Z", "1901-01-05T06:00:00Z")]
    public void MessagePack_timestamps_and_floats_are_read_as_they_show(string time, string expected)
    {
        var instant = DateTimeOffset.Parse(time, System.Globalization.CultureInfo.InvariantCulture).UtcDateTime;
        var record =
            new Dictionary<string, object> { ["station"] = ulong.MaxValue, ["variable"] = "t", ["time"] = instant, ["value"] = 273.15f };
        var sink = new RecordingSink();
        sink.Decode(MessagePackSerializer.Serialize(record), Observation);
        Assert.Equal($"t {expected} 18446744073709551615+0=273.15  r0", Assert.Single(sink.Values));
    }

    [Fact]
    public void A_float_is_the_decimal_that_the_framework_prints_for_it()
    {
        var random = new Random(1);
        var floats = Enumerable.Range(0, 100_000)
            .Select(i => i % 2 == 0 ? random.Next(-999_999, 999_999) / 100f : float.ScaleB(1 + random.NextSingle(), random.Next(-16, 30)))
            .ToArray();
        var record = new Dictionary<string, object>
        {
            ["stations"] = Enumerable.Range(0, floats.Length).ToArray(),
            ["variable"] = "t",
            ["time"] = 0,
            ["values"] = floats,
        };
        var sink = new RecordingSink();
        sink.Decode(MessagePackSerializer.Serialize(record), Observation);
        Assert.Equal(floats.Select(
            (value, i) => $"{i}+0={double.Parse($"{value}", System.Globalization.CultureInfo.InvariantCulture)}"), sink.Brief);
    }

    [Theory]
    [InlineData("0,-0.5, 10,123456789012345,0.00000000000001")]
    [InlineData("1,0.1234567890123456789,2")]
    [InlineData("1,2e2 ,\n3")]
    [InlineData("1,05")]
    [InlineData("1,-.5")]
    [InlineData("1,5.")]
    [InlineData("1,-")]
    [InlineData("1,")]
    [InlineData("1 2")]
    public void The_fast_way_through_an_array_of_numbers_agrees_with_the_JSON_reader(string numbers)
    {
        // A space after the bracket takes the slow way.
        var (fast, slow) = (new RecordingSink(), new RecordingSink());
        var accepted = fast.Decode(RecordFormTests.Record(Forecast, $"'station':'a','lead':6,'members':[{numbers}]"), Forecast).Accepted;
        var result = slow.Decode(RecordFormTests.Record(Forecast, $"'station':'a','lead':6,'members':[ {numbers}]"), Forecast);
        Assert.Equal((result.Accepted, 1), (accepted, result.Accepted + result.Rejections.Count));
        Assert.Equal(slow.Values, fast.Values);
    }

    [Fact]
    public void Unknown_fields_are_counted_under_a_bounded_number_of_names()
    {
        var decoder = new RecordDecoder();
        for (var i = 0; i < 300; i++)
        {
            var json = RecordFormTests.Record(Observation, $"'station':'a','value':1,'qc':{{'flags':[1]}},'x{i}':0");
            Assert.Equal(1, decoder.Decode(RecordFormTests.BothFormats(json)[i % 2], Observation, new RecordingSink()).Accepted);
        }

        var counts = decoder.TakeUnknownFields();
        Assert.Equal((101, 300, 201), (counts.Count, counts["qc"], counts["(other)"]));
        Assert.Empty(decoder.TakeUnknownFields());
    }

    [Fact]
    public void A_reused_decoder_allocates_nothing_and_shares_names()
    {
        var json = RecordFormTests.Record(
            Forecast, "'station':'01492','leads':[6,12],'members':[[1.5,2],[3,null]],'unit':'K','revision':1,'qc':0");
        var (decoder, sink, messages) = (new RecordDecoder(), new NameSink(), RecordFormTests.BothFormats(json));
        Assert.All(messages, message => decoder.Decode(message, Forecast, sink));
        var first = sink.Station;
        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var i = 0; i < 1000; i++)
        {
            decoder.Decode(messages[i % 2], Forecast, sink);
        }

        // Less than one object for each message: the runtime allocates a little of its own.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
        Assert.Equal("01492", first);
        Assert.Same(first, sink.Station);
    }

    [Theory]
    [InlineData(WireFormat.Json)]
    [InlineData(WireFormat.MessagePack)]
    public void A_producer_writes_each_kind_of_forecast(WireFormat format)
    {
        var run = new ForecastRecord("m", "t", "a", Issued, [TimeSpan.FromMinutes(20)]);
        var (encoder, sink) = (new RecordEncoder(format), new RecordingSink());
        encoder.Write(run.WithValues(double.NaN));
        encoder.Write(run.WithLabels("\"fog\""));
        encoder.Write(run.WithMembers([[1, 2]]));
        encoder.Write(run.WithMember(5, [3]));
        encoder.Write(run.WithProbabilities(new Threshold(ThresholdComparison.Below, 0), [0.1]));
        encoder.Write(run.WithCategories(["x", "y"], [[0.25, 0.75]]));
        encoder.Write(run.WithQuantiles([0.5], [[7]]));
        Assert.Equal((7, 7, 0), (encoder.Count, sink.Decode(encoder.Take(), Forecast).Accepted, encoder.Count));
        string[] expected = ["=null", "='\"fog\"'", "#0=1", "#1=2", "#5=3", "P(<0)=0.1", "[x@0]=0.25", "[y@1]=0.75", "q0.5=7"];
        Assert.Equal(expected.Select(value => $"a+{1 / 3.0}{value}"), sink.Brief);
        Assert.Throws<ArgumentException>(() => run.WithValues(1, 2));
        Assert.Throws<ArgumentOutOfRangeException>(() => run.WithValues(double.NegativeInfinity));
    }

    [Fact]
    public void An_observation_is_written_in_the_public_vocabulary()
    {
        var encoder = new RecordEncoder(WireFormat.Json);
        encoder.Write(new ObservationRecord("01492", "t2m", Issued.ToOffset(TimeSpan.FromHours(1)), -3.2) { Unit = "degC", ErrorSd = 0.1 });
        Assert.Equal(
            """[{"variable":"t2m","station":"01492","time":"2026-01-05T00:00:00Z","unit":"degC","value":-3.2,"error_sd":0.1}]""",
            Encoding.UTF8.GetString(encoder.Take()));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 3)]
    public void A_block_with_gaps_is_written_without_withdrawing_them(int firstMember, int secondMember)
    {
        var (encoder, sink) = (new RecordEncoder(WireFormat.MessagePack), new RecordingSink());
        encoder.Write(new ValueBlock
        {
            Kind = Forecast,
            Model = "m",
            Variable = "t",
            Stations = ["a"],
            Leads = [0, 3600],
            Slots = [Slot.Member(firstMember), Slot.Member(secondMember)],
            Values = [ValueBlock.NotSent, 1, 2, 3],
        });
        sink.Decode(encoder.Take(), Forecast);
        Assert.Equal([$"a+0#{secondMember}=1", $"a+1#{firstMember}=2", $"a+1#{secondMember}=3"], sink.Brief.Order(StringComparer.Ordinal));
    }

    private static string Json(int value) => RecordFormTests.Record(Observation, $"'station':'a','value':{value}");

    private sealed class NameSink : IRecordSink
    {
        public bool Throws { get; init; }

        public string Station { get; private set; }

        public Refusal Add(in ValueBlock block)
        {
            Station = Throws ? throw new EndOfStreamException() : block.Stations[0];
            return null;
        }

        public Refusal Add(StationRecord station) => throw new NotSupportedException();
    }
}
