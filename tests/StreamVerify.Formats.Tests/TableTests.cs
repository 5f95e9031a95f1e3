using System.Globalization;
using System.Text;
using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tests;

public class TableTests
{
    private const string Observations = "station,variable,time,value\n";

    [Fact]
    public void Marks_line_ends_quotes_case_and_padding_change_nothing()
    {
        const string Text =
            "\r\n\"Station\", VARIABLE ,time,Value,note\r\n \"a,\"\"b\"\"\" ,t,2026-01-05, 1.5,\"two\r\nlines\"\r\n,,,,\r\nc,t,0,NA,\r\nd,t,0,x";
        foreach (var encoding in new[] { Encoding.UTF8, Encoding.Unicode })
        {
            var sink = new RecordingSink();
            var result = sink.Read([.. encoding.Preamble, .. encoding.GetBytes(Text)], InputKind.Observations);
            Assert.Equal(["t 2026-01-05T00:00:00Z a,\"b\"+0=1.5  r0", "t 1970-01-01T00:00:00Z c+0=null  r0"], sink.Values);
            Assert.StartsWith("in:7: the row has 4 cells where the header has 5", Assert.Single(sink.Rejections), StringComparison.Ordinal);
            Assert.Equal((2, 1, 3), (result.Accepted, result.Rejected, result.UnknownColumns["note"]));
        }
    }

    [Fact]
    public void Kinds_of_forecast_mix_in_one_file()
    {
        var sink = new RecordingSink();
        sink.Read(
            """
            model,station,variable,issued,lead,member,threshold,category,level,value,probability
            m,a,t,0,6,,,,,1,
            m,a,t,0,6,3,,,,2,
            m,a,t,0,6,,<=0,,,,0.5
            m,a,t,0,6,,<=1,,,,
            m,a,t,0,6,,,dry,,NA,0.25
            m,a,t,0,6,,,,0.1,3,null
            m,a,t,0,90m,,,,,fog,
            """,
            InputKind.Forecasts);
        Assert.Equal("a+6=1 a+6#3=2 a+6P(<=0)=0.5 a+6P(<=1)=null a+6[dry@-1]=0.25 a+6q0.1=3 a+1.5='fog'", string.Join(' ', sink.Brief));
    }

    [Fact]
    public void Rows_in_any_order_reach_the_sink_as_the_same_records_would_one_by_one()
    {
        string[] names = ["model", "station", "variable", "issued", "lead", "member", "value", "unit", "revision"];
        string[] oddities = ["", "-1", "0.5", "1e3", "x", "NaN", "13", "1000", "7258118399", "1.2.3", "0.1234567890123456789", "a\u0001"];
        var random = new Random(1);
        for (var round = 0; round < 200; round++)
        {
            var (leads, members) = (random.Next(1, 4), random.Next(1, 4));
            var rows = Enumerable.Range(0, round == 0 ? 10_000 : 60)
                .Select(i => random.Next(12) == 0 && round > 0 ? random.Next(30) : i)
                .Select(
                    i => $"m,{i / members / leads},t,0,{i / members % leads},{(members > 1 ? i % members : null)},{random.Next(9999) / 100.0},K,1".Split(','))
                .Select(
                    row => row.Select(cell => random.Next(150) == 0 && round > 0 ? oddities[random.Next(oddities.Length)] : cell).ToArray())
                .ToArray();
            var (table, records) = (new RecordingSink { Refuses = 13 }, new RecordingSink { Refuses = 13 });
            table.Read(string.Join('\n', rows.Prepend(names).Select(row => string.Join(',', row))), InputKind.Forecasts);
            var json = rows.Select(
                row => System.Text.Json.JsonSerializer.Serialize(names.Zip(row.Select(cell => cell == "" ? null : cell)).ToDictionary()));
            records.Read("\n" + string.Join('\n', json), InputKind.Forecasts);
            Assert.Equal(records.Values, table.Values);
            Assert.Equal(records.Rejections, table.Rejections);
            Assert.True(round > 0 || table.Blocks < 20, "Rows in order must be joined into few blocks.");
        }
    }

    // A column that is never filled takes a table off the path that reads bytes, and changes nothing else.
    [Theory]
    [InlineData("model,station,variable,issued,lead,value", ",", "\n")]
    [InlineData("issued,variable,model,station,lead,value", "\t", "\r\n")]
    [InlineData("station,model,issued,variable,lead,member,value", "|", "\n")]
    [InlineData("model,station,variable,issued,lead,member,value", ";", "\r")]
    public void Runs_read_as_bytes_are_those_read_as_cells(string header, string separator, string lineEnd)
    {
        string[] oddities =
        [
            "", "NA", "-1", "-9999", "0.5", "1e3", "x", "NaN", "13", " 7 ", "7258118399", "1.2.3", "0.1234567890123456789", "a\u0001", "-", ".",
            "Tromsø", "\uFFFD", "#", new string('n', 300), "\"7\"", "\"two\nlines\"",
        ];
        var (random, names) = (new Random(1), header.Split(','));
        for (var round = 0; round < 60; round++)
        {
            // The long tables fill several buffers; only odd rounds hold quotes, after which the rest is read as cells.
            var (count, rarity) = round < 6 ? (12_000, 8_000) : (random.Next(1, 40), 60);
            string Cell(string name, int i) => random.Next(rarity) == 0 ? oddities[random.Next(oddities.Length - (round % 2 == 0 ? 2 : 0))] : name switch
            {
                "station" => $"{i / 12 % 150}",
                "issued" => Times.Format(i / 1800 * 3600),
                "lead" => $"{(names.Length == 7 ? i / 3 % 4 : i % 12) * 1.5}",
                "member" => i / 12 % 5 == 0 ? "" : $"{i % 3}",
                "value" => $"{random.Next(-9999, 9999) / 100.0}",
                _ => name + (i / 900 % 2),
            };
            var lines = Enumerable.Range(0, count).Select(i => random.Next(rarity) == 0 ? names : names.Select(name => Cell(name, i)))
                .Prepend(names).Select(cells => string.Join(separator, cells)).ToArray();
            var (bytes, cells) = (new RecordingSink { Refuses = 13 }, new RecordingSink { Refuses = 13 });
            var fast = bytes.Read(string.Join(lineEnd, lines) + (round % 3 == 0 ? "" : lineEnd), InputKind.Forecasts);
            var plain = cells.Read(string.Concat(lines.Select(line => line + separator + (line == lines[0] ? "unit" : "") + lineEnd)), InputKind.Forecasts);
            Assert.Equal(cells.Values, bytes.Values);
            Assert.Equal(cells.Rejections, bytes.Rejections);
            Assert.Equal((plain.Accepted, plain.Rejected), (fast.Accepted, fast.Rejected));
            Assert.InRange(fast.Accepted, count * 2 / 3 - 3, count);
        }
    }

    [Theory]
    [InlineData("m,a,t,0,12,2\rm,a,t,0,18,3\n", 5)]
    [InlineData("\n\nm,a,t,0,12,2\n# a remark\nm,a,t,0,18,3\r\n", 8)]
    [InlineData("m,a,t,0,12,2\nm,\"a\",t,0,18,3\n", 5)]
    public void Lines_keep_their_numbers_after_a_row_that_is_not_plain(string middle, int line)
    {
        var sink = new RecordingSink();
        sink.Read($"model,station,variable,issued,lead,value\nm,a,t,0,6,1\n{middle}m,a,t,0,24\n", InputKind.Forecasts);
        Assert.Equal(["a+6=1", "a+12=2", "a+18=3"], sink.Brief);
        Assert.StartsWith($"in:{line}: the row has 5 cells", Assert.Single(sink.Rejections), StringComparison.Ordinal);
    }

    [Fact]
    public void Numbers_are_those_that_the_framework_parses()
    {
        var random = new Random(2);
        var numbers = Enumerable.Range(0, 20_000)
            .Select(_ =>
                ((random.NextDouble() - 0.5) * Math.Pow(10, random.Next(10))).ToString($"F{random.Next(16)}", CultureInfo.InvariantCulture))
            .ToArray();
        var sink = new RecordingSink();
        sink.Read(Observations + string.Concat(numbers.Select(number => $"a,t,0,{number}\n")), InputKind.Observations);
        Assert.Equal(numbers.Select(number => $"a+0={double.Parse(number, CultureInfo.InvariantCulture) + 0.0}"), sink.Brief);
    }

    [Fact]
    public void Lines_joined_by_stray_quotes_are_reported()
    {
        var sink = new RecordingSink();
        sink.Read("station,variable,time,value,note\na,t,0,1,5\" gauge\nb,t,0,2,\nc,t,0,3,8\" gauge\nd,t,0,4,\n", InputKind.Observations);
        Assert.StartsWith("in:2: a stray quote runs from this line to line 4", Assert.Single(sink.Rejections), StringComparison.Ordinal);
        Assert.Equal(["d+0=4"], sink.Brief);
    }

    [Fact]
    public void A_quote_that_is_never_closed_does_not_fill_memory()
    {
        var text = Observations + "a,t,0,1\n\"" + new StringBuilder().Insert(0, "a,t,0,1\n", 5_000_000);
        Assert.Contains("line 3", Assert.Throws<InputException>(() => new RecordingSink().Read(text, InputKind.Observations))
            .Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "empty")]
    [InlineData(
        "staton,variable,time,value,qc", "no column 'station'; the header has 'staton', 'variable', 'time', 'value', 'qc'. The nearest is 'staton'")]
    [InlineData("station:variable:time:value", "--separator")]
    [InlineData("station,variable,time,value,Value", "'value' twice")]
    [InlineData("CDF\u0001\0\0\0", "binary")]
    public void A_fault_of_the_whole_file_names_its_cause(string text, string mention) => Assert.Contains(
        mention, Assert.Throws<InputException>(() => new RecordingSink().Read(text, InputKind.Observations)).Message,
        StringComparison.Ordinal);

    [Fact]
    public void A_name_in_another_encoding_is_refused_instead_of_altered()
    {
        var sink = new RecordingSink();
        sink.Read(Encoding.Latin1.GetBytes(Observations + "Tromsø,t,0,1"), InputKind.Observations);
        Assert.Contains("UTF-8", Assert.Single(sink.Rejections), StringComparison.Ordinal);
    }

    [Fact]
    public void Further_columns_of_a_station_are_tags()
    {
        var sink = new RecordingSink();
        var result = sink.Read("station,lat,lon,elevation,name,country,coast\n068110,-22.57,17.1,NA,Windhoek,NA,\n", InputKind.Stations);
        var station = Assert.Single(sink.Stations);
        Assert.Equal(new StationRecord("068110") { Lat = -22.57, Lon = 17.1, Name = "Windhoek", Tags = station.Tags }, station);
        Assert.Equal(KeyValuePair.Create("country", "NA"), Assert.Single(station.Tags));
        Assert.Empty(result.UnknownColumns);
    }

    [Fact]
    public void A_row_for_a_climate_quantile_does_not_withdraw_the_mean()
    {
        var sink = new RecordingSink();
        sink.Read("station,variable,month,mean,level,value\na,t,1,-3,,\na,t,1,,0.9,2\n", InputKind.Climatology);
        Assert.Equal(["t dm1h a+0=-3  r0", "t dm1h a+0q0.9=2  r0"], sink.Values);
    }

    [Fact]
    public void Pairs_are_taken_row_for_row()
    {
        var sink = new RecordingSink();
        var result = sink.ReadPairs(
            """
            model,station,variable,issued,lead,forecast,observation,threshold
            m,a,t,2026-01-05,6,1,2,
            m,a,t,2026-01-05,6,1,3e0,
            m,a,t,2026-01-05,6,1,NA,
            m,a,t,2026-01-05,6,,2,
            m,a,t,2026-01-05,6,fog,mist,
            m,a,t,2026-01-05,6,0.3,4,>1
            m,a,t,2026-01-05,6,1,NaN,
            m,a,t,2026-01-05,6,30,4,>1
            """);
        Assert.Equal((4, 2, 2, 0), (result.Accepted, result.Rejected, result.Skipped, result.UnknownColumns.Count));
        Assert.Equal("a+6=1 a+0=2 a+6=1 a+0=3 a+6='fog' a+0='mist' a+6P(>1)=0.3 a+0=4", string.Join(' ', sink.Brief));
        Assert.Equal("t 2026-01-05T06:00:00Z a+0=2  r0", sink.Values[1]);
        Assert.Equal(["in:8: 'observation'", "in:9: 'forecast'"], sink.Rejections.Select(
            text => text[..(text.IndexOf("':", StringComparison.Ordinal) + 1)]));
    }

    [Fact]
    public void A_record_longer_than_a_piece_of_the_file_is_read_whole()
    {
        var numbers = string.Join(',', Enumerable.Range(0, 40_000));
        foreach (var file in RecordFormTests.BothFormats(
            RecordFormTests.Record(RecordKind.Observation, $"'stations':[{numbers}],'values':[{numbers}]")))
        {
            var sink = new RecordingSink();
            Assert.Equal((1, "39999+0=39999"), (sink.Read(file, InputKind.Observations).Accepted, sink.Brief[^1]));
        }
    }

    [SharedTheory]
    [InlineData("innsbruck")]
    [InlineData("nordic")]
    [InlineData("tampere")]
    public void Real_tables_give_the_last_cell_of_every_line(string name)
    {
        foreach (var (file, kind) in new[] { ("forecasts.csv", InputKind.Forecasts), ("observations.csv", InputKind.Observations) })
        {
            var (path, sink) = (Shared.PathOf("cases", name, file), new RecordingSink());
            sink.Read(File.ReadAllBytes(path), kind);
            Assert.Equal(File.ReadLines(path).Skip(1).Select(line => Last(line, ',')), sink.Brief.Select(value => Last(value, '=')));
        }

        static double? Last(string text, char separator) =>
            text.Split(separator)[^1] is not ("" or "null") and var cell ? double.Parse(cell, CultureInfo.InvariantCulture) : null;
    }
}
