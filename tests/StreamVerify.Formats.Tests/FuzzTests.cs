using System.Text;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tests;

/// <summary>Seeded damage. STREAMVERIFY_FUZZ_ROUNDS makes it go on for longer.</summary>
public class FuzzTests
{
    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("STREAMVERIFY_FUZZ_ROUNDS"), out var rounds)
        ? rounds
        : 10_000;

    private static readonly byte[] Telling =
        [.. "[]{}\",:\\\n -e0"u8, 0, 0x80, 0x81, 0x90, 0x92, 0xC0, 0xC1, 0xC6, 0xC7, 0xC9, 0xCA, 0xD6, 0xDB, 0xDD, 0xDF, 0xFF];

    [Fact]
    public void A_damaged_message_is_read_or_refused_and_leaves_the_decoder_sound()
    {
        var (random, decoder) = (new Random(1), new RecordDecoder());
        var seeds = RecordFormTests.Forms.Concat(RecordFormTests.Faults)
            .Select(form => (Kind: (RecordKind)form[0], Json: RecordFormTests.Record((RecordKind)form[0], (string)form[1])))
            .SelectMany(
                form => RecordFormTests.BothFormats($"[{form.Json},\n{form.Json}]"), (form, message) => (form.Kind, Message: message))
            .ToArray();
        for (var round = 0; round < Rounds; round++)
        {
            var (kind, seed) = seeds[random.Next(seeds.Length)];
            var message = Damage(seed, random);
            var (reused, fresh) = (new RecordingSink(), new RecordingSink());
            var result = decoder.Decode(message, kind, reused);
            Assert.Equal(fresh.Decode(message, kind).Rejections, result.Rejections);
            Assert.Equal(fresh.Values, reused.Values);
            Assert.Equal(reused.Blocks + reused.Stations.Count, result.Accepted);
            Assert.All(result.Rejections, rejection =>
            {
                Assert.InRange(rejection.Bytes.End.Value, rejection.Bytes.Start.Value, message.Length);
                Assert.DoesNotContain(rejection.Refusal.Reason, char.IsControl);
            });
        }
    }

    [Fact]
    public void Whatever_is_accepted_from_fields_of_random_shapes_survives_the_encoder()
    {
        string[] fields =
            ["values", "members", "member", "threshold", "probabilities", "categories", "levels", "quantiles", "error_sd", "mean"];
        var (random, accepted) = (new Random(2), 0);
        for (var round = 0; round < 3 * Rounds; round++)
        {
            var kind = random.GetItems([RecordKind.Forecast, RecordKind.Forecast, RecordKind.Observation, RecordKind.Climatology], 1)[0];
            var axes = random.GetItems(["'station':1", "'stations':[1]", "'stations':[1,2]"], 1)[0]
                + (kind == RecordKind.Forecast ? random.GetItems([",'lead':1", ",'leads':[1]", ",'leads':[1,2]"], 1)[0] : "");
            var json = RecordFormTests.Record(
                kind, axes + string.Concat(random.GetItems(fields, random.Next(1, 3)).Select(name => $",'{name}':{Shape(3)}")));
            var (first, second) = (new RecordingSink { Encoder = new RecordEncoder((WireFormat)(round % 2)) }, new RecordingSink());
            accepted += first.Decode(json, kind).Accepted;
            Assert.Empty(second.Decode(first.Encoder.Take(), kind).Rejections);
            Assert.True(first.Values.SequenceEqual(second.Values), json);
        }

        Assert.InRange(accepted, Rounds / 100, 3 * Rounds);

        string Shape(int depth) => depth == 0 || random.Next(3) == 0
            ? random.GetItems(["null", "0", "0.5", "1", "'x'", "{'a':[1]}"], 1)[0]
            : $"[{string.Join(',', Enumerable.Range(0, (random.Next(6) + 1) / 2).Select(_ => Shape(depth - 1)))}]";
    }

    [Theory]
    [InlineData("DD")]
    [InlineData("DF")]
    [InlineData("81DB")]
    [InlineData("81A576616C7565DD")]
    [InlineData("81A576616C7565DF")]
    [InlineData("81A576616C7565DB")]
    [InlineData("81A576616C7565C6")]
    [InlineData("81A576616C7565C9")]
    [InlineData("81A178DD")]
    [InlineData("81A178C6")]
    public void A_length_that_a_header_claims_allocates_nothing(string start)
    {
        foreach (var claim in new[] { "00FFFFFF", "7FFFFFFF", "80000000", "FFFFFFFF" })
        {
            var (decoder, sink, message) = (new RecordDecoder(), new RecordingSink(), Convert.FromHexString(start + claim + "FF0101"));
            var before = GC.GetAllocatedBytesForCurrentThread();
            var result = decoder.Decode(message, RecordKind.Observation, sink);
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200_000);
            Assert.Equal(("malformed", -1), (result.Rejections[^1].Refusal.Code, result.Rejections[^1].Index));
        }
    }

    [Theory]
    [InlineData("81A576616C7565", "91")]
    [InlineData("81A178", "91")]
    [InlineData("", "80")]
    [InlineData("7B2261223A", "5B")]
    [InlineData("", "7B2261223A5B0A")]
    [InlineData("", "7B0A")]
    [InlineData("5B", "2C")]
    public void Endless_nesting_or_faults_give_a_bounded_answer(string start, string repeated)
    {
        var message = Convert.FromHexString(start + string.Concat(Enumerable.Repeat(repeated, 300_000)));
        var result = new RecordingSink().Decode(message, RecordKind.Observation);
        Assert.InRange(result.Rejections.Count, 1, RecordLimits.RejectionsPerMessage + 1);
    }

    [Fact]
    public void A_file_read_in_pieces_gives_what_the_same_bytes_give_as_one_message()
    {
        var random = new Random(3);
        var records = Enumerable.Range(0, 1500)
            .Select(i => RecordFormTests.Record(RecordKind.Observation, $"'station':'é{i}','qc':1,'value':{i}")).ToArray();
        byte[][] seeds =
            [.. RecordFormTests.BothFormats($"[{string.Join(",\n", records)}]"), Encoding.UTF8.GetBytes(string.Join("\r\n", records))];
        for (var round = 0; round < Rounds / 200; round++)
        {
            // The damage is where the first piece ends.
            var seed = seeds[round % seeds.Length];
            byte[] file = [.. seed[..65_450], .. Damage(seed[65_450..65_600], random), .. seed[65_600..]];
            var (whole, pieces, decoder) = (new RecordingSink(), new RecordingSink(), new RecordDecoder());
            var expected = decoder.Decode(file, RecordKind.Observation, whole);
            var result = pieces.Read(file, InputKind.Observations);
            Assert.Equal(whole.Values, pieces.Values);
            Assert.Equal((expected.Accepted, expected.Rejections.Count), (result.Accepted, result.Rejected));
            Assert.Equal(decoder.TakeUnknownFields(), result.UnknownColumns);
        }
    }

    [Fact]
    public void A_damaged_table_is_read_or_refused()
    {
        var random = new Random(4);
        var seed =
            "model,station,variable,issued,lead,member,value\nm,a,t,2026-01-05,6,0,1.5\nm,\"a\",t,2026-01-05,6,1,NA\r\nm,b,t,0,1d,,fog\n"u8.ToArray();
        for (var round = 0; round < Rounds / 5; round++)
        {
            var sink = new RecordingSink();
            try
            {
                var result = sink.Read(Damage(seed, random), InputKind.Forecasts);
                Assert.Equal((sink.Values.Count, sink.Rejections.Count), (result.Accepted, result.Rejected));
            }
            catch (InputException fault)
            {
                Assert.StartsWith("in: ", fault.Message, StringComparison.Ordinal);
                Assert.DoesNotContain(fault.Message, char.IsControl);
            }
        }
    }

    private static byte[] Damage(byte[] seed, Random random)
    {
        var bytes = seed.ToList();
        for (var edits = random.Next(1, 5); edits > 0 && bytes.Count > 0; edits--)
        {
            var at = random.Next(bytes.Count);
            var length = Math.Min(random.Next(1, 12), bytes.Count - at);
            switch (random.Next(5))
            {
                case 0:
                    bytes[at] = (byte)random.Next(256);
                    break;
                case 1:
                    bytes[at] = Telling[random.Next(Telling.Length)];
                    break;
                case 2:
                    bytes.Insert(at, Telling[random.Next(Telling.Length)]);
                    break;
                case 3:
                    bytes.RemoveRange(at, length);
                    break;
                default:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
            }
        }

        return [.. bytes];
    }
}
