using System.Collections.Concurrent;
using System.Globalization;
using StreamVerify.Contracts;
using StreamVerify.Engine.Persistence;
using StreamVerify.Engine.Settings;

namespace StreamVerify.Engine.Ingest;

/// <summary>
/// What the first records of a variable settle for good, on every node: its resolution, its unit unless one is
/// configured, whether it is numeric, and the order of its categories. Safe to share between threads.
/// </summary>
public sealed class VariableRegistry
{
    public const int MaxSeries = 10_000;

    private const string Prefix = "variable/";
    private const char Separator = '\u001f';
    private readonly IStore? store;
    private readonly ConcurrentDictionary<string, ConcurrentDictionary<string, string>> facts = new();
    private readonly ConcurrentDictionary<string, KnownVariable> variables = new();
    private readonly ConcurrentDictionary<SeriesKey, SeriesKey> series = new();

    /// <param name="rules">The configuration.</param>
    /// <param name="store">Null keeps everything in memory.</param>
    public VariableRegistry(Rulebook rules, IStore? store)
    {
        Rules = rules;
        this.store = store;
        foreach (var fact in new[] { "resolution", "unit", "kind", "series" })
        {
            Reload(fact);
        }

        foreach (var name in Facts("resolution").Keys)
        {
            Variable(name);
        }
    }

    public Rulebook Rules { get; }

    /// <summary>Epoch seconds. A record with an earlier valid time is refused, because retention has closed its day.</summary>
    public long OldestTime { get; set; } = long.MinValue;

    /// <summary>Variables whose values lose their digits at their resolution.</summary>
    public IEnumerable<string> Warnings =>
        variables.Values.Select(variable => variable.Warning).OfType<string>().Order(StringComparer.Ordinal);

    /// <summary>The unit of each variable that has one, as the store knows them now.</summary>
    public Dictionary<string, string> CurrentUnits()
    {
        var units = new Dictionary<string, string>(Reload("unit"));
        foreach (var name in Rules.Settings.Variables.Keys)
        {
            if (Rules.For(name).Unit is { } unit)
            {
                units[name] = unit;
            }
        }

        return units;
    }

    /// <summary>The configured categories, or else those of the probability forecasts in the order that they were first sent.</summary>
    internal string[] Categories(string variable) =>
        Rules.For(variable).Settings.Categories is { Count: > 0 } configured
            ? [.. configured]
            : [.. Reload($"category{Separator}{variable}")
                .OrderBy(label => int.Parse(label.Value, CultureInfo.InvariantCulture)).ThenBy(label => label.Key, StringComparer.Ordinal)
                .Select(label => label.Key)];

    internal KnownVariable Variable(string name) => variables.GetOrAdd(name, Register);

    /// <summary>The one instance of the key, or null if it is new and there are too many.</summary>
    internal SeriesKey? Admit(SeriesKey key)
    {
        if (series.TryGetValue(key, out var known))
        {
            return known;
        }

        var name = $"{(int)key.Kind}{Separator}{key.Model}{Separator}{key.Variable}";
        return Admit("series", name, MaxSeries, _ => "") ? series.GetOrAdd(key, key) : null;
    }

    internal bool AdmitLabel(string variable, string label) =>
        Admit($"label{Separator}{variable}", label, RecordLimits.Categories, _ => "");

    internal bool AdmitCategory(string variable, string label, int position) =>
        Admit(
            $"category{Separator}{variable}",
            label,
            RecordLimits.Categories,
            count => (position < 0 ? count : position).ToString(CultureInfo.InvariantCulture));

    /// <summary>Proposes a fact about a variable and returns the one that stands.</summary>
    internal string Settle(string fact, string name, string proposed) =>
        Facts(fact).GetOrAdd(name, _ => store?.GetOrAddEntry($"{Prefix}{fact}{Separator}{name}", proposed) ?? proposed);

    private bool Admit(string fact, string name, int limit, Func<int, string> value)
    {
        var known = Facts(fact);
        if (known.ContainsKey(name))
        {
            return true;
        }

        // Another node or an earlier run may have added labels. Series are too many to list each time.
        var count = (fact == "series" || known.Count >= limit ? known : Reload(fact)).Count;
        if (count < limit)
        {
            Settle(fact, name, value(count));
        }

        return known.ContainsKey(name);
    }

    private KnownVariable Register(string name)
    {
        var rules = Rules.For(name);
        var step = rules.Resolution.Step.ToString("R", CultureInfo.InvariantCulture);
        var storedStep = Settle("resolution", name, step);
        Rulebook.Require(
            storedStep == step,
            $"The values of '{name}' are stored at resolution {storedStep}, not {step}. Set variables.{name}.resolution to {storedStep}, "
            + "or send the data to a new store.");
        var unit = rules.Unit is null ? Facts("unit").GetValueOrDefault(name) : Settle("unit", name, rules.Unit);
        Rulebook.Require(
            rules.Unit is null || unit == rules.Unit,
            $"The values of '{name}' are stored in {unit}, not {rules.Unit}. Set variables.{name}.unit to {unit}, "
            + "or send the data to a new store.");
        return new KnownVariable(this, rules, unit);
    }

    private ConcurrentDictionary<string, string> Facts(string fact) => facts.GetOrAdd(fact, _ => new());

    private ConcurrentDictionary<string, string> Reload(string fact)
    {
        var (known, prefix) = (Facts(fact), $"{Prefix}{fact}{Separator}");
        foreach (var (key, value) in store?.ListEntries(prefix) ?? new Dictionary<string, string>())
        {
            known[key[prefix.Length..]] = value;
        }

        return known;
    }
}
