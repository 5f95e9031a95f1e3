using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace StreamVerify.Contracts.Decoding;

/// <summary>
/// Reads the scalars of a draft as names, times and numbers. A method that returns false has left the reason in the draft.
/// </summary>
internal sealed class FieldReader(Draft draft, NamePool names)
{
    public const string NonFinite = "NaN and infinity are not values; send null where there is no value";

    public bool Require(Field field) =>
        draft.Has(field)
            || draft.Fail(RefusalCodes.MissingField, $"{draft.Spell(field)} is missing or empty; every record of this kind needs it");

    /// <summary>Finds the scalars of a required field that holds one or an array of them.</summary>
    public bool Items(Field field, int most, out int first, out int count)
    {
        var at = draft.StartOf(field);
        (first, count) = draft.IsArray(field) ? (at + 1, draft[at].Count) : (at, 1);
        return Require(field)
            && (count > 0 || Fail(RefusalCodes.WrongLength, field, "the array is empty; give at least one entry"))
            && (count <= most || Fail(RefusalCodes.TooLarge, field, $"{count} entries are more than the {most} that a record may have"));
    }

    public bool Name(Field field, [NotNullWhen(true)] out string? name)
    {
        name = null;
        return Require(field) && Name(field, draft.StartOf(field), out name);
    }

    public bool OptionalName(Field field, out string? name)
    {
        name = null;
        var at = draft.StartOf(field);
        return !draft.Has(field) || (draft[at].Kind == NodeKind.Text && draft.TextAt(at).IsWhiteSpace()) || Name(field, at, out name);
    }

    public bool Name(Field field, int at, [NotNullWhen(true)] out string? name)
    {
        var isText = draft[at].Kind == NodeKind.Text;
        name = isText ? names.Find(draft.TextAt(at)) : null;
        return name is not null || (isText ? BadName(field, at) : WrongType(field, at, "text"));
    }

    public bool Time(Field field, int at, out long time)
    {
        time = 0;
        string? reason;
        return draft[at].Kind switch
        {
            NodeKind.Text => Times.TryParse(draft.TextAt(at), out time, out reason) || Fail(RefusalCodes.BadTime, field, reason),
            NodeKind.Number or NodeKind.Timestamp => Finite(field, draft[at].Number)
                && (Times.TryFromNumber(draft[at].Number, out time, out reason) || Fail(RefusalCodes.BadTime, field, reason)),
            _ => WrongType(field, at, "a time"),
        };
    }

    public bool Lead(int at, out int seconds)
    {
        seconds = 0;
        string? reason;
        return draft[at].Kind switch
        {
            NodeKind.Number => Finite(Field.Lead, draft[at].Number)
                && (Leads.TryFromSeconds(draft[at].Number * 3600, out seconds, out reason)
                    || Fail(RefusalCodes.BadLead, Field.Lead, reason)),
            NodeKind.Text => Leads.TryParse(draft.TextAt(at), out seconds, out reason) || Fail(RefusalCodes.BadLead, Field.Lead, reason),
            _ => WrongType(Field.Lead, at, "a lead time"),
        };
    }

    public bool Threshold(out Threshold threshold)
    {
        var at = draft.StartOf(Field.Threshold);
        threshold = new Threshold(ThresholdComparison.AtLeast, draft[at].Number + 0.0);
        return draft[at].Kind switch
        {
            NodeKind.Number => Finite(Field.Threshold, threshold.Value),
            NodeKind.Text => Contracts.Threshold.TryParse(draft.TextAt(at), out threshold) || Fail(
                RefusalCodes.BadThreshold, Field.Threshold,
                $"{Quoting.Quote(draft.TextAt(at))} is not an event; {Contracts.Threshold.Spellings}"),
            _ => WrongType(Field.Threshold, at, "one event, such as >=1"),
        };
    }

    public bool Revision(out long revision)
    {
        const NumberStyles Style = NumberStyles.Float;
        revision = 0;
        var at = draft.StartOf(Field.Revision);
        return draft[at].Kind switch
        {
            NodeKind.Null => true,
            NodeKind.Text => long.TryParse(draft.TextAt(at), Style, CultureInfo.InvariantCulture, out revision)
                || Fail(RefusalCodes.BadNumber, Field.Revision, $"{Quoting.Quote(draft.TextAt(at))} is not a whole number of 64 bits"),
            _ => WrongType(Field.Revision, at, "a whole number"),
        };
    }

    public bool OptionalInteger(Field field, int least, int most, out int? integer)
    {
        var valid = OptionalNumber(field, least, most, out var number);
        integer = (int?)number;
        return valid && (integer == number || Fail(RefusalCodes.BadNumber, field, $"{Numbers.Format(number ?? 0)} is not a whole number"));
    }

    public bool OptionalNumber(Field field, double least, double most, out double? number)
    {
        number = null;
        if (!draft.Has(field))
        {
            return true;
        }

        var valid = Number(field, draft.StartOf(field), out var found) && Within(field, found, least, most);
        number = found;
        return valid;
    }

    public bool Within(Field field, double number, double least, double most) => (number >= least && number <= most) || Fail(
        RefusalCodes.OutOfRange, field, $"{Numbers.Format(number)} must lie between {Numbers.Format(least)} and {Numbers.Format(most)}");

    public bool Number(Field field, int at, out double number)
    {
        number = draft[at].Number;
        return draft[at].Kind switch
        {
            NodeKind.Number => Finite(field, number),
            NodeKind.Text => Numbers.TryParse(draft.TextAt(at), out number) ? Finite(field, number) : BadNumber(field, at),
            _ => WrongType(field, at, "a number"),
        };
    }

    /// <summary>Text that is no number, nor looks like a broken one, is a label.</summary>
    public bool NumberOrLabel(Field field, int at, out double number, out string? label)
    {
        label = null;
        if (draft[at].Kind != NodeKind.Text)
        {
            return Number(field, at, out number);
        }

        if (Numbers.TryParse(draft.TextAt(at), out number))
        {
            return Finite(field, number);
        }

        number = 0;
        return draft.TextAt(at).IsWhiteSpace() || Numbers.LooksBroken(draft.TextAt(at)) ? BadNumber(field, at) : Name(field, at, out label);
    }

    public bool Fail(string code, Field field, string reason) => draft.Fail(code, $"{draft.Spell(field)}: {reason}");

    public bool Repeated(Field field, string item) =>
        Fail(RefusalCodes.ConflictingFields, field, $"{Quoting.Quote(item)} is there twice; give it once");

    public bool Conflict(Field one, Field other) =>
        draft.Fail(
            RefusalCodes.ConflictingFields, $"{draft.Spell(one)} and {draft.Spell(other)} cannot be in one record; send each in its own");

    public bool WrongType(Field field, int at, string expected)
    {
        var found = draft[at].Kind switch
        {
            NodeKind.Null => "null",
            NodeKind.Number => "a number",
            NodeKind.Text => "text",
            NodeKind.Timestamp => "a timestamp",
            NodeKind.Array => "an array",
            NodeKind.Map => "a map",
            _ => "true, false or binary data",
        };
        return Fail(RefusalCodes.WrongType, field, $"found {found} where there must be {expected}");
    }

    private bool Finite(Field field, double number) =>
        double.IsFinite(number) || Fail(RefusalCodes.NonFinite, field, NonFinite);

    private bool BadName(Field field, int at) =>
        draft.Fail(RefusalCodes.BadName, $"{draft.Spell(field)} {NamePool.WhyNot(draft.TextAt(at))}");

    private bool BadNumber(Field field, int at) => Fail(
        RefusalCodes.BadNumber, field, $"{Quoting.Quote(draft.TextAt(at))} is not a number; write it as in -1234.5, or null for no value");
}
