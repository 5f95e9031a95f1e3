using System.Runtime.InteropServices;

namespace StreamVerify.Contracts.Decoding;

/// <summary>Works out from a draft's fields what each of a lead's values is, and reads them into the payload.</summary>
internal sealed class SlotReader(Draft draft, FieldReader read, Payload payload)
{
    private static readonly Field[] Forms = [Field.Members, Field.Member, Field.Threshold, Field.Category, Field.Level, Field.Statistics];
    private static readonly Field[] Carriers = [Field.Value, Field.Probability, Field.Quantiles, Field.Sums];

    private readonly List<Slot> _slots = [];
    private readonly HashSet<string> _seenStatistics = [];

    public ReadOnlySpan<Slot> Slots => CollectionsMarshal.AsSpan(_slots);

    public bool ReadForecast(int stations, int leads)
    {
        _slots.Clear();
        if (!FindForm(out var form, out var carrier))
        {
            return false;
        }

        var valid = form switch
        {
            Field.Members => AddMembers(leads),
            Field.Member =>
                read.OptionalInteger(Field.Member, 0, RecordLimits.Members - 1, out var member) && Add(Slot.Member(member ?? 0)),
            Field.Threshold => AddThreshold(),
            Field.Category => AddCategories(),
            Field.Level => AddLevels(),
            Field.Statistics => AddStatistics(),
            _ => Add(Slot.Value),
        };
        return valid && payload.Begin(stations, leads, _slots.Count) && form switch
        {
            Field.Members => payload.Read(carrier, 0, _slots.Count, form),
            Field.Category when draft.IsArray(form) => payload.Read(carrier, 0, _slots.Count, form) && CategoriesSumToOne(),
            Field.Statistics when draft.IsArray(form) => payload.Read(carrier, 0, _slots.Count, form),
            Field.Level => ReadQuantiles(carrier, 0, _slots.Count),
            _ => payload.Read(carrier, 0),
        };
    }

    public bool ReadObservation(int stations)
    {
        _slots.Clear();
        var (hasSpread, hasEvent) = (draft.Mentions(Field.ErrorSd), draft.Has(Field.Threshold));
        return Accompanies(Field.Probability, Field.Threshold) && Mentions(hasEvent ? Field.Probability : Field.Value)
            && Add(Slot.Value) && (!hasSpread || Add(Slot.Spread)) && (!hasEvent || AddThreshold())
            && payload.Begin(stations, 1, _slots.Count) && payload.Read(Field.Value, 0)
            && (!hasSpread || payload.Read(Field.ErrorSd, 1)) && (!hasEvent || payload.Read(Field.Probability, _slots.Count - 1));
    }

    public bool ReadClimatology(int stations)
    {
        _slots.Clear();
        var (hasMean, hasSpread) = (draft.Mentions(Field.Mean), draft.Mentions(Field.Sd));
        var (hasLevels, hasEvent) = (draft.Has(Field.Level), draft.Has(Field.Threshold));
        if (!Accompanies(Field.Frequency, Field.Threshold) || !Accompanies(Field.Quantiles, Field.Level)
            || !Accompanies(Field.Value, Field.Level)
            || (draft.Has(Field.Value) && draft.Has(Field.Quantiles) && !read.Conflict(Field.Value, Field.Quantiles)))
        {
            return false;
        }

        if (!(hasMean || hasSpread || hasLevels || hasEvent))
        {
            return draft.Fail(
                RefusalCodes.MissingField, "climatology needs 'mean', 'sd', 'levels' and 'quantiles', or 'threshold' and 'frequency'");
        }

        var firstLevel = (hasMean ? 1 : 0) + (hasSpread ? 1 : 0);
        var eventSlots = hasEvent ? 1 : 0;
        return (!hasMean || Add(Slot.Value)) && (!hasSpread || Add(Slot.Spread))
            && (!hasLevels || (Mentions(QuantileCarrier) && AddLevels())) && (!hasEvent || (Mentions(Field.Frequency) && AddThreshold()))
            && payload.Begin(stations, 1, _slots.Count)
            && (!hasMean || payload.Read(Field.Mean, 0)) && (!hasSpread || payload.Read(Field.Sd, firstLevel - 1))
            && (!hasLevels || ReadQuantiles(QuantileCarrier, firstLevel, _slots.Count - firstLevel - eventSlots))
            && (!hasEvent || payload.Read(Field.Frequency, _slots.Count - 1));
    }

    private Field QuantileCarrier =>
        draft.Has(Field.Quantiles) || (!draft.Mentions(Field.Value) && (draft.Mentions(Field.Quantiles) || draft.IsArray(Field.Level)))
            ? Field.Quantiles
            : Field.Value;

    // The form is the field that says what kind of forecast this is; the carrier is the field that holds its numbers.
    private bool FindForm(out Field form, out Field carrier)
    {
        (form, carrier) = (Field.Unknown, Field.Value);
        foreach (var field in Forms)
        {
            if (draft.Has(field))
            {
                if (form != Field.Unknown)
                {
                    return read.Conflict(form, field);
                }

                form = field;
            }
        }

        carrier = form switch
        {
            Field.Members => Field.Members,
            Field.Threshold or Field.Category => Field.Probability,
            Field.Level => QuantileCarrier,
            Field.Statistics => Field.Sums,
            _ => Field.Value,
        };
        foreach (var field in Carriers)
        {
            if (field != carrier && draft.Has(field))
            {
                return form != Field.Unknown
                    ? read.Conflict(draft.Has(carrier) ? carrier : form, field)
                    : Accompanies(
                        field, field switch { Field.Quantiles => Field.Level, Field.Sums => Field.Statistics, _ => Field.Threshold });
            }
        }

        return Mentions(carrier);
    }

    private bool Mentions(Field field) =>
        draft.Mentions(field)
            || draft.Fail(RefusalCodes.MissingField, $"{draft.Spell(field)} is missing; to withdraw an earlier value, send null");

    private bool Accompanies(Field field, Field needed) => !draft.Has(field) || draft.Has(needed)
        || draft.Fail(RefusalCodes.MissingField, $"{draft.Spell(field)} needs {draft.Spell(needed)} beside it, to say what it is of");

    private bool Add(Slot slot)
    {
        _slots.Add(slot);
        return true;
    }

    private bool AddThreshold() => read.Threshold(out var threshold) && Add(Slot.Probability(threshold));

    private bool AddMembers(int leads)
    {
        var count = payload.MostMembers(leads);
        for (var member = 0; member < Math.Min(count, RecordLimits.Members); member++)
        {
            _slots.Add(Slot.Member(member));
        }

        return count switch
        {
            0 => read.Fail(
                RefusalCodes.WrongLength, Field.Members, "no lead has an array of members; to withdraw them, send one null for each"),
            > RecordLimits.Members =>
                read.Fail(RefusalCodes.TooLarge, Field.Members, $"an ensemble may have {RecordLimits.Members}, not {count}"),
            _ => true,
        };
    }

    private bool AddCategories()
    {
        var valid = read.Items(Field.Category, RecordLimits.Categories, out var first, out var count);
        for (var i = 0; valid && i < count; i++)
        {
            valid = read.Name(Field.Category, first + i, out var label)
                && AddOnce(Field.Category, Slot.Category(label, draft.IsArray(Field.Category) ? i : -1));
        }

        return valid;
    }

    private bool AddLevels()
    {
        var valid = read.Items(Field.Level, RecordLimits.Levels, out var first, out var count);
        for (var i = 0; valid && i < count; i++)
        {
            valid = read.Number(Field.Level, first + i, out var level) && read.Within(Field.Level, level, 0, 1)
                && AddOnce(Field.Level, Slot.Quantile(level + 0.0));
        }

        return valid;
    }

    private bool AddStatistics()
    {
        _seenStatistics.Clear();
        var valid = read.Items(Field.Statistics, RecordLimits.Statistics, out var first, out var count);
        for (var i = 0; valid && i < count; i++)
        {
            valid = read.Name(Field.Statistics, first + i, out var key)
                && (_seenStatistics.Add(key) ? Add(Slot.Statistic(key)) : read.Repeated(Field.Statistics, key));
        }

        return valid;
    }

    private bool AddOnce(Field field, Slot slot)
    {
        foreach (var earlier in Slots)
        {
            if (slot.Label is null ? earlier == slot : earlier.Label == slot.Label)
            {
                return read.Repeated(field, slot.Label ?? Numbers.Format(slot.Number));
            }
        }

        return Add(slot);
    }

    private bool CategoriesSumToOne()
    {
        for (var values = payload.Values; !values.IsEmpty; values = values[_slots.Count..])
        {
            var (sum, nulls) = (0.0, 0);
            foreach (var probability in values[.._slots.Count])
            {
                (sum, nulls) = double.IsNaN(probability) ? (sum, nulls + 1) : (sum + probability, nulls);
            }

            if (nulls < _slots.Count && (nulls > 0 || Math.Round(Math.Abs(sum - 1), 9) > RecordLimits.CategorySumTolerance))
            {
                var cause = nulls > 0 ? "some categories are null" : $"the categories sum to {Numbers.Format(Math.Round(sum, 9))}";
                return read.Fail(RefusalCodes.BadProbability, Field.Probability, $"{cause}; each lead's must sum to 1, or all be null");
            }
        }

        return true;
    }

    private bool ReadQuantiles(Field carrier, int first, int count) =>
        draft.IsArray(Field.Level)
            ? payload.Read(carrier, first, count, Field.Level) && QuantilesRise(carrier, first, count)
            : payload.Read(carrier, first);

    private bool QuantilesRise(Field carrier, int first, int count)
    {
        Span<double> levels = stackalloc double[count];
        Span<int> order = stackalloc int[count];
        for (var i = 0; i < count; i++)
        {
            (levels[i], order[i]) = (_slots[first + i].Number, first + i);
        }

        levels.Sort(order);
        for (var values = payload.Values; !values.IsEmpty; values = values[_slots.Count..])
        {
            var highest = double.NegativeInfinity;
            foreach (var slot in order)
            {
                if (values[slot] < highest)
                {
                    var cause =
                        $"{Numbers.Format(values[slot])} at level {Numbers.Format(_slots[slot].Number)} is below {Numbers.Format(highest)}";
                    return read.Fail(
                        RefusalCodes.CrossingQuantiles, carrier, $"{cause} at a lower level; quantiles must not fall as the level rises");
                }

                highest = values[slot] > highest ? values[slot] : highest;
            }
        }

        return true;
    }
}
