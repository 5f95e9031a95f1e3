using System.CommandLine;
using System.Text;
using StreamVerify.Engine.Queries;
using StreamVerify.Formats;

namespace StreamVerify.Cli.Commands;

/// <summary>The flags of a query: one for each HTTP parameter, and the format.</summary>
internal sealed class QueryOptions
{
    private readonly List<(string Name, Option Option)> options = [];
    private readonly Option<string> format = new("--format") { Description = "The default is table on a terminal and csv in a pipe." };

    public QueryOptions(Command command, bool withFormat = true)
    {
        foreach (var parameter in QueryParser.Parameters)
        {
            Option option = parameter.IsSwitch
                ? new Option<bool>("--" + parameter.Name) { Arity = ArgumentArity.Zero }
                : new Option<string[]>("--" + parameter.Name);
            option.Description = parameter.Help;
            options.Add((parameter.Name, option));
            command.Add(option);
        }

        if (withFormat)
        {
            command.Add(format.AcceptOnlyFromAmong("table", "csv", "json"));
        }
    }

    /// <summary>Standard output as UTF-8, whatever the locale.</summary>
    public static StreamWriter OpenOutput() => new(Console.OpenStandardOutput(), new UTF8Encoding(false), 1 << 16);

    public List<KeyValuePair<string, string>> Parameters(ParseResult parsed) =>
    [
        .. options.SelectMany(flag =>
            (flag.Option is Option<bool> on ? parsed.GetValue(on) ? ["true"] : [] : parsed.GetValue((Option<string[]>)flag.Option) ?? [])
            .Select(value => KeyValuePair.Create(flag.Name, value))),
    ];

    public OutputFormat Format(ParseResult parsed) => parsed.GetValue(format) is { } name
        ? Enum.Parse<OutputFormat>(name, ignoreCase: true)
        : Console.IsOutputRedirected ? OutputFormat.Csv : OutputFormat.Table;
}
