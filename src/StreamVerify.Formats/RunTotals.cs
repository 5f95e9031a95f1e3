using StreamVerify.Contracts;

namespace StreamVerify.Formats;

/// <summary>Turns forecasts that are totals since the start of their run into amounts over a period. They may come in any order.</summary>
public sealed class RunTotals(int period, IRecordSink sink, Action<string> warn) : IRecordSink
{
    /// <summary>Beyond this many totals, the runs that were met first are forgotten.</summary>
    private const int MostKept = 2_000_000;

    /// <summary>Rounding and packing make totals fall a little: by up to this much, or this share of the total.</summary>
    private const double Noise = 0.05, RelativeNoise = 0.01;

    private readonly OrderedDictionary<(string?, string, long), Dictionary<(string Station, int Lead, int Member), double>> _runs = [];
    private readonly List<(Slot Slot, double Amount)> _amounts = [];
    private int _kept;
    private long _unmatched;
    private long _falling;

    public Refusal? Add(StationRecord station) => sink.Add(station);

    public Refusal? Add(in ValueBlock block)
    {
        if (block.Kind != RecordKind.Forecast || !block.Labels.IsEmpty || block.Slots[0].Kind is not (SlotKind.Value or SlotKind.Member))
        {
            return new Refusal(
                RefusalCodes.ConflictingFields, "--run-totals needs forecast values or members; limit it to the files that hold totals");
        }

        if (!_runs.TryGetValue((block.Model, block.Variable, block.Time), out var totals))
        {
            for (; _kept > MostKept; _runs.RemoveAt(0))
            {
                _kept -= _runs.GetAt(0).Value.Count;
            }

            _runs.Add((block.Model, block.Variable, block.Time), totals = []);
        }

        var (index, refusal) = (0, (Refusal?)null);
        foreach (var station in block.Stations)
        {
            foreach (var lead in block.Leads)
            {
                foreach (var slot in block.Slots)
                {
                    Keep(totals, station, lead, Number(slot), block.Values[index++]);
                }

                refusal ??= Offer(block, totals, station, lead) ?? Offer(block, totals, station, lead + period);
            }
        }

        return refusal;
    }

    /// <summary>Says how many totals gave no amount.</summary>
    public void Finish()
    {
        if (_unmatched > 0)
        {
            warn($"{_unmatched} run totals give no amount, since there is no total {Numbers.Format(Leads.ToHours(period))} h before them.");
        }

        if (_falling > 0)
        {
            warn($"{_falling} run totals are lower than the one before, and give no amount. Check that --run-totals suits these files.");
        }
    }

    private static int Number(Slot slot) => slot.Kind == SlotKind.Member ? (int)slot.Number : -1;

    private void Keep(Dictionary<(string, int, int), double> totals, string station, int lead, int member, double total)
    {
        if (total == ValueBlock.NotSent)
        {
            return;
        }

        if (!totals.ContainsKey((station, lead, member)))
        {
            _kept++;
            _unmatched += lead > period && !totals.ContainsKey((station, lead - period, member)) ? 1 : 0;
            _unmatched -= lead > 0 && totals.ContainsKey((station, lead + period, member)) ? 1 : 0;
        }

        totals[(station, lead, member)] = total;
    }

    private Refusal? Offer(in ValueBlock block, Dictionary<(string, int, int), double> totals, string station, int lead)
    {
        _amounts.Clear();
        foreach (var slot in block.Slots)
        {
            var before = 0.0;
            if (totals.TryGetValue((station, lead, Number(slot)), out var total)
                && (lead == period || totals.TryGetValue((station, lead - period, Number(slot)), out before)))
            {
                var falls = before - total > Math.Max(Noise, RelativeNoise * before);
                _falling += falls ? 1 : 0;
                _amounts.Add((slot, falls ? ValueBlock.Null : Math.Max(total - before, 0)));
            }
        }

        return _amounts.Count == 0 ? null : sink.Add(block with
        {
            Stations = new[] { station },
            Leads = new[] { lead },
            Slots = _amounts.Select(entry => entry.Slot).ToArray(),
            Values = _amounts.Select(entry => entry.Amount).ToArray(),
        });
    }
}
