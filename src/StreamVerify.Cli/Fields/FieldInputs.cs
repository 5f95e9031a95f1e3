using System.CommandLine;
using StreamVerify.Contracts;
using StreamVerify.Engine.Queries;
using StreamVerify.Formats.FieldPairs;

namespace StreamVerify.Cli.Fields;

/// <summary>The flags that name fields, and what a bare matrix cannot say of itself.</summary>
internal sealed class FieldInputs
{
    private readonly Command command;
    private readonly GridSources grids;
    private readonly Option<string[]> forecasts = Many("--forecasts", "FILE", "Forecast fields: GRIB, NetCDF or bare CSV matrices.");
    private readonly Option<string[]> observations = Many(
        "--observations", "FILE", "Observed fields; short periods are summed to the forecast's.");
    private readonly Option<string[]> reports = Many(
        "--reports", "FILE", "Point reports (lat, lon, time, value) for the practically perfect forecast.");
    private readonly Option<string> mask =
        new("--mask") { HelpName = "FILE", Description = "Leave out the cells where this field is 0 or missing." };
    private readonly Option<bool> ensemble =
        new("--ensemble") { Arity = ArgumentArity.Zero, Description = "Each forecast file is one member." };
    private readonly Option<string[]> times = Many("--matrix-times", "TIME", "The valid time of each observed matrix.");
    private readonly Option<string> lead =
        new("--matrix-lead") { HelpName = "HOURS", Description = "The lead of forecast matrices. The default is 0." };
    private readonly Option<float?> missing =
        new("--matrix-missing") { HelpName = "NUMBER", Description = "What stands for a missing cell in a matrix." };
    private readonly Option<FirstLine> firstLine = new("--matrix-first-line")
    {
        Description = "The edge of the map that a matrix starts at. The default is north.",
    };

    public FieldInputs(Command command)
    {
        this.command = command;
        Array.ForEach<Option>([forecasts, observations, reports, mask, ensemble, times, lead, missing, firstLine], command.Add);
        grids = new GridSources(command);
    }

    /// <summary>The files as given.</summary>
    public IEnumerable<string> Paths(ParseResult parsed) =>
        new[] { forecasts, observations, reports }.SelectMany(option => parsed.GetValue(option) ?? [])
            .Append(parsed.GetValue(mask))
            .OfType<string>();

    /// <summary>Pairs the fields of the models and variables that the query selects.</summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="query">Its model and variable also name those of bare matrices.</param>
    /// <param name="needsTimes">Whether matrices must be told their times.</param>
    /// <param name="warn">Told of what is left out.</param>
    public (List<PairedSources> Pairs, FieldVerifier Verifier) Open(ParseResult parsed, Query query, bool needsTimes, Action<string> warn)
    {
        var (forecastPaths, observedPaths, reportPaths) =
            (parsed.GetValue(forecasts) ?? [], parsed.GetValue(observations) ?? [], parsed.GetValue(reports) ?? []);
        if (forecastPaths.Length == 0 || observedPaths.Length + reportPaths.Length == 0)
        {
            throw new CommandException("Give --forecasts, and --observations or --reports.", Exit.WrongUsage);
        }

        if (Paths(parsed).FirstOrDefault(path => !File.Exists(path)) is { } absent)
        {
            throw absent == "-" ? new CommandException("Fields cannot come from standard input: name their files.", Exit.WrongUsage)
                : absent.StartsWith('-') ? new CommandException(Exit.Unknown(command, absent), Exit.WrongUsage)
                : new CommandException(
                    Directory.Exists(absent) ? $"{absent}: this is a folder. Name the files in it." : $"{absent}: there is no such file.");
        }

        var matrices = forecastPaths.Concat(observedPaths).ToLookup(path => !GridSources.Recognises(path));
        if (matrices[true].Any() && matrices[false].Any())
        {
            throw new CommandException($"{matrices[true].First()} is not GRIB or NetCDF, as {matrices[false].First()} is. "
                + "A bare matrix has no time or coordinates, so it can only be compared with other matrices.");
        }

        var (forecast, observed) = matrices[true].Any()
            ? Matrices(parsed, query, forecastPaths, observedPaths, needsTimes)
            : (Named(Grids(parsed, forecastPaths, warn), query), grids.Observations(parsed, observedPaths, warn));
        var selected = forecast.FindAll(field => (query.Variables.Length == 0 || query.Variables.Contains(field.Name))
            && (query.Models.Length == 0 || query.Models.Contains(field.Model) || field.Model == query.Reference));
        if (selected.Count == 0 || (observed.Count == 0 && observedPaths.Length > 0))
        {
            var held = string.Join(", ", forecast.Select(field => $"{field.Model} {field.Name}").Distinct());
            throw new CommandException(
                selected.Count > 0 ? "The observations hold no field." : $"No forecast field is selected. The files hold: {held}.");
        }

        var verifier = new FieldVerifier(
            Mask(parsed, warn), reportPaths.Length == 0 ? null : [.. reportPaths.SelectMany(ReportFile.Read)], warn);
        return (Pairing.Match(selected, observed, warn), verifier);
    }

    private static Option<string[]> Many(string name, string what, string description) =>
        new(name) { Description = description, HelpName = what, AllowMultipleArgumentsPerToken = true };

    /// <summary>Files seldom name their model, so one that is asked for by name lends it to the only one there is.</summary>
    private static List<FieldSource> Named(List<FieldSource> fields, Query query) =>
        query.Models is [var name] && fields.TrueForAll(field => field.Model == fields[0].Model)
            ? fields.ConvertAll(field => field with { Model = name })
            : fields;

    private List<FieldSource> Grids(ParseResult parsed, string[] paths, Action<string> warn)
    {
        if (!parsed.GetValue(ensemble))
        {
            return grids.Forecasts(parsed, paths, warn);
        }

        var members = paths.SelectMany((path, member) => grids.Forecasts(parsed, [path], warn).Select(field => field.Member is null
            ? field with { Member = member }
            : throw new CommandException($"{path} numbers its own members: leave out --ensemble.", Exit.WrongUsage))).ToList();
        return members.ConvertAll(field => field with { Model = members[0].Model });
    }

    private FieldSource? Mask(ParseResult parsed, Action<string> warn) => parsed.GetValue(mask) is not { } path ? null
        : !GridSources.Recognises(path) ? MatrixFile.Open(path, "mask", parsed.GetValue(firstLine), parsed.GetValue(missing))
        : GridSources.Whole(path, warn) is var fields && fields is [var only] ? only
        : throw new CommandException($"{path}: a mask must be one field, and this file has {fields.Count}.");

    /// <summary>Against one observed matrix, each forecast is a model or a member. Against several, they pair in order.</summary>
    private (List<FieldSource>, List<FieldSource>) Matrices(
        ParseResult parsed, Query query, string[] forecast, string[] observed, bool needsTimes)
    {
        var (count, isEnsemble, given) = (Math.Max(observed.Length, 1), parsed.GetValue(ensemble), parsed.GetValue(times) ?? []);
        if (count > 1 && (isEnsemble ? forecast.Length % count != 0 : forecast.Length != count))
        {
            throw new CommandException(
                $"{forecast.Length} forecast matrices cannot be paired in order with {count} observed ones.", Exit.WrongUsage);
        }

        if (given.Length != count && (given.Length > 0 || needsTimes))
        {
            throw new CommandException($"A matrix has no time of its own: give --matrix-times, {count} of them.", Exit.WrongUsage);
        }

        long Valid(int index) => given.Length == 0 ? index * 86_400L
            : Times.TryParse(given[index], out var time, out var why) ? time
            : throw new CommandException($"--matrix-times: {why}", Exit.WrongUsage);
        var seconds = Leads.TryParse(parsed.GetValue(lead) ?? "0", out var parsedLead, out var reason)
            ? parsedLead
            : throw new CommandException($"--matrix-lead: {reason}", Exit.WrongUsage);
        FieldSource Open(string path, int index) =>
            MatrixFile.Open(path, query.Variables is [var name] ? name : "field", parsed.GetValue(firstLine), parsed.GetValue(missing)) with
            {
                Valid = Valid(index),
                Issued = Valid(index) - seconds,
            };
        var (each, areModels) = (forecast.Length / count, count == 1 && !isEnsemble && forecast.Length > 1);
        return (
            [.. forecast.Select((path, i) => Open(path, i / each) with
            {
                Model = !areModels && query.Models is [var model] ? model : Path.GetFileNameWithoutExtension(forecast[areModels ? i : 0]),
                Member = isEnsemble ? i % each : null,
            })],
            [.. observed.Select(Open)]);
    }
}
