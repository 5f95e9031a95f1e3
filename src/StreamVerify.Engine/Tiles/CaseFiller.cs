using StreamVerify.Contracts;
using StreamVerify.Engine.Settings;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Tiles;

/// <summary>Copies one station's values out of columns into the form that summaries take.</summary>
internal sealed class CaseFiller(TileState state)
{
    public void Fill(Forecast forecast, Slice slice, int station)
    {
        forecast.Clear();
        foreach (var column in slice.Columns)
        {
            if (!Bits.Has(column.Present, station))
            {
                continue;
            }

            var value = column[station];
            var slot = state.Slots[column.Slot];
            switch (slot.Kind)
            {
                case SlotKind.Member:
                    forecast.Members.Add(value);
                    break;
                case SlotKind.Value when Bits.Has(column.Labelled, station):
                    forecast.Label = state.Labels[(int)value];
                    break;
                case SlotKind.Value:
                    forecast.Value = value;
                    break;
                case SlotKind.Probability:
                    forecast.Probabilities.Add((slot.Event, (int)value));
                    break;
                case SlotKind.Category:
                    forecast.Categories.Add((slot.Label!, (int)value));
                    break;
                case SlotKind.Quantile:
                    forecast.Quantiles.Add(((int)slot.Number, value));
                    break;
                case SlotKind.Statistic:
                    forecast.Sums.Add((slot.Label!, value));
                    break;
                case SlotKind.Spread:
                    forecast.Spread = value;
                    break;
            }
        }

        // Slots are numbered in order of arrival, which must not show in a result.
        forecast.Quantiles.Sort();
        forecast.Probabilities.Sort();
    }

    public void Fill(Observation observation, VariableRules rules, Observed observed, int station)
    {
        observation.Clear();
        var value = observed.Values[station];
        if (Bits.Has(observed.Labelled, station))
        {
            observation.Label = state.Labels[(int)value];
        }
        else if (Bits.Has(observed.Valued, station))
        {
            observation.Value = value;
            observation.Label = rules.NamesClasses ? rules.Settings.Categories[VariableRules.ClassOf(rules.Edges, value)] : null;
        }

        foreach (var column in Bits.Has(observed.Detailed, station) ? observed.Reports[station]!.Columns : [])
        {
            var slot = state.Slots[column.Slot];
            if (Bits.Has(column.Present, station) && slot.Kind == SlotKind.Spread)
            {
                observation.ErrorSd = column[station];
            }
            else if (Bits.Has(column.Present, station) && slot.Kind == SlotKind.Probability)
            {
                observation.Probabilities.Add((slot.Event, (int)column[station]));
            }
        }
    }

    /// <summary>The stations whose case is just one number against another, which summaries take without a <see cref="Case"/>.</summary>
    public static ulong Plain(VariableRules rules, Slice forecast, Observed observed) =>
        forecast.OnlyValue is { } value && !rules.NamesClasses
            ? ~value.Labelled & observed.Valued & ~observed.Labelled & ~observed.Detailed
            : 0;
}
