using StreamVerify.Contracts;

namespace StreamVerify.Formats.Tests;

public class ResultWriterTests
{
    private static readonly ResultTable Scores = new(
        ["model", "lead", "threshold", "value", "lower", "n", "note"],
        [["meps", 6.0, "", -1.84213579, null, 655L, null], ["meps", 0.25, "<=0", null, null, 7L, "no event"]]);

    [Fact]
    public void Csv_keeps_every_digit_and_leaves_notes_to_the_caller() => Assert.Equal(
        "model,lead,threshold,value,lower,n,note\nmeps,6,,-1.84213579,,655,\nmeps,0.25,<=0,,,7,no event\n",
        Write(Scores with { Notes = ["note"] }, OutputFormat.Csv));

    [Theory]
    [InlineData(-0.0, "0")]
    [InlineData(-12.0, "-12")]
    [InlineData(999_999_999_999_999.0, "999999999999999")]
    [InlineData(1e21, "1E+21")]
    [InlineData(0.1 + 0.2, "0.30000000000000004")]
    public void A_number_has_the_fewest_digits_that_read_back(double number, string expected) =>
        Assert.Equal($"x\n{expected}\n", Write(new ResultTable(["x"], [[number]]), OutputFormat.Csv));

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("@A1", "'@A1")]
    [InlineData("-2+3", "'-2+3")]
    [InlineData("\t1", "'\t1")]
    [InlineData("\r=1", "\"'\r=1\"")]
    [InlineData("-2.5", "-2.5")]
    [InlineData("a,\"b\"", "\"a,\"\"b\"\"\"")]
    public void Text_stays_text_in_a_spreadsheet(string text, string expected) =>
        Assert.Equal($"{expected}\n{expected}\n", Write(new ResultTable([text], [[text]]), OutputFormat.Csv));

    [Fact]
    public void Json_has_null_for_an_empty_cell_and_notes_only_if_there_are_any()
    {
        var table = new ResultTable(["a", "b"], [["", 1e-7], ["\"<=0\n", true]]);
        Assert.Equal("""{"rows":[{"a":null,"b":1E-07},{"a":"\"<=0\n","b":true}]}""" + "\n", Write(table, OutputFormat.Json));
        Assert.Equal("""{"rows":[],"notes":["x","y"]}""" + "\n", Write(table with { Rows = [], Notes = ["x", "y"] }, OutputFormat.Json));
    }

    [Fact]
    public void A_table_is_aligned_and_rounded_without_its_empty_columns() => Assert.Equal(
        """
        model  lead  threshold    value    n  note
        meps      6             -1.8421  655
        meps   0.25  <=0                   7  no event

        """,
        Write(Scores, OutputFormat.Table));

    [Fact]
    public void A_table_sends_no_control_character_to_the_terminal() =>
        Assert.Equal("a\n?[2J?\n", Write(new ResultTable(["a"], [["\u001b[2J\n"]]), OutputFormat.Table));

    private static string Write(ResultTable table, OutputFormat format)
    {
        using var output = new StringWriter { NewLine = "\r\n" };
        ResultWriter.Write(table, format, output);
        return output.ToString();
    }
}
